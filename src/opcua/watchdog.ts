import type { Channel } from './channel.js';
import { readStandardValues } from './server-tables.js';

const SERVER_STATE = 2259;

/**
 * A pulled cable leaves the socket open and silent. This asks a quiet server for a sign of life,
 * and gives the channel up when none comes. Returns the function that stops it.
 */
export function watchForSilence(channel: Channel, timeoutMs: number): () => void {
  // The same question keeps the server from ending an idle session.
  const idleMs = Math.min(timeoutMs, channel.session.timeout) / 5;
  const tickMs = idleMs / 2;
  // Counted in ticks and not by the clock, so that a stall of our own is not blamed on the server.
  let silentTicks = 0;
  let asking = false;

  const timer = setInterval(() => {
    silentTicks = channel.silentForMs < idleMs ? 0 : silentTicks + 1;
    if (idleMs + silentTicks * tickMs > timeoutMs) {
      channel.link.cut(`it has been silent for ${timeoutMs} ms`);
    } else if (silentTicks > 0 && !asking) {
      asking = true;
      void readStandardValues(channel, [SERVER_STATE])
        .catch(() => undefined)
        .finally(() => (asking = false));
    }
  }, tickMs);
  return () => clearInterval(timer);
}
