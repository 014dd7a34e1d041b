import t from 'tap';
import { demo, nodePath, startGateway } from '../support/gateway.js';
import { startRelay } from '../support/relay.js';
import { startServer } from '../support/server.js';

const server = await startServer(t);
const setpoint = nodePath(demo('Oven.Setpoint'), '/value');

await t.test('the gateway starts while the server is down, and comes up with it', async (t) => {
  await server.kill();
  const api = await startGateway(t, server.endpoint, { ready: false });
  const refused = await api.get(setpoint);
  t.match(refused.body, { status: 503, code: 'UNAVAILABLE', detail: /nothing listens/ });
  t.equal(refused.headers.get('retry-after'), '1');
  t.match((await api.get('/server')).body, { state: 'connecting', reason: /nothing listens/ });
  t.has((await api.graphql('{ node(id: "i=85") { id } }')).errors, [
    { extensions: { code: 'UNAVAILABLE' } },
  ]);
  t.equal((await api.request('GET', '/healthz')).status, 200);
  t.equal((await api.request('GET', '/readyz')).status, 503);

  await server.start();
  await api.untilReady();
  t.has((await api.get(setpoint)).body, { value: 180 });
});

await t.test('a request ends at its deadline while the server does not answer', async (t) => {
  const relay = await startRelay(t, server.endpoint);
  const api = await startGateway(t, relay.endpoint, { requestTimeout: 3000 });
  const hold = relay.hold('Read');
  t.match((await api.get(setpoint)).body, { status: 504, code: 'TIMEOUT' });
  hold.release();
  await api.untilReady();
  t.has((await api.get(setpoint)).body, { value: 180 });
});

await t.test('a View limits what is listed', async (t) => {
  const api = await startGateway(t, server.endpoint);
  const targets = async (filter) =>
    (await api.all(nodePath(demo('DeviceA'), '/references'), filter)).map((r) => r.targetNodeId);
  const inView = await targets({ view: demo('NetworkView') });
  t.ok(inView.includes(demo('DeviceB')));
  t.notOk(inView.includes(demo('Plant')));
  t.ok((await targets({})).includes(demo('Plant')));
});
