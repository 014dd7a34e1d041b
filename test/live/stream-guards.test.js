import t from 'tap';
import { demo, startGateway } from '../support/gateway.js';
import { startOpenIdProvider } from '../support/openid-provider.js';
import { startServer } from '../support/server.js';
import { metric, openEventSource, openSocket, VALUE_CHANGED } from '../support/streams.js';
import { waitFor } from '../support/wait.js';

const [KEY, OTHER_KEY] = ['a-long-secret-of-the-wall', 'a-long-secret-of-the-desk'];
const id = demo('Oven.Setpoint');
const STATE = 'subscription { stateChanged { state } }';

const server = await startServer(t);
const provider = await startOpenIdProvider(t);
const open = await startGateway(t, server.endpoint, {
  ...provider.settings,
  apiKeys: `wall:viewer:${KEY},desk:viewer:${OTHER_KEY}`,
  corsOrigin: ['http://dashboard.test'],
  maxStreams: 2,
  maxStreamItems: 3,
});
const gateway = open.withKey(KEY);

const socketWith = (t, secret, options) =>
  openSocket(t, open, { connectionParams: { authorization: `Bearer ${secret}` }, ...options });
const ticketFor = async (secret) =>
  (await open.withKey(secret).post('/stream-tickets')).body.ticket;
const refusalOf = async (inbox) => (await inbox.failure.next())[0].extensions.code;
t.beforeEach(() => waitFor(async () => (await metric(gateway, 'streams')) === 0));

await t.test('a stream needs a credential, and a browser uses a ticket', async (t) => {
  for (const path of ['/values/stream', '/nodes/i=2253/events', '/model-changes']) {
    for (const ticket of [undefined, KEY]) {
      t.equal((await open.get(path, { ticket })).status, 401, `${path} ${ticket}`);
    }
  }
  const ticket = await ticketFor(KEY);
  t.has(await openEventSource(t, open, '/values/stream', { id, ticket }).value.next(), { id });
  t.equal((await open.get('/conditions', { ticket })).status, 401, 'it opens streams only');

  t.has(await openSocket(t, open).subscribe(STATE).failure.next(), { code: 4403 });
  t.has(await socketWith(t, 'wrong').subscribe(STATE).failure.next(), { code: 4403 });
  t.same(await socketWith(t, KEY).subscribe(STATE).next(), { state: 'CONNECTED' });
});

await t.test('a stream ends when its token does', async (t) => {
  const token = await provider.sign({ sub: 'eve', roles: ['viewer'], exp: Date.now() / 1000 + 4 });
  const overSocket = socketWith(t, token).subscribe(VALUE_CHANGED, { ids: [id] });
  const stream = openEventSource(t, open, '/values/stream', { id, ticket: await ticketFor(token) });
  await Promise.all([stream.value.next(), overSocket.next()]);
  t.has(await stream.end.next(), { code: 'UNAUTHENTICATED' });
  t.match(await overSocket.failure.next(), { code: 4403, reason: /expired/ });
  await stream.failure.next(({ code }) => code === 401);
  t.equal(await metric(gateway, 'monitored_items'), 0);
});

await t.test('only pages of an allowed origin get a stream', async (t) => {
  const from = (origin) => socketWith(t, KEY, { headers: { origin } }).subscribe(STATE);
  t.match(await from('http://elsewhere.test').failure.next(), { message: /403/ });
  t.same(await from('http://dashboard.test').next(), { state: 'CONNECTED' });

  const { headers, body } = await fetch(`${open.url}/api/v1/model-changes`, {
    headers: { origin: 'http://dashboard.test', authorization: `Bearer ${KEY}` },
  });
  t.equal(headers.get('access-control-allow-origin'), 'http://dashboard.test');
  t.equal(headers.get('content-type'), 'text/event-stream');
  await body.cancel();
});

await t.test('streams and items are limited for each client, over both APIs', async (t) => {
  const socket = socketWith(t, KEY);
  const two = ['i=2258', id];
  const first = socket.subscribe(VALUE_CHANGED, { ids: two });
  await first.next();
  t.equal(await refusalOf(socket.subscribe(VALUE_CHANGED, { ids: two })), 'LIMIT_EXCEEDED');
  t.match((await gateway.get('/values/stream', { id: two })).body, { detail: /max-stream-items/ });

  await socket.subscribe(STATE).next();
  t.equal(await refusalOf(socket.subscribe(STATE)), 'RATE_LIMITED');
  const { status, headers } = await gateway.get('/model-changes');
  t.same([status, headers.get('retry-after')], [429, '1']);
  t.ok(await socketWith(t, OTHER_KEY).subscribe(VALUE_CHANGED, { ids: two }).next());

  first.close();
  t.ok(await socket.subscribe(VALUE_CHANGED, { ids: two }).next(), 'leaving makes room');
});

await t.test('subscriptions are validated like queries', async (t) => {
  const socket = socketWith(t, KEY);
  const wide = Array.from({ length: 501 }, (_, index) => `f${index}: state`).join(' ');
  for (const [query, variables, code] of [
    ['subscription {', {}, 'INVALID_INPUT'],
    ['subscription { stateChanged { nothing } }', {}, 'INVALID_INPUT'],
    ['subscription { stateChanged { state } modelChanged { origin } }', {}, 'INVALID_INPUT'],
    ['subscription { __typename }', {}, 'INVALID_INPUT'],
    ['subscription { stateChanged @skip(if: true) { state } }', {}, 'INVALID_INPUT'],
    [`subscription { stateChanged { ${wide} } }`, {}, 'LIMIT_EXCEEDED'],
    [VALUE_CHANGED, {}, 'INVALID_INPUT'],
    [VALUE_CHANGED, { ids: [] }, 'INVALID_INPUT'],
    [VALUE_CHANGED, { ids: [id], samplingInterval: -1 }, 'INVALID_INPUT'],
    [VALUE_CHANGED, { ids: [id], deadband: -1 }, 'INVALID_INPUT'],
  ]) {
    t.equal(await refusalOf(socket.subscribe(query, variables)), code, query.slice(0, 70));
  }
  t.same(await socket.subscribe('{ me { name } }').next(), { name: 'wall' }, 'the socket lives on');
  const change = 'mutation { confirmCondition(id: "i=1", eventId: "AAAA") { id } }';
  t.equal(await refusalOf(socket.subscribe(change)), 'FORBIDDEN');

  // Often enough for the document to be compiled.
  for (let round = 0; round < 6; round++) {
    t.match((await gateway.graphql(STATE)).errors, [{ message: /needs a WebSocket/ }]);
  }
  t.equal((await gateway.get('/values/stream')).status, 400);
});

await t.test('shutting down ends the streams, and leaves nothing on the server', async (t) => {
  const stream = openEventSource(t, open, '/values/stream', { id, ticket: await ticketFor(KEY) });
  let closeCode;
  const socket = socketWith(t, KEY, { on: { closed: ({ code }) => (closeCode = code) } });
  const overSocket = socket.subscribe(VALUE_CHANGED, { ids: [id] });
  await Promise.all([stream.value.next(), overSocket.next()]);
  await open.close();
  t.has(await stream.end.next(), { code: 'UNAVAILABLE' });
  // A close and no `error` message, so that graphql-ws clients subscribe again on their next socket.
  t.has(await overSocket.failure.next(), { code: 1001 });
  t.equal(closeCode, 1001);
  t.same([await server.call('monitoredItemCount'), await server.call('sessionCount')], [0, 0]);
  t.notOk(open.logs.some(({ level }) => level >= 50));
});
