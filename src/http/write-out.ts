import type { Writable } from 'node:stream';

/**
 * Writes, and resolves when the connection has taken it or the signal has ended the stream. Whoever
 * waits for this before writing more buffers one write for a client that has stopped reading.
 */
export function writeOut(connection: Writable, chunk: Buffer, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const done = (): void => {
      signal.removeEventListener('abort', done);
      resolve();
    };
    signal.addEventListener('abort', done);
    connection.write(chunk, done);
    if (signal.aborted) done();
  });
}
