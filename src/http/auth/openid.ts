import { createRemoteJWKSet, errors, jwtVerify, type JWTPayload, type JWTVerifyGetKey } from 'jose';
import { GatewayError, messageOf } from '../../common/errors.js';
import { isJsonObject } from '../../common/json.js';
import { Scope } from '../../common/scope.js';
import { SharedLoad } from '../../common/shared-load.js';
import { ROLES, type Principal } from './principal.js';

export interface OpenIdOptions {
  issuer: string;
  audience: string;
  jwksUrl: string | undefined;
  roleClaim: string;
}

const PROVIDER_TIMEOUT_MS = 4000;

/** Checks JWTs against an OpenID provider's published keys. */
export class OpenIdProvider {
  readonly #options: OpenIdOptions;
  readonly #keys = new SharedLoad<JWTVerifyGetKey>(async () => {
    const url = new URL(this.#options.jwksUrl ?? (await this.#discoverJwksUrl()));
    return createRemoteJWKSet(url, { timeoutDuration: PROVIDER_TIMEOUT_MS });
  });

  constructor(options: OpenIdOptions) {
    this.#options = options;
  }

  async verify(token: string): Promise<Principal> {
    const { issuer, audience, roleClaim } = this.#options;
    let payload: JWTPayload;
    try {
      const keys = await this.#keys.get(new Scope({ timeoutMs: PROVIDER_TIMEOUT_MS }));
      ({ payload } = await jwtVerify(token, keys, { issuer, audience, requiredClaims: ['exp'] }));
    } catch (error) {
      throw isProviderFault(error)
        ? new GatewayError('UNAVAILABLE', `Cannot fetch the keys of ${issuer}. Try again shortly.`)
        : new GatewayError('UNAUTHENTICATED', `The token is not valid: ${messageOf(error)}.`);
    }
    const held = rolesIn(payload, roleClaim);
    const role = ROLES.findLast((candidate) => held.includes(candidate));
    if (role) return { name: payload.sub ?? issuer, role, expiresAt: (payload.exp ?? 0) * 1000 };
    throw new GatewayError(
      'FORBIDDEN',
      `The token's "${roleClaim}" claim holds none of the roles ${ROLES.join(', ')}.`,
    );
  }

  async #discoverJwksUrl(): Promise<string> {
    const url = `${this.#options.issuer.replace(/\/$/, '')}/.well-known/openid-configuration`;
    const answer = await fetch(url, { signal: AbortSignal.timeout(PROVIDER_TIMEOUT_MS) });
    return ((await answer.json()) as { jwks_uri: string }).jwks_uri;
  }
}

function isProviderFault(error: unknown): boolean {
  if (!(error instanceof errors.JOSEError)) return true;
  return ['ERR_JOSE_GENERIC', 'ERR_JWKS_TIMEOUT', 'ERR_JWKS_INVALID'].includes(error.code);
}

function rolesIn(payload: JWTPayload, claim: string): unknown[] {
  // Some providers name claims by URL, so the whole name is tried before its dots are followed.
  const value =
    payload[claim] ??
    claim.split('.').reduce<unknown>((at, key) => (isJsonObject(at) ? at[key] : null), payload);
  if (typeof value === 'string') return value.split(' ');
  return Array.isArray(value) ? value : [];
}
