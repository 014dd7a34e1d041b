/** Each role includes the ones before it. */
export const ROLES = ['viewer', 'operator', 'modeler'] as const;
export type Role = (typeof ROLES)[number];

/** Who is asking. */
export interface Principal {
  name: string;
  role: Role;
  /** When the credential ends, in milliseconds since 1970. */
  expiresAt?: number | undefined;
}

export function isRole(value: unknown): value is Role {
  return ROLES.includes(value as Role);
}

export function includesRole(held: Role, needed: Role): boolean {
  return ROLES.indexOf(held) >= ROLES.indexOf(needed);
}
