import { audit } from '../../rules/audit.js';
import type { Resolvers } from '../types.generated.js';

export const auditResolvers: Resolvers = {
  Query: {
    audit: (root, args, { ua, gateway }) => audit(ua, gateway.rules, args),
  },
};
