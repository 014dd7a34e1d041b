import { buildSchema, printSchema } from 'graphql';
import t from 'tap';
import { writePressShop } from '../fixtures/press-shop.js';
import { runCli, startGateway } from '../support/gateway.js';
import { startRelay } from '../support/relay.js';
import { startServer } from '../support/server.js';
import {
  dataOf,
  servedSchema,
  startTypedGateway,
  typedBuilds,
  warningsOf,
} from '../support/typed-schema.js';
import { waitFor } from '../support/wait.js';

const LINK_STATES = `{
  node(path: "/Objects/Plant/Profinet/Controller") { typed { ... on IPnController {
    ars { hasPnApplicationRelation { items { ... on PnApplicationRelation {
      state { value }
      isPnApplicationRelationDeviceInterface { items { ... on IPnInterface {
        nameOfStation { value }
        ports { hasPnPort { items { ... on PnPort { browseName linkState { value } } } } }
      } } }
    } } } }
  } } }
}`;

const server = await startServer(t, {
  nodesets: [writePressShop(t)],
  fixtures: { 'profinet-ports': {}, 'secret-type': {} },
});
const relay = await startRelay(t, server.endpoint);
const api = await startTypedGateway(t, relay.endpoint);

async function linkStates() {
  const { node } = await dataOf(api, LINK_STATES);
  const [relation] = node.typed.ars.hasPnApplicationRelation.items;
  const [device] = relation.isPnApplicationRelationDeviceInterface.items;
  return {
    relation: relation.state.value,
    station: device.nameOfStation.value,
    ports: device.ports.hasPnPort.items.map((port) => `${port.browseName} ${port.linkState.value}`),
  };
}

t.test("one query goes from a controller to its device's link states", async (t) => {
  t.same(await linkStates(), {
    relation: 'CONNECTED',
    station: 'io-device',
    ports: ['Port1 UP', 'Port2 DOWN'],
  });
  const measure = async () => {
    relay.clear();
    const { ports } = await linkStates();
    return { ports: ports.length, calls: relay.calls('Browse', 'BrowseNext', 'Read') };
  };
  const few = await measure();
  await server.call('addPorts', 60);
  const many = await measure();
  t.same([few.ports, many.ports], [2, 62]);
  t.equal(many.calls, few.calls, `${few.calls} calls either way`);
});

t.test(
  'a repeated query gives the same, whether it is compiled or too wide for that',
  async (t) => {
    const deep = `{ node(id: "i=85") { ${'children(first: 1) { items { '.repeat(12)} id ${'} } '.repeat(13).slice(2)} }`;
    const small = '{ ovenInstances { items { mode { value } recipe { value { batchNo } } } } }';
    for (const query of [small, deep, LINK_STATES]) {
      const first = await dataOf(api, query);
      for (let again = 0; again < 4; again++) t.strictSame(await dataOf(api, query), first);
    }
  },
);

t.test('a type that cannot be read is skipped with a warning', async (t) => {
  t.match(warningsOf(api).join('\n'), /SecretType .* is skipped: .* BadUserAccessDenied/);
  t.notOk((await servedSchema(api)).getType('Secret'));
});

t.test('the core schema serves while the types load', async (t) => {
  const isTypeWalk = ({ service, decode }) =>
    service === 'Browse' &&
    decode().nodesToBrowse.some(({ nodeId }) => String(nodeId) === 'ns=0;i=58');
  const hold = relay.hold(isTypeWalk);
  const early = await startGateway(t, relay.endpoint, { typedSchema: true });
  await hold.reached;
  const query = '{ ovenInstances { items { browseName } } }';
  t.same(await dataOf(early, '{ node(id: "i=85") { browseName } }'), {
    node: { browseName: 'Objects' },
  });
  t.match(await early.graphql(query), { errors: [{ message: /ovenInstances/ }] });
  hold.release();
  await waitFor(() => typedBuilds(early) === 1);
  t.same(await dataOf(early, query), { ovenInstances: { items: [{ browseName: 'Oven' }] } });
});

t.test('the schema is the same after a restart that reorders namespaces and nodes', async (t) => {
  const before = printSchema(await servedSchema(api));
  await server.restart({
    namespacesFirst: ['urn:first'],
    nodesets: [writePressShop(t, { reversed: true })],
  });
  const { code, stdout, stderr } = await runCli(t, ['schema', '--endpoint', server.endpoint], {
    UAGATE_SECURITY: 'none',
  });
  t.equal(code, 0);
  t.match(stderr, /Warning: SecretType/);
  t.ok(printSchema(buildSchema(stdout)) === before, 'uagate schema prints what was served');
});

t.test('the schema follows a server that comes back with other types', async (t) => {
  const query = '{ toolInstances { items { browseName } } }';
  await api.untilReady();
  for (let again = 0; again < 5; again++) await dataOf(api, query);
  await server.restart({ nodesets: [] });
  await waitFor(async () => /Cannot query/.test((await api.graphql(query)).errors?.[0].message));
  t.equal(typedBuilds(api), 2, 'an unchanged model was not served anew');
  t.match(await linkStates(), { station: 'io-device' });
});
