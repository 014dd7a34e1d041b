import { randomInt } from 'node:crypto';
import autocannon from 'autocannon';
import { nodePath } from '../test/support/gateway.js';
import { percentile } from './figures.js';
import { CONSTANT_ITEM, ITEM_COUNT, itemId } from './items.js';

const QUERY = 'query ($ids: [ID!]!) { values(ids: $ids) { id value status sourceTimestamp } }';
/** Each connection has requests of its own, built before the clock starts, with this many ids. */
const IDS_PER_CONNECTION = 1000;

const post = (path, body) => ({
  method: 'POST',
  path,
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify(body),
});

export const ONE_VALUE = {
  size: 1,
  request: ([id]) => ({ method: 'GET', path: `/api/v1${nodePath(id, '/value')}` }),
};
export const CONSTANT = { ...ONE_VALUE, expected: () => [CONSTANT_ITEM] };
export const REST_BATCH = { size: 100, request: (ids) => post('/api/v1/values/read', { ids }) };
export const GRAPHQL_BATCH = {
  size: 100,
  request: (ids) => post('/graphql', { query: QUERY, variables: { ids } }),
};

/** Reads random items for some seconds, and fails unless each answer has their values in order. */
export async function load({ url, untilReady }, kind, { seconds, connections = 64 }) {
  // A Read for each field can keep the server so busy that the idle gateway gives it up as lost.
  await untilReady();
  const latencies = [];
  let wrong;
  let firstAt;
  let lastAt;

  function randomRequest() {
    const items = Array.from({ length: kind.size }, () => randomInt(ITEM_COUNT));
    const parts = (kind.expected?.() ?? items).map((item) => `.${item}","value":${item},`);
    const onResponse = (status, body) => {
      let at = 0;
      if (status !== 200 || parts.some((part) => (at = body.indexOf(part, at)) < 0)) wrong ??= body;
    };
    return { ...kind.request(items.map(itemId)), onResponse };
  }

  const lists = Array.from({ length: connections }, () =>
    Array.from({ length: IDS_PER_CONNECTION / kind.size }, randomRequest),
  );
  const setupClient = (client) => client.setRequests(lists.pop());
  const run = autocannon({ url, connections, duration: seconds, timeout: 30, setupClient });
  const answered = new Set();
  run.on('response', (client, status, bytes, ms) => {
    // A connection's first request also waited while the others were set up.
    if (!answered.has(client)) return void answered.add(client);
    lastAt = performance.now();
    firstAt ??= lastAt;
    latencies.push(ms);
  });
  const { errors } = await run;
  // Reads that were under way at the end must not slow the next contender.
  await fetch(url + ONE_VALUE.request([itemId(0)]).path).then((answer) => answer.text());
  if (errors > 0 || wrong !== undefined) {
    throw new Error(`${url} gave ${errors} errors, or a wrong answer: ${wrong?.slice(0, 500)}`);
  }
  return {
    perSecond: ((latencies.length - 1) * 1000) / (lastAt - firstAt),
    medianMs: percentile(latencies, 0.5),
    p99Ms: percentile(latencies, 0.99),
  };
}
