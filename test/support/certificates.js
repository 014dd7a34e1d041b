import { KeyObject, subtle, X509Certificate } from 'node:crypto';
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
  return save(folder, name, cert, privateKey);
}

export function makeAuthority(folder, name) {
  const purpose = crypto.CertificatePurpose.ForCertificateAuthority;
  return makeCertificate(folder, name, { purpose, applicationUri: undefined, dns: [name] });
}

/** Like makeCertificate, but signed by an authority. */
export async function issueCertificate(folder, name, authority, { notAfter, ...names } = {}) {
  const privateKey = await crypto.generatePrivateKey(2048);
  const purpose = crypto.CertificatePurpose.ForApplication;
  const subject = `/CN=${name}`;
  const { csr } = await crypto.createCertificateSigningRequest({
    privateKey,
    subject,
    purpose,
    ...names,
  });
  const { cert } = await crypto.createCertificateFromCsr({
    csr,
    purpose,
    issuerName: authority.certificate.subject,
    issuerPublicKey: await publicKeyOf(authority),
    signingKey: authority.privateKey,
    signingAlgorithm: authority.privateKey.algorithm,
    notBefore: new Date(0),
    notAfter: notAfter ?? new Date(Date.now() + 3_600_000),
    ...names,
  });
  return save(folder, name, cert, privateKey);
}

function publicKeyOf({ certificate, privateKey }) {
  const der = certificate.publicKey.export({ type: 'spki', format: 'der' });
  return subtle.importKey('spki', der, privateKey.algorithm, true, ['verify']);
}

function save(folder, name, pem, privateKey) {
  const [file, keyFile] = ['pem', 'key'].map((ending) => join(folder, `${name}.${ending}`));
  const key = KeyObject.from(privateKey);
  writeFileSync(file, pem);
  writeFileSync(keyFile, key.export({ type: 'pkcs8', format: 'pem' }));
  const certificate = new X509Certificate(pem);
  return { file, keyFile, key, privateKey, certificate, thumbprint: thumbprintOf(certificate) };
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
