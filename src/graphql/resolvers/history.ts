import { readHistory } from '../../address-space/history/read-history.js';
import { connection } from '../connection.js';
import type { Resolvers } from '../types.generated.js';

export const historyResolvers: Resolvers = {
  Query: {
    readHistory: (root, args, { ua }) =>
      connection(args, (page) => readHistory(ua, args.id, { ...args, ...page })),
  },
  VariableNode: {
    history: (node, args, { ua }) =>
      connection(args, (page) => readHistory(ua, node.id, { ...args, ...page })),
  },
};
