import type { Resolvers } from '../types.generated.js';

export const historyResolvers: Resolvers = {};
