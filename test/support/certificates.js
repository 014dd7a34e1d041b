import { KeyObject, X509Certificate } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as crypto from 'node-opcua-crypto';
import { runCli } from './gateway.js';
import { waitFor } from './wait.js';

/** Makes `<name>.pem` and `<name>.key` in the folder, for an application or a user. */
export async function makeCertificate(folder, name, options = {}) {
  const privateKey = await crypto.generatePrivateKey(2048);
  const { cert } = await crypto.createSelfSignedCertificate({
    privateKey,
    subject: `/CN=${name}`,
    applicationUri: `urn:${name}`,
    notBefore: new Date(Date.now() - 60_000),
    purpose: crypto.CertificatePurpose.ForApplication,
    ...options,
  });
  const [file, keyFile] = ['pem', 'key'].map((ending) => join(folder, `${name}.${ending}`));
  const key = KeyObject.from(privateKey);
  writeFileSync(file, cert);
  writeFileSync(keyFile, key.export({ type: 'pkcs8', format: 'pem' }));
  const certificate = new X509Certificate(cert);
  return { file, keyFile, key, certificate, thumbprint: thumbprintOf(certificate) };
}

export const thumbprintOf = ({ fingerprint }) => fingerprint.replaceAll(':', '').toLowerCase();

/** Waits until the gateway gives a reason for having no session that fits, and returns it. */
export function untilRefused(gateway, pattern) {
  return waitFor(async () => {
    const { reason } = (await gateway.get('/server')).body;
    if (pattern.test(reason)) return reason;
    throw new Error(`the reason is: ${reason}`);
  }, `a refusal like ${pattern}`);
}

/** Does what the gateway's refusal of the server's certificate says, and returns the thumbprint. */
export async function trustAsAdvised(t, gateway) {
  const reason = await untilRefused(gateway, /uagate certs trust/);
  const args = /uagate (certs trust .*)$/.exec(reason)[1].split(' ');
  const { code, stderr } = await runCli(t, args);
  if (code !== 0) throw new Error(stderr);
  return args[2];
}
