import { GatewayError } from './errors.js';

export interface ScopeOptions {
  timeoutMs: number;
  /** How many nodes the work may visit. */
  maxNodes?: number;
  /** How many items one batch may hold. */
  maxBatch?: number;
  /** Asked before work is sent. Polling costs less than an abort listener on every request. */
  isAbandoned?: () => boolean;
}

/** The bounds of one piece of work, usually an HTTP request: its time, size and audience. */
export class Scope {
  readonly #options: ScopeOptions;
  readonly #deadline: number;
  #visited = 0;

  constructor(options: ScopeOptions) {
    this.#options = options;
    this.#deadline = performance.now() + options.timeoutMs;
  }

  get timeoutMs(): number {
    return this.#options.timeoutMs;
  }

  get remainingMs(): number {
    return Math.max(0, Math.ceil(this.#deadline - performance.now()));
  }

  get remainingNodes(): number {
    return (this.#options.maxNodes ?? Infinity) - this.#visited;
  }

  /** True once nobody waits for the result. */
  get ended(): boolean {
    return performance.now() >= this.#deadline || this.#options.isAbandoned?.() === true;
  }

  timeoutError(): GatewayError {
    return new GatewayError(
      'TIMEOUT',
      `The OPC UA server did not answer within ${this.timeoutMs} ms. ` +
        'Try again, ask for less, or raise --request-timeout.',
    );
  }

  throwIfEnded(): void {
    if (this.ended) throw this.timeoutError();
  }

  /** Counts nodes against the limit, which is what stops a query that loops through the graph. */
  visit(nodes: number): void {
    this.#visited += nodes;
    if (this.remainingNodes >= 0) return;
    throw new GatewayError(
      'LIMIT_EXCEEDED',
      `This request visits more than ${this.#visited + this.remainingNodes} nodes. ` +
        'Ask for smaller pages or fewer levels, or raise --max-nodes.',
    );
  }

  checkBatch(items: number): void {
    const { maxBatch = Infinity } = this.#options;
    if (items <= maxBatch) return;
    throw new GatewayError(
      'LIMIT_EXCEEDED',
      `A batch holds up to ${maxBatch} items, not ${items}. Split it, or raise --max-batch.`,
    );
  }

  /** Waits for work that others may share, but only until this scope's deadline. */
  race<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => reject(this.timeoutError()), this.remainingMs);
      void work.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  }
}
