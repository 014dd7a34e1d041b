import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

const POLL_MS = 25;

/**
 * Polls until `condition` gives something truthy, and returns that. A condition that throws counts
 * as not yet met. The bound is there to end a broken test, and is no measure of speed.
 */
export async function waitFor(condition, what = String(condition), { timeoutMs = 60_000 } = {}) {
  const timedOut = Symbol('timed out');
  let timer;
  const deadline = new Promise((resolve) => (timer = setTimeout(resolve, timeoutMs, timedOut)));
  let cause;
  const attempt = async () => {
    try {
      const result = await condition();
      if (result) return result;
      cause = undefined;
    } catch (error) {
      cause = error;
    }
    return sleep(POLL_MS);
  };

  let result;
  while (!result) result = await Promise.race([deadline, attempt()]);
  clearTimeout(timer);
  if (result !== timedOut) return result;
  const reason = cause ? ` The last try failed with: ${cause.message}` : '';
  throw new Error(`Gave up after ${timeoutMs} ms of waiting for ${what}.${reason}`, { cause });
}

/** A loopback port that nothing listens on. */
export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}
