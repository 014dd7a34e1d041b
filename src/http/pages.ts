import type { FastifyPluginAsync } from 'fastify';

/** The explorer and GraphiQL. */
export const pages: FastifyPluginAsync = async () => {};
