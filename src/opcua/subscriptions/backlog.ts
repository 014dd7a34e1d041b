const MAX_WAITING = 10_000;

/**
 * Hands entries to an asynchronous handler in order, all that have gathered at once. Each item has
 * its own, so a structure that waits for its type holds up no other value.
 */
export class Backlog<Entry> {
  readonly #handle: (entries: Entry[], lost: number) => Promise<void>;
  readonly #onError: (error: unknown) => void;
  #waiting: Entry[] = [];
  #lost = 0;
  #working = false;

  constructor(
    handle: (entries: Entry[], lost: number) => Promise<void>,
    onError: (error: unknown) => void,
  ) {
    this.#handle = handle;
    this.#onError = onError;
  }

  push(entry: Entry): void {
    if (this.#waiting.push(entry) > MAX_WAITING) {
      this.#lost += this.#waiting.splice(0, MAX_WAITING / 2).length;
    }
    if (this.#working) return;
    this.#working = true;
    queueMicrotask(() => void this.#work());
  }

  async #work(): Promise<void> {
    while (this.#waiting.length > 0) {
      const [entries, lost] = [this.#waiting, this.#lost];
      this.#waiting = [];
      this.#lost = 0;
      try {
        await this.#handle(entries, lost);
      } catch (error) {
        this.#lost += lost + entries.length;
        this.#onError(error);
      }
    }
    this.#working = false;
  }
}
