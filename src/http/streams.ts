import { GatewayError } from '../common/errors.js';
import type { Settings } from '../config/settings.js';
import type { Principal } from './auth/principal.js';

const LONGEST_TIMER_MS = 2 ** 31 - 1;

interface Usage {
  streams: number;
  items: number;
}

/** Every open stream of either API: counted per client, and ended with its token or the gateway. */
export class Streams {
  readonly #settings: Settings;
  readonly #usage = new Map<string, Usage>();
  readonly #open = new Set<AbortController>();

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  get count(): number {
    return this.#open.size;
  }

  /**
   * The caller aborts the controller when the client has gone. Where the gateway ends the stream,
   * the signal's reason is a GatewayError to pass on.
   */
  open(client: string, principal: Principal, items: number): AbortController {
    const usage = this.#usage.get(client) ?? { streams: 0, items: 0 };
    this.#checkLimits(usage, items);
    usage.streams += 1;
    usage.items += items;
    this.#usage.set(client, usage);

    const stream = new AbortController();
    const stopTimer = onExpiry(principal, (error) => stream.abort(error));
    this.#open.add(stream);
    stream.signal.addEventListener('abort', () => {
      stopTimer();
      this.#open.delete(stream);
      usage.streams -= 1;
      usage.items -= items;
      if (usage.streams === 0) this.#usage.delete(client);
    });
    return stream;
  }

  endAll(): void {
    const reason = new GatewayError('UNAVAILABLE', 'The gateway is shutting down.');
    for (const stream of this.#open) stream.abort(reason);
  }

  #checkLimits(usage: Usage, items: number): void {
    const { maxStreams, maxStreamItems } = this.#settings;
    if (usage.streams >= maxStreams) {
      throw new GatewayError(
        'RATE_LIMITED',
        `A client may hold ${maxStreams} streams. Close some, or raise --max-streams.`,
      );
    }
    if (usage.items + items > maxStreamItems) {
      throw new GatewayError(
        'LIMIT_EXCEEDED',
        `A client may watch ${maxStreamItems} values. Watch fewer, or raise --max-stream-items.`,
      );
    }
  }
}

/** Calls back when the principal's token ends. Returns the function that cancels it. */
export function onExpiry({ expiresAt }: Principal, end: (error: GatewayError) => void): () => void {
  if (expiresAt === undefined) return () => undefined;
  const timer = setTimeout(
    () =>
      end(new GatewayError('UNAUTHENTICATED', 'The token has expired. Connect with a new one.')),
    Math.min(Math.max(0, expiresAt - Date.now()), LONGEST_TIMER_MS),
  );
  return () => clearTimeout(timer);
}
