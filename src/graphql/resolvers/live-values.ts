import type { Resolvers } from '../types.generated.js';

export const liveValueResolvers: Resolvers = {};
