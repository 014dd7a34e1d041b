import { readValue, readValues } from '../../address-space/read-values.js';
import type { Resolvers } from '../types.generated.js';

export const valueResolvers: Resolvers = {
  Query: {
    value: (root, args, { ua }) => readValue(ua, args.id, args),
    values: (root, args, { ua }) => readValues(ua, args.ids, args),
  },
  VariableNode: {
    value: (node, args, { ua }) => readValue(ua, node.id, args),
  },
  VariableTypeNode: {
    value: async (node, args, { ua }) => (await readValues(ua, [node.id], args))[0] ?? null,
  },
};
