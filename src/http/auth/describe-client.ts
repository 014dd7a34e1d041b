import type { Gateway } from '../gateway.js';
import type { Principal, Role } from './principal.js';

export interface ClientInfo {
  name: string;
  role: Role;
  writesAllowed: boolean;
}

/** Lets a page hide what its user may not do. */
export function describeClient({ access, settings }: Gateway, principal: Principal): ClientInfo {
  return {
    name: principal.name,
    role: access.roleOf(principal),
    writesAllowed: settings.allowWrites,
  };
}
