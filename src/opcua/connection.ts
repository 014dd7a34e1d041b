import { EventEmitter } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { GatewayError, messageOf } from '../common/errors.js';
import type { Logger } from '../common/logger.js';
import type { Channel, ServiceCall } from './channel.js';
import { Dialer, type DialOptions } from './dialer.js';
import { Session } from './session.js';
import { watchForSilence } from './watchdog.js';

export const CONNECTION_STATES = ['connecting', 'connected', 'reconnecting', 'closed'] as const;
export type ConnectionState = (typeof CONNECTION_STATES)[number];

interface ConnectionEvents {
  /** The state changed, or the reason why there is no session. */
  state: [ConnectionState];
  call: [ServiceCall];
}

const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 1000;

/** Keeps one session to the server: opens it, notices its loss and opens the next. */
export class Connection extends EventEmitter<ConnectionEvents> {
  readonly #options: DialOptions;
  readonly #log: Logger;
  readonly #dialer: Dialer;
  readonly #closing = new AbortController();
  #state: ConnectionState = 'connecting';
  #reason: string | null = 'the first attempt is under way';
  #session: Session | undefined;
  #running: Promise<void> = Promise.resolve();

  constructor(options: DialOptions, log: Logger) {
    super();
    this.#options = options;
    this.#log = log;
    this.#dialer = new Dialer(options, log);
  }

  get endpoint(): string {
    return this.#options.endpoint;
  }

  get state(): ConnectionState {
    return this.#state;
  }

  /** Why there is no session; null while there is one. */
  get reason(): string | null {
    return this.#reason;
  }

  get session(): Session {
    if (this.#session) return this.#session;
    throw new GatewayError(
      'UNAVAILABLE',
      `There is no session with the OPC UA server at ${this.endpoint}: ${this.#reason ?? ''}`,
    );
  }

  /** Connects in the background and keeps trying. Resolves when the first attempt has ended. */
  open(): Promise<void> {
    const attempted = new Promise<void>((resolve) => this.once('state', () => resolve()));
    this.#running = this.#keepConnected();
    return attempted;
  }

  async close(): Promise<void> {
    this.#closing.abort();
    this.#session?.channel.lose('the gateway is shutting down');
    await this.#running;
    this.#enter('closed', 'the gateway is shutting down');
  }

  async #keepConnected(): Promise<void> {
    const { signal } = this.#closing;
    let retryMs = FIRST_RETRY_MS;
    while (!signal.aborted) {
      try {
        await this.#holdSession();
        retryMs = FIRST_RETRY_MS;
      } catch (error) {
        this.#enter(this.#state, messageOf(error).replace(/\s+/g, ' ').trim());
        retryMs = Math.min(retryMs * 2, LONGEST_RETRY_MS);
      }
      await delay(retryMs, undefined, { signal }).catch(() => undefined);
    }
  }

  /** Rejects when no session could be opened, and resolves when the one it opened has ended. */
  async #holdSession(): Promise<void> {
    let markLost = (): void => undefined;
    const lost = new Promise<void>((resolve) => (markLost = resolve));
    const channel: Channel = await this.#dialer.open({
      onCall: (call) => this.emit('call', call),
      onLost: (reason) => {
        markLost();
        if (!this.#session) return;
        this.#session = undefined;
        this.#enter(this.#closing.signal.aborted ? 'closed' : 'reconnecting', reason);
      },
    });
    const stopWatching = watchForSilence(channel, this.#options.serverTimeout);
    try {
      const session = await Session.start(channel);
      channel.throwIfLost();
      if (this.#closing.signal.aborted) return;
      this.#session = session;
      this.#enter('connected', null);
      await lost;
    } finally {
      stopWatching();
      await this.#dialer.close(channel);
    }
  }

  #enter(state: ConnectionState, reason: string | null): void {
    if (state === this.#state && reason === this.#reason) return;
    this.#state = state;
    this.#reason = reason;
    const level = state === 'connected' || state === 'closed' ? 'info' : 'warn';
    this.#log[level]({ endpoint: this.endpoint }, `OPC UA ${state}${reason ? `: ${reason}` : ''}`);
    this.emit('state', state);
  }
}
