import { join } from 'node:path';
import { OPCUACertificateManager } from 'node-opcua-certificate-manager';
import { OPCUAClient } from 'node-opcua-client';
import type { Logger } from '../common/logger.js';
import { Channel, type ChannelObserver } from './channel.js';

export interface DialOptions {
  endpoint: string;
  security: 'auto' | 'none' | 'sign' | 'encrypt';
  dataDir: string;
  username?: string;
  password?: string;
  /** Files of an X.509 user identity. */
  userCertificate?: string;
  userKey?: string;
  /** How long the server may take over one call. */
  requestTimeout: number;
  /** How long a server may stay silent before it counts as lost. */
  serverTimeout: number;
}

/** Opens and closes channels to one endpoint. */
export class Dialer {
  readonly #options: DialOptions;
  readonly #log: Logger;

  constructor(options: DialOptions, log: Logger) {
    this.#options = options;
    this.#log = log;
  }

  async open(observer: ChannelObserver): Promise<Channel> {
    const client = OPCUAClient.create({
      applicationName: 'uagate',
      endpointMustExist: false,
      connectionStrategy: { maxRetry: 0 },
      defaultTransactionTimeout: this.#options.requestTimeout,
      clientCertificateManager: new OPCUACertificateManager({
        rootFolder: join(this.#options.dataDir, 'pki'),
      }),
    });
    try {
      await client.connect(this.#options.endpoint);
      return new Channel(client, await client.createSession(), observer);
    } catch (error) {
      await client.disconnect();
      throw error;
    }
  }

  /** Closes the session, if the server can still be told, and the socket. Never rejects. */
  async close(channel: Channel): Promise<void> {
    await channel.client.disconnect().catch((error: unknown) => {
      this.#log.debug({ err: error }, 'Could not close the OPC UA session');
    });
  }
}
