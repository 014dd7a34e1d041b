import { existsSync } from 'node:fs';
import { AttributeIds, DataType, callConditionRefresh, resolveNodeId } from 'node-opcua-client';
import { BrowseRequest } from 'node-opcua-types';
import t from 'tap';
import { startDemoPlant } from '../../dist/demo/index.js';
import { plainClients, until } from './client.js';
import { tourProfinet } from './profinet-tour.js';

const [ORGANIZES, CABLE, HAS_DESCRIPTION] = [35, 25257, 32679];
const plant = await startDemoPlant();
const clients = await plainClients();
const ua = await clients.connect(plant.endpoint);
const { session, id, valueOf, targets, write } = ua;
t.teardown(async () => {
  const { rootDir } = plant.server.serverCertificateManager;
  await clients.close();
  await plant.stop();
  if (existsSync(rootDir)) throw new Error(`${rootDir} was left behind.`);
});

t.test('the network is cabled from both ends and partly described', async (t) => {
  t.same(await targets('Plant', ORGANIZES), [
    'DeviceA',
    'DeviceB',
    'Machine',
    'Oven',
    'Profinet',
    'Switch1',
    'Switch2',
  ]);
  t.equal(await valueOf(CABLE, 'Symmetric'), true);
  t.same(await targets('Switch2', CABLE), ['DeviceA', 'DeviceB']);
  t.same(await targets('Switch2', CABLE, 'Inverse'), []);
  t.same(await targets('Switch2', HAS_DESCRIPTION), []);
  t.same(await targets('Switch1', HAS_DESCRIPTION), [
    'DeviceA.Controls',
    'DeviceA.IsPhysicallyConnectedTo',
    'Switch1.IsPhysicallyConnectedTo',
  ]);
  t.match(await valueOf('DeviceA.Controls'), {
    sourceNode: { value: 'DeviceA' },
    isForward: true,
    targetNode: { value: 'DeviceB' },
  });
  const hops = await valueOf('Switch1.IsPhysicallyConnectedTo.ReferenceRefinement');
  t.same(
    hops.map((hop) => [hop.referenceType.value, hop.isForward, hop.targetNode.value]),
    [
      [47, true, 'Switch1.Port2'],
      [CABLE, true, 'DeviceB.Port1'],
      [47, false, 'DeviceB'],
    ],
  );
});

t.test('standard types have the attributes that their node set states', async (t) => {
  t.equal((await valueOf(63, 'DataType')).value, 24);
  t.equal(await valueOf(12021, 'ValueRank'), 0);
  t.equal(await valueOf(ORGANIZES, 'Symmetric'), false);
});

t.test('the machine has its own reference types and moves', async (t) => {
  t.same(await targets('Machine.Gearbox', 'ConnectedTo'), ['Machine.Conveyor', 'Machine.Motor']);
  t.same(await targets('Machine.Motor', 33, 'Inverse'), ['Machine']);
  t.equal(await valueOf('ConnectedTo', 'Symmetric'), true);
  t.equal((await valueOf('Contains', 'InverseName')).text, 'ContainedIn');
  const parts = await valueOf('Machine.Conveyor.PartCount');
  t.ok(await until(async () => (await valueOf('Machine.Conveyor.PartCount')) > parts));
});

t.test('browsing in the View leaves out the rest of the plant', async (t) => {
  const nodesToBrowse = ['DeviceA', 'Oven'].map((node) => ({
    nodeId: id(node),
    browseDirection: 2,
    resultMask: 63,
  }));
  const { results } = await ua.send(
    new BrowseRequest({ view: { viewId: id('NetworkView') }, nodesToBrowse }),
  );
  const seen = results[0].references.map(({ nodeId }) => nodeId.value);
  t.ok(seen.includes('Switch1') && seen.includes('DeviceA.Port1'));
  t.notOk(seen.includes('Plant'));
  t.equal(results[1].statusCode.name, 'BadNodeNotInView');
});

