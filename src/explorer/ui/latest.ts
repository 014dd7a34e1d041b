/** Lets only the newest of several overlapping loads reach the screen. */
export class Latest {
  #current = new AbortController();

  /** Ends the load before, and gives the signal for the next. */
  next(): AbortSignal {
    this.#current.abort();
    this.#current = new AbortController();
    return this.#current.signal;
  }

  stop(): void {
    this.#current.abort();
  }

  /** `load` gives the function that shows its result. */
  run(load: (signal: AbortSignal) => Promise<() => void>, fail: (error: unknown) => void): void {
    const signal = this.next();
    load(signal).then(
      (show) => {
        if (!signal.aborted) show();
      },
      (error: unknown) => {
        if (!signal.aborted) fail(error);
      },
    );
  }
}

/** Waits that long, unless the signal ends the load first. */
export async function pause(ms: number, signal: AbortSignal): Promise<void> {
  await new Promise((resolve) => setTimeout(resolve, ms));
  signal.throwIfAborted();
}
