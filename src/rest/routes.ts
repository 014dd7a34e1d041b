import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox';
import type { Gateway } from '../http/gateway.js';

export const API_PREFIX = '/api/v1';

/** The routes of one resource. */
export type Routes = FastifyPluginAsyncTypebox<{ gateway: Gateway }>;
