import { createRequire } from 'node:module';

// On Node 20, loading node-opcua makes a 4096-bit RSA key just to print a warning about a padding
// that only the withdrawn security policies use. That costs seconds of CPU, and delays an exit.
// Importing this module first leaves the test out.
const selfTest = createRequire(import.meta.url)(
  'node-opcua-secure-channel/dist/source/verify_pcks1.js',
) as { testRSAPKCS1V15_EncryptDecrypt: () => void };

selfTest.testRSAPKCS1V15_EncryptDecrypt = () => undefined;
