import type { X509Certificate } from 'node:crypto';
import { isIP } from 'node:net';
import { messageOf } from '../../common/errors.js';
import { dateProblemOf, isAuthority, isIssuedBy, subjectOf, thumbprintOf } from './certificate.js';
import type { TrustStore } from './trust-store.js';

const SHORTEST_KEY_BITS = 2048;

/**
 * Passes a certificate that is itself trusted, or that a trusted authority issued for the host we
 * dial. Any other is kept among the rejected, and the error says how to trust it.
 */
export async function requireTrust(
  store: TrustStore,
  certificate: X509Certificate,
  endpoint: string,
): Promise<void> {
  const { asymmetricKeyType, asymmetricKeyDetails } = certificate.publicKey;
  if (
    asymmetricKeyType !== 'rsa' ||
    (asymmetricKeyDetails?.modulusLength ?? 0) < SHORTEST_KEY_BITS
  ) {
    throw new Error(
      `the server's certificate has no RSA key of ${SHORTEST_KEY_BITS} bits or more. Give the server a new one.`,
    );
  }
  const trusted = (await store.read('trusted')).certificates.map((entry) => entry.certificate);
  if (trusted.some(({ raw }) => raw.equals(certificate.raw))) return;

  const authorities = trusted.filter((one) => isAuthority(one) && isIssuedBy(certificate, one));
  const flaws = authorities.map((authority) => flawOf(certificate, authority, endpoint));
  if (flaws.includes(undefined)) return;

  const thumbprint = thumbprintOf(certificate);
  const advice = await store
    .reject(certificate)
    .then(
      () =>
        'If that is the thumbprint which the server itself shows, run: ' +
        `uagate certs trust ${thumbprint} --data-dir ${quoted(store.folder)}`,
      messageOf,
    );
  const although = flaws[0] ? `: a trusted authority issued it, but ${flaws[0]}` : '';
  throw new Error(
    `the server's certificate is not trusted${although}. It is "${subjectOf(certificate)}", ` +
      `with the thumbprint ${thumbprint}. ${advice}`,
  );
}

function flawOf(
  certificate: X509Certificate,
  authority: X509Certificate,
  endpoint: string,
): string | undefined {
  const host = new URL(endpoint).hostname.replace(/^\[|\]$/g, '');
  if (!(isIP(host) ? certificate.checkIP(host) : certificate.checkHost(host))) {
    return `not for ${host}`;
  }
  const ownDates = dateProblemOf(certificate);
  if (ownDates) return `it ${ownDates}`;
  const authorityDates = dateProblemOf(authority);
  return authorityDates && `the authority's certificate ${authorityDates}`;
}

function quoted(path: string): string {
  return /^[\w./:\\-]+$/.test(path) ? path : `"${path}"`;
}
