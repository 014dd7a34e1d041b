import assert from 'node:assert/strict';
import { waitFor } from '../../test/support/wait.js';
import { inRounds, percentile, row, show } from '../figures.js';
import { itemId } from '../items.js';
import { withPeakMemory } from '../rig.js';
import { overEventStream, overGraphql } from '../subscribers.js';

const CLIENTS = 1000;
const JOINING_AT_ONCE = 100;
const VALUES = 100;
const SETTLING_TICKS = 2;
const VALUE = /"value":-(\d+)/g;

/** Subscribes the clients, and gives the delay of each value of the next `seconds` ticks. */
async function watch(server, gateway, subscribe, seconds) {
  const ids = Array.from({ length: VALUES }, (_, item) => itemId(item));
  const arrivals = new Map();
  const served = new Set();
  const closers = [];
  while (closers.length < CLIENTS) {
    const client = closers.length;
    const receive = (text) => {
      const now = Date.now();
      for (const [, tick] of text.matchAll(VALUE)) {
        served.add(client);
        if (!arrivals.has(tick)) arrivals.set(tick, []);
        arrivals.get(tick).push(now);
      }
    };
    closers.push(subscribe(gateway.url, ids, receive));
    if (closers.length % JOINING_AT_ONCE === 0) await waitFor(() => served.size === closers.length);
  }

  const first = Math.max(...arrivals.keys()) + SETTLING_TICKS;
  const ticks = Array.from({ length: seconds }, (_, index) => String(first + index));
  await waitFor(() => arrivals.has(String(first + seconds + 1)), 'the last tick');
  const items = await server.call('monitoredItemCount');
  for (const close of closers) close();

  const sentAt = await server.call('sentAt');
  const delays = ticks.flatMap((tick) => arrivals.get(tick).map((at) => at - sentAt[-tick]));
  assert.equal(delays.length, CLIENTS * VALUES * seconds, 'Every client gets every change once.');
  return { p99Ms: percentile(delays, 0.99), items };
}

export async function* live(rig, { rounds, seconds }) {
  const server = await rig.server({ count: VALUES, fixtures: { ticking: { count: VALUES } } });
  const gateway = await rig.gateway(server);
  // The gateway holds one item of its own, for the server's model change events.
  const ownItems = await waitFor(() => server.call('monitoredItemCount'));
  const protocols = { 'server-sent events': overEventStream, GraphQL: overGraphql };
  const runs = Object.values(protocols).map((over) => () => watch(server, gateway, over, seconds));
  const [results, peak] = await withPeakMemory(gateway, () => inRounds(rounds, runs));

  for (const [index, name] of Object.keys(protocols).entries()) {
    const { p99Ms, items } = results[index];
    yield row(
      `1,000 subscribers of 100 values, ${name}`,
      `${items - ownItems} monitored items, p99 ${show(p99Ms)} ms`,
      '100 items, under 250 ms',
      items - ownItems === VALUES && p99Ms < 250,
    );
  }
  yield row('Memory with those subscribers', `${show(peak)} MB`, 'under 400 MB', peak < 400);
}
