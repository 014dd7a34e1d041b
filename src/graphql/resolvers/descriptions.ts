import type { Resolvers } from '../types.generated.js';

export const descriptionResolvers: Resolvers = {};
