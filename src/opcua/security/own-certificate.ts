import { KeyObject, type webcrypto } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join, resolve } from 'node:path';
import { GatewayError } from '../../common/errors.js';
import { applicationUriOf } from './certificate.js';
import { cannotWrite } from './data-folder.js';
import { readKeyPair, type KeyPair } from './key-files.js';

export interface OwnCertificate extends KeyPair {
  applicationUri: string;
  certificatePath: string;
  keyPath: string;
}

const KEY_FILE = 'private-key.pem';
const CERTIFICATE_FILE = 'certificate.der';
/** Put there by somebody whose authority issues PEM. It goes before the one we made. */
const ISSUED_CERTIFICATE_FILE = 'certificate.pem';
const DAY_MS = 24 * 3_600_000;
const VALID_DAYS = 3650;
/** So that a server whose clock is behind takes it at once. */
const BACKDATED_DAYS = 7;

/** The certificate by which servers know this gateway. It is made the first time it is needed. */
export async function loadOwnCertificate(dataDir: string): Promise<OwnCertificate> {
  const folder = resolve(dataDir, 'own');
  const keyPath = join(folder, KEY_FILE);
  if (!existsSync(keyPath)) await create(dataDir, folder).catch(cannotWrite(folder));

  const issued = join(folder, ISSUED_CERTIFICATE_FILE);
  const certificatePath = existsSync(issued) ? issued : join(folder, CERTIFICATE_FILE);
  const pair = await readKeyPair(certificatePath, keyPath);
  const applicationUri = applicationUriOf(pair.certificate);
  if (applicationUri) return { ...pair, applicationUri, certificatePath, keyPath };
  throw new GatewayError(
    'INVALID_INPUT',
    `${certificatePath} has no URI in its subjectAltName, which OPC UA servers require.`,
  );
}

export function defaultApplicationUri(): string {
  return `urn:${machineName()}:uagate`;
}

/** Replicas may start together: each makes a whole folder, and the first to rename its own wins. */
async function create(dataDir: string, folder: string): Promise<void> {
  await mkdir(dataDir, { recursive: true });
  const draft = await mkdtemp(`${folder}.draft-`);
  try {
    const { certificate, key } = await generate();
    await writeFile(join(draft, KEY_FILE), key, { mode: 0o600, flush: true });
    await writeFile(join(draft, CERTIFICATE_FILE), certificate, { flush: true });
    await rename(draft, folder).catch((error: unknown) => {
      if (!existsSync(folder)) throw error;
    });
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}

async function generate(): Promise<{ certificate: Buffer; key: string | Buffer }> {
  const { CertificatePurpose, convertPEMtoDER, createSelfSignedCertificate, generatePrivateKey } =
    await import('node-opcua-crypto');
  const privateKey = (await generatePrivateKey(2048)) as webcrypto.CryptoKey;
  const { cert } = await createSelfSignedCertificate({
    privateKey,
    subject: `/CN=uagate@${machineName()}/O=uagate`,
    applicationUri: defaultApplicationUri(),
    dns: [machineName()],
    notBefore: new Date(Date.now() - BACKDATED_DAYS * DAY_MS),
    notAfter: new Date(Date.now() + VALID_DAYS * DAY_MS),
    purpose: CertificatePurpose.ForApplication,
  });
  const key = KeyObject.from(privateKey).export({ type: 'pkcs8', format: 'pem' });
  return { certificate: convertPEMtoDER(cert), key };
}

/** Short enough for a common name, which holds 64 characters. */
function machineName(): string {
  return (
    hostname()
      .replace(/[^A-Za-z0-9.-]/g, '-')
      .slice(0, 57) || 'localhost'
  );
}
