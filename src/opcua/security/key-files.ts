import { createPrivateKey, type KeyObject, type X509Certificate } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { GatewayError, messageOf } from '../../common/errors.js';
import { parseChain } from './certificate.js';

export interface KeyPair {
  certificate: X509Certificate;
  /** The certificate, then any issuers that its file holds. */
  chain: X509Certificate[];
  key: KeyObject;
}

const DER_SEQUENCE = 0x30;
const DER_LONG_LENGTH = 0x80;
const PEM_BLOCK = /-----BEGIN ([A-Z0-9 ]+)-----([^]*?)(?:-----END \1-----|$)/g;

/** Every certificate in a PEM or DER file, whatever its name. There is at least one. */
export async function readCertificates(path: string): Promise<X509Certificate[]> {
  const bytes = await readBytes(path);
  const certificates = attempt(() => blocksIn(bytes, 'CERTIFICATE').flatMap(parseChain));
  if (certificates?.length) return certificates;
  throw unusable(path, bytes, 'X.509 certificate');
}

/** An RSA certificate with its key. One PEM file may hold both. */
export async function readKeyPair(certificatePath: string, keyPath: string): Promise<KeyPair> {
  const certificates = await readCertificates(certificatePath);
  const key = await readPrivateKey(keyPath);
  const certificate = certificates.find((candidate) => candidate.checkPrivateKey(key));
  if (!certificate) {
    throw new GatewayError('INVALID_INPUT', `${keyPath} is not the key of ${certificatePath}.`);
  }
  if (key.asymmetricKeyType !== 'rsa') {
    throw new GatewayError('INVALID_INPUT', `${keyPath} must be an RSA key, and is not.`);
  }
  const issuers = certificates.filter((other) => other !== certificate);
  return { certificate, chain: [certificate, ...issuers], key };
}

async function readPrivateKey(path: string): Promise<KeyObject> {
  const bytes = await readBytes(path);
  for (const der of attempt(() => blocksIn(bytes, 'PRIVATE KEY')) ?? []) {
    for (const type of ['pkcs8', 'pkcs1', 'sec1'] as const) {
      const key = attempt(() => createPrivateKey({ key: der, format: 'der', type }));
      if (key) return key;
    }
  }
  if (!asciiOf(bytes).includes('ENCRYPTED')) throw unusable(path, bytes, 'private key');
  throw new GatewayError(
    'INVALID_INPUT',
    `${path} has a passphrase. Make a copy without one: openssl pkey -in ${path} -out key.pem`,
  );
}

/** The DER of each PEM block whose label ends in `label`, or of the whole file if it has none. */
function blocksIn(bytes: Buffer, label: string): Buffer[] {
  if (isDer(bytes)) return [bytes];
  const text = asciiOf(bytes);
  const blocks = [...text.matchAll(PEM_BLOCK)];
  if (blocks.length === 0) return [Buffer.from(text, 'base64')];
  return blocks
    .filter(([, name]) => name?.endsWith(label))
    .map(([, , body = '']) => Buffer.from(body, 'base64'));
}

function isDer(bytes: Buffer): boolean {
  return bytes[0] === DER_SEQUENCE && (bytes[1] ?? 0) > DER_LONG_LENGTH;
}

/** PEM is ASCII, so this undoes UTF-16, a byte-order mark and any code page of its comments. */
function asciiOf(bytes: Buffer): string {
  return bytes.toString('latin1').replace(/[^ -~]/g, '');
}

/** Quotes nothing from the file, which may hold a key. */
function unusable(path: string, bytes: Buffer, wanted: string): GatewayError {
  const labels = new Set([...asciiOf(bytes).matchAll(PEM_BLOCK)].map(([, name]) => name));
  let hint = 'It has to be PEM or DER.';
  if (/\.(pfx|p12)$/i.test(path)) {
    hint = `Convert it first: openssl pkcs12 -in ${path} -nodes -out converted.pem`;
  } else if (/\.p7[bc]$/i.test(path)) {
    hint = `Convert it first: openssl pkcs7 -in ${path} -print_certs -out converted.pem`;
  } else if (labels.size > 0) {
    hint = `It has PEM blocks of ${[...labels].join(', ')}: is it the right file, and complete?`;
  }
  return new GatewayError('INVALID_INPUT', `${path} holds no readable ${wanted}. ${hint}`);
}

function readBytes(path: string): Promise<Buffer> {
  return readFile(path).catch((error: unknown) => {
    throw new GatewayError('INVALID_INPUT', `Cannot read ${path}: ${messageOf(error)}`);
  });
}

function attempt<T>(parse: () => T): T | undefined {
  try {
    return parse();
  } catch {
    return undefined;
  }
}
