import { setTimeout as delay } from 'node:timers/promises';
import cors from '@fastify/cors';
import type { FastifyPluginAsync } from 'fastify';
import { GatewayError } from './common/errors.js';
import { resolveSettings } from './config/resolve.js';
import type { Settings } from './config/settings.js';
import { graphqlApi } from './graphql/index.js';
import { Gateway } from './http/gateway.js';
import { acceptOnlyJson } from './http/json-body.js';
import { Metrics } from './http/metrics.js';
import { addOperationsRoutes } from './http/operations-routes.js';
import { pages } from './http/pages.js';
import { sendProblem } from './http/problem.js';
import { addRequestGate } from './http/request-gate.js';
import { restApi } from './rest/index.js';
import { loadRuleSet } from './rules/rule-set.js';

export type GatewayOptions = Partial<Settings> & { endpoint: string };

/** Long enough that a server that is up is connected before the first request. */
const FIRST_ATTEMPT_WAIT_MS = 3000;

/** One gateway, as a Fastify plugin. Its routes and hooks stay inside it. */
export const uagate: FastifyPluginAsync<GatewayOptions> = async (app, options) => {
  const { prefix, ...given } = options as GatewayOptions & { prefix?: string };
  const settings = { ...resolveSettings(given), endpoint: options.endpoint };
  if (!settings.endpoint) throw new GatewayError('INVALID_INPUT', 'uagate needs an endpoint.');
  const gateway = new Gateway(settings, await loadRuleSet(settings.rules), app.log);
  const metrics = new Metrics(gateway);

  app.setErrorHandler(sendProblem);
  app.setNotFoundHandler((request) => {
    const [path] = request.url.split('?');
    throw new GatewayError(
      'NOT_FOUND',
      `There is no route ${request.method} ${path ?? ''}. /docs lists them; ` +
        'an id in a URL has to be percent-encoded.',
    );
  });
  acceptOnlyJson(app, settings);
  if (settings.corsOrigin.length > 0) {
    await app.register(cors, {
      origin: settings.corsOrigin,
      methods: ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'],
      exposedHeaders: ['location', 'retry-after', 'x-request-id'],
    });
  }
  addRequestGate(app, gateway, metrics);
  addOperationsRoutes(app, gateway, metrics);
  await app.register(restApi, { gateway });
  await app.register(graphqlApi, { gateway });
  await app.register(pages);

  app.addHook('onReady', async () => {
    const patience = delay(FIRST_ATTEMPT_WAIT_MS, undefined, { ref: false });
    await Promise.race([gateway.space.connection.open(), patience]);
  });
  app.addHook('preClose', () => gateway.drain());
  app.addHook('onClose', () => gateway.close());
};