t.test('a recipe is read, written and baked', async (t) => {
  const steps = [
    { temperature: 90.5, minutes: 7 },
    { temperature: 200, minutes: 30 },
  ];
  const value = await session.constructExtensionObject(id('RecipeDataType'), {
    name: 'Rye',
    batch_no: 9,
    steps,
  });
  const recipe = { dataType: DataType.ExtensionObject, value };
  t.equal(await write('Oven.Recipe', recipe), 'Good');
  t.match(await valueOf('Oven.Recipe'), { name: 'Rye', batch_no: 9, steps });
  t.equal(
    await write('Oven.Recipe', { ...recipe, value: await valueOf('Oven.Temperature.EURange') }),
    'BadTypeMismatch',
  );
  t.equal(
    await write('Oven.Temperature', { dataType: DataType.Double, value: 1 }),
    'BadNotWritable',
  );
  t.equal(await write('Oven.Mode', { dataType: DataType.Int32, value: 2 }), 'Good');
  t.same(
    (await valueOf('OvenMode.EnumStrings')).map(({ text }) => text),
    ['Off', 'Heating', 'Cooling'],
  );

  const bake = (quantity) =>
    session.call({
      objectId: id('Oven'),
      methodId: id('Oven.StartBatch'),
      inputArguments: [recipe, { dataType: DataType.UInt16, value: quantity }],
    });
  t.same(
    (await bake(3)).outputArguments.map((output) => output.value),
    ['B-1', 37],
  );
  t.same(
    (await bake(0)).inputArgumentResults.map(({ name }) => name),
    ['Good', 'BadOutOfRange'],
  );
});

t.test('aggregated history agrees with the raw values', async (t) => {
  const nodeId = id('Oven.Temperature');
  const start = new Date(Date.now() - 300_000);
  const end = new Date(start.getTime() + 120_000);
  const raw = (await session.readHistoryValue({ nodeId }, start, end)).historyData.dataValues;
  const firstMinute = raw
    .filter((one) => one.sourceTimestamp - start < 60_000)
    .map((one) => one.value.value);
  const aggregate = (name) =>
    session.readAggregateValue(
      { nodeId },
      start,
      end,
      resolveNodeId(`AggregateFunction_${name}`).value,
      60_000,
    );
  const valuesOf = async (name) =>
    (await aggregate(name)).historyData.dataValues.map((one) => one.value.value);
  t.same(await valuesOf('Count'), [60, 60]);
  t.equal((await valuesOf('Maximum'))[0], Math.max(...firstMinute));
  t.equal((await valuesOf('Average'))[0], firstMinute.reduce((a, b) => a + b) / 60);
  t.equal((await aggregate('DurationGood')).statusCode.name, 'BadAggregateNotSupported');
});

t.test('the alarm trips, is refreshed, acknowledged and confirmed, and clears', async (t) => {
  const fields = [
    'EventId',
    'ConditionName',
    'SourceName',
    'Retain',
    'ActiveState.Id',
    'AckedState.Id',
    'ConfirmedState.Id',
  ];
  const { events, subscription } = await ua.eventsOf(2253, fields);
  const after = async (action) => {
    events.length = 0;
    await action();
    return until(() => events.find((event) => event.ConditionName === 'OverTemperature'));
  };
  const setpoint = (value) => write('Oven.Setpoint', { dataType: DataType.Double, value });
  const alarm = id('Oven.OverTemperature');

  t.match(await after(() => setpoint(250.5)), {
    SourceName: /^Oven$/,
    'ActiveState.Id': true,
    'AckedState.Id': false,
    Retain: true,
  });
  const refreshed = await after(() => callConditionRefresh(session, subscription.subscriptionId));
  const acknowledged = await after(() =>
    session.acknowledgeCondition(alarm, refreshed.EventId, 'Seen'),
  );
  t.match(acknowledged, { 'AckedState.Id': true, 'ConfirmedState.Id': false });
  const confirmed = await after(() =>
    session.confirmCondition(alarm, acknowledged.EventId, 'Mended'),
  );
  t.match(confirmed, { 'ConfirmedState.Id': true, Retain: true });
  t.match(await after(() => setpoint(180)), { 'ActiveState.Id': false, Retain: false });
  await subscription.terminate();
});

t.test('values can be sampled every 50 ms', async (t) => {
  const subscription = await session.createSubscription2({ requestedPublishingInterval: 50 });
  const speed = { nodeId: id('Machine.Motor.Speed'), attributeId: AttributeIds.Value };
  const item = await subscription.monitor(speed, { samplingInterval: 50 }, 0);
  t.equal(item.result.revisedSamplingInterval, 50);
  await subscription.terminate();
});

t.test('PROFINET', (t) => tourProfinet(t, ua));
