import { createHash, timingSafeEqual } from 'node:crypto';
import type { OPCUAServerOptions } from 'node-opcua-server';
import type { DemoPlantOptions } from './options.js';

export const DEFAULT_HOST = '127.0.0.1';

export const isWildcard = (host: string): boolean => host === '0.0.0.0' || host === '::';

/** The plant's settings with the caller's merged over them. */
export function serverOptionsFor(options: DemoPlantOptions): OPCUAServerOptions {
  const { port = 0, host = DEFAULT_HOST, users, serverOptions = {} } = options;
  return {
    port,
    host,
    hostname: isWildcard(host) || host.includes(':') ? undefined : host,
    allowAnonymous: !users,
    userManager: {
      isValidUser: (name: string, password: string) => isValidUser(users ?? {}, name, password),
    },
    maxConnectionsPerEndpoint: 200,
    buildInfo: { productName: 'uagate demo plant', manufacturerName: 'uagate' },
    ...serverOptions,
    serverInfo: {
      applicationUri: 'urn:uagate:demo-server',
      productUri: 'urn:uagate',
      applicationName: { text: 'uagate demo plant', locale: 'en' },
      ...serverOptions.serverInfo,
    },
    serverCapabilities: {
      maxSessions: 100,
      maxSubscriptions: 1000,
      maxSubscriptionsPerSession: 100,
      minSupportedSampleRate: 50,
      ...serverOptions.serverCapabilities,
      operationLimits: {
        maxNodesPerNodeManagement: 10_000,
        ...serverOptions.serverCapabilities?.operationLimits,
      },
    },
  };
}

function isValidUser(users: Record<string, string>, name: string, password: string): boolean {
  const digest = (text: string) => createHash('sha256').update(text).digest();
  const expected = Object.hasOwn(users, name) ? users[name] : undefined;
  return expected !== undefined && timingSafeEqual(digest(expected), digest(password));
}
