import t from 'tap';
import { demo, nodePath, startGateway } from '../support/gateway.js';
import { startRelay } from '../support/relay.js';
import { startServer } from '../support/server.js';

const COUNT = 10_000;
const server = await startServer(t, {
  fixtures: { many: { count: COUNT }, 'small-plc': {} },
  serverOptions: { serverCapabilities: { maxBrowseContinuationPoints: 1 } },
});
const relay = await startRelay(t, server.endpoint);
const api = await startGateway(t, relay.endpoint);
const itemIds = Array.from({ length: COUNT }, (_, i) => demo(`Many.${i}`));
const children = nodePath(demo('Many'), '/children');
const idsOf = (nodes) => nodes.map(({ id }) => id);

await t.test('10,000 children page completely with one continuation point', async (t) => {
  t.has((await api.get('/server')).body.limits, { maxBrowseContinuationPoints: 1 });
  relay.clear();
  t.strictSame(idsOf(await api.all(children)), itemIds);
  t.equal(relay.calls('Browse', 'BrowseNext'), 100, 'the list is browsed once for its ten pages');
});

await t.test('long lists at the same time share that one point', async (t) => {
  const [below, references, types] = await Promise.all([
    api.all(children),
    api.all(nodePath(demo('Many'), '/references'), { direction: 'forward', type: 'Organizes' }),
    api.all(nodePath('i=63', '/references')),
  ]);
  t.equal(below.length, COUNT);
  t.equal(references.length, COUNT);
  t.ok(types.some(({ targetNodeId }) => targetNodeId === 'i=62'));
});

await t.test('another gateway continues a cursor', async (t) => {
  const other = await startGateway(t, server.endpoint);
  const { body: first } = await api.get(children, { limit: 7 });
  const { body: second } = await other.get(children, { limit: 7, cursor: first.nextCursor });
  t.strictSame(idsOf([...first.items, ...second.items]), itemIds.slice(0, 14));
});

await t.test('a limit that is not advertised is found and remembered', async (t) => {
  const read = async () =>
    (await api.post('/values/read', { ids: itemIds.slice(0, 1000) })).body.items;
  const expected = Array.from({ length: 1000 }, (_, i) => i);
  t.strictSame(
    (await read()).map(({ value }) => value),
    expected,
  );
  const { maxNodesPerRead } = (await api.get('/server')).body.limits;
  t.ok(maxNodesPerRead > 50 && maxNodesPerRead <= 100, `it settles on ${maxNodesPerRead}`);
  relay.clear();
  await read();
  t.equal(relay.operations('Read'), 1000, 'no call is refused the second time');
});

await t.test('a request that sinks its Read does not fail those merged with it', async (t) => {
  const { data, errors } = await api.graphql(`{
    before: value(id: "${demo('Many.1')}") { value }
    poison: value(id: "${demo('Poison')}") { value }
    after: value(id: "${demo('Many.2')}") { value }
  }`);
  t.strictSame(data, { before: { value: 1 }, poison: null, after: { value: 2 } });
  t.has(errors, [{ extensions: { code: 'UPSTREAM_ERROR', uaStatus: 'BadMaxAgeInvalid' } }]);
});
