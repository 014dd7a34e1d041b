import { Scope } from './scope.js';

const LOAD_TIMEOUT_MS = 120_000;

/**
 * Something loaded once for everybody. The load has its own scope, so a caller that gives up does
 * not fail the others, and a failure is not remembered.
 */
export class SharedLoad<T> {
  readonly #load: (scope: Scope) => Promise<T>;
  #loading: Promise<T> | undefined;
  #loaded: { value: T } | undefined;

  constructor(load: (scope: Scope) => Promise<T>) {
    this.#load = load;
  }

  async get(scope: Scope): Promise<T> {
    return this.#loaded ? this.#loaded.value : this.reload(scope);
  }

  /** Loads again, or joins a load under way. The last good copy serves `get` meanwhile. */
  reload(scope: Scope): Promise<T> {
    this.#loading ??= this.#load(new Scope({ timeoutMs: LOAD_TIMEOUT_MS }))
      .then((value) => {
        this.#loaded = { value };
        return value;
      })
      .finally(() => (this.#loading = undefined));
    return scope.race(this.#loading);
  }
}
