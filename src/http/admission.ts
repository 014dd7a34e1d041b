import { EventEmitter, once } from 'node:events';
import { GatewayError } from '../common/errors.js';
import type { Settings } from '../config/settings.js';

/** Sheds requests that exceed one client's rate or the gateway's capacity, so that none queues. */
export class Admission {
  readonly #settings: Settings;
  readonly #events = new EventEmitter<{ idle: [] }>();
  readonly #requestsThisSecond = new Map<string, number>();
  #second = 0;
  #underWay = 0;
  #closing = false;

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  get underWay(): number {
    return this.#underWay;
  }

  /** Counts a request against its client's rate. */
  count(client: string): void {
    if (this.#closing) throw new GatewayError('UNAVAILABLE', 'The gateway is shutting down.');
    const second = Math.floor(performance.now() / 1000);
    if (second !== this.#second) {
      this.#second = second;
      this.#requestsThisSecond.clear();
    }
    const requests = (this.#requestsThisSecond.get(client) ?? 0) + 1;
    this.#requestsThisSecond.set(client, requests);
    if (requests <= this.#settings.rateLimit) return;
    throw new GatewayError(
      'RATE_LIMITED',
      `More than ${this.#settings.rateLimit} requests a second. Batch them, or raise --rate-limit.`,
    );
  }

  /** Takes a place, which {@link leave} gives back. */
  enter(): void {
    if (this.#underWay >= this.#settings.maxRequests) {
      throw new GatewayError(
        'UNAVAILABLE',
        `${this.#underWay} requests are under way. Try again shortly, or raise --max-requests.`,
      );
    }
    this.#underWay += 1;
  }

  leave(): void {
    this.#underWay -= 1;
    if (this.#underWay === 0 && this.#closing) this.#events.emit('idle');
  }

  /** Refuses new requests, and waits up to one deadline for those under way. */
  async close(): Promise<void> {
    this.#closing = true;
    if (this.#underWay === 0) return;
    const signal = AbortSignal.timeout(this.#settings.requestTimeout);
    await once(this.#events, 'idle', { signal }).catch(() => undefined);
  }
}
