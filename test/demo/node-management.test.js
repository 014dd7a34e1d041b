import fc from 'fast-check';
import {
  DataType,
  ExpandedNodeId,
  NodeId,
  UserTokenType,
  VariantArrayType,
  makeBrowsePath,
} from 'node-opcua-client';
import { ObjectAttributes, Range } from 'node-opcua-types';
import t from 'tap';
import { startDemoPlant } from '../../dist/demo/index.js';
import { plainClients, until } from './client.js';
import { editsOf } from './edits.js';

const [REFERENCES, NON_HIERARCHICAL, HIERARCHICAL, ORGANIZES] = [31, 32, 33, 35];
const [DEFINITION, SUBTYPE, PROPERTY, COMPONENT] = [40, 45, 46, 47];
const good = (count) => Array(count).fill('Good');

const plant = await startDemoPlant({
  users: { editor: 'a', guest: 'b' },
  serverOptions: {
    mayEdit: (session) => session.userIdentityToken.userName === 'editor',
    serverCapabilities: { operationLimits: { maxNodesPerNodeManagement: 1000 } },
  },
});
const clients = await plainClients();
t.teardown(async () => {
  await clients.close();
  await plant.stop();
});
const signIn = (userName, password) =>
  clients.connect(plant.endpoint, {
    identity: { type: UserTokenType.UserName, userName, password },
  });
const ua = await signIn('editor', 'a');
const { id, ns, read, valueOf, targets, write } = ua;
const { add, addNodes, remove, link, unlink } = editsOf(ua);

t.test('limits and rights come first', async (t) => {
  const many = [...Array(1001).keys()].map((n) => ({ parent: 'Many', name: `Many${n}` }));
  await t.rejects(add(), /BadNothingToDo/);
  t.same(await editsOf(await signIn('guest', 'b')).add({ name: 'Many' }), ['BadUserAccessDenied']);
  t.same(await add({ name: 'Many' }), good(1));
  await t.rejects(add(...many), /BadTooManyOperations/);
  t.same(await add(...many.slice(1)), good(1000));
  t.equal((await targets('Many', COMPONENT)).length, 1000);
  t.same(await remove('Many', 'Many7'), ['Good', 'BadNodeIdUnknown']);
});

t.test('each bad node has its own status and leaves nothing', async (t) => {
  const cases = {
    BadParentNodeIdInvalid: { parent: 'Nowhere' },
    BadReferenceTypeIdInvalid: { by: 58 },
    BadReferenceNotAllowed: { by: 'ConnectedTo' },
    BadNodeIdExists: { id: 'Oven' },
    BadNodeIdRejected: { id: 999_999 },
    BadNodeClassInvalid: { item: { nodeClass: 0 } },
    BadBrowseNameInvalid: { name: '', id: 'Bad' },
    BadBrowseNameDuplicated: { name: 'Oven', id: 'Bad', by: ORGANIZES },
    BadNodeAttributesInvalid: { kind: 'Variable', dataType: id(58) },
    BadTypeDefinitionInvalid: { type: 63 },
  };
  const before = await targets('Plant', REFERENCES);
  t.same(
    await add(...Object.values(cases).map((node) => ({ name: 'Bad', ...node }))),
    Object.keys(cases),
  );
  t.same(await targets('Plant', REFERENCES), before);
  t.equal((await read('Bad', 'NodeId')).statusCode.name, 'BadNodeIdUnknown');
});

t.test('ids are assigned, and only specified attributes count', async (t) => {
  const nodeAttributes = new ObjectAttributes({
    specifiedAttributes: 32,
    description: 'Kept',
    displayName: 'Ignored',
  });
  const [{ addedNodeId }] = (
    await addNodes({ name: 'Unnumbered', id: 0, item: { nodeAttributes } })
  ).results;
  t.equal(addedNodeId.namespace, ns);
  t.equal((await valueOf(addedNodeId, 'Description')).text, 'Kept');
  t.equal((await valueOf(addedNodeId, 'DisplayName')).text, 'Unnumbered');
});

t.test('every node class comes and goes', async (t) => {
  const parents = {
    Object: 'Plant',
    Variable: 'Plant',
    Method: 'Plant',
    View: 87,
    ObjectType: 58,
    VariableType: 63,
    DataType: 12,
    ReferenceType: 32,
  };
  const nodes = Object.entries(parents).map(([kind, parent]) => ({
    kind,
    parent,
    name: `New${kind}`,
  }));
  for (const round of ['first', 'again']) {
    t.same(await add(...nodes), good(8), round);
    for (const { name, parent } of nodes)
      t.same(await targets(name, HIERARCHICAL, 'Inverse'), [parent]);
    t.same(await link(['Oven', 'NewReferenceType', 'Machine']), good(1));
    t.same(await targets('Oven', NON_HIERARCHICAL).then((all) => all.includes('Machine')), true);
    t.same(await remove('NewReferenceType', 'OvenType', 85), [
      'BadInvalidState',
      'BadInvalidState',
      'BadNoDeleteRights',
    ]);
    t.same(await unlink(['Oven', 'NewReferenceType', 'Machine']), good(1));
    t.same(await remove(...nodes.map(({ name }) => name)), good(8));
  }
});

t.test('Variables keep their values and their access level', async (t) => {
  const recipes = {
    dataType: DataType.ExtensionObject,
    arrayType: VariantArrayType.Array,
    value: [await valueOf('Oven.Recipe')],
  };
  const yes = { dataType: DataType.Boolean, value: true };
  const range = { dataType: DataType.ExtensionObject, value: new Range({ low: 1, high: 2 }) };
  const variables = [
    {
      name: 'Recipes',
      dataType: id('RecipeDataType'),
      valueRank: 1,
      value: recipes,
      accessLevel: 3,
    },
    { name: 'Anything', value: yes, accessLevel: 3 },
    { name: 'Fixed', dataType: id(1), value: yes, accessLevel: 1 },
    { name: 'Misfit', dataType: id(11), valueRank: 1, value: range },
  ];
  t.same(await add(...variables.map((variable) => ({ kind: 'Variable', ...variable }))), good(4));
  t.match(await valueOf('Recipes'), [{ name: 'Standard' }]);
  t.equal(await write('Recipes', { ...recipes, value: [] }), 'Good');
  t.same(await valueOf('Recipes'), []);
  t.equal(await write('Recipes', yes), 'BadTypeMismatch');
  t.equal(await write('Anything', range), 'Good');
  t.equal(await write('Fixed', yes), 'BadNotWritable');
  t.match(await valueOf('Misfit'), { low: 1, high: 2 });
});

t.test('references are checked, and paths follow them', async (t) => {
  const organizes = ['Machine', ORGANIZES, 'Oven'];
  const follow = async () =>
    (await ua.session.translateBrowsePath(makeBrowsePath(id('Machine'), `/${ns}:Oven`))).statusCode
      .name;
  t.equal(await follow(), 'BadNoMatch');
  const cases = {
    Good: organizes,
    BadDuplicateReferenceNotAllowed: ['Oven', ORGANIZES, 'Machine', { isForward: false }],
    BadSourceNodeIdInvalid: ['Nowhere', ORGANIZES, 'Oven'],
    BadTargetNodeIdInvalid: ['Oven', ORGANIZES, 'Nowhere'],
    BadReferenceTypeIdInvalid: ['Oven', 'Oven', 'Machine'],
    BadNodeClassInvalid: ['Oven', ORGANIZES, 'Machine', { targetNodeClass: 2 }],
    BadServerUriInvalid: ['Oven', ORGANIZES, 'Machine', { targetServerUri: 'no uri' }],
  };
  t.same(await link(...Object.values(cases)), Object.keys(cases));
  t.equal(await follow(), 'Good');
  t.same(await unlink(organizes, organizes, [84, ORGANIZES, 85]), [
    'Good',
    'BadNotFound',
    'BadNoDeleteRights',
  ]);
  t.equal(await follow(), 'BadNoMatch');
});

t.test('a target can be on another server', async (t) => {
  const remote = (serverIndex) =>
    new ExpandedNodeId(NodeId.NodeIdType.STRING, 'Silo', 0, 'urn:yard', serverIndex);
  t.same(
    await link([
      'Oven',
      ORGANIZES,
      remote(0),
      { targetServerUri: 'urn:yard:server', targetNodeClass: 1 },
    ]),
    good(1),
  );
  t.equal((await valueOf(2254))[1], 'urn:yard:server');
  t.match(await ua.browse('Oven', ORGANIZES), [
    { nodeId: { serverIndex: 1, namespaceUri: 'urn:yard', value: 'Silo' } },
  ]);
  t.same(await targets('Oven', ORGANIZES, 'Inverse'), ['Plant']);
  t.same(await unlink(['Oven', ORGANIZES, remote(1)]), good(1));
  t.same(await targets('Oven', ORGANIZES), []);
});

t.test('a node takes along what only it aggregates', async (t) => {
  await add(
    { name: 'Rack' },
    { parent: 'Rack', name: 'Own' },
    { parent: 'Rack', name: 'Shared' },
    { parent: 'Rack', name: 'Listed', by: ORGANIZES },
  );
  await link(['Machine', COMPONENT, 'Shared']);
  t.same(await remove('Rack', 'Own', 'Shared', 'Listed'), [
    'Good',
    'BadNodeIdUnknown',
    'Good',
    'Good',
  ]);
});

t.test('a request raises one model change event', async (t) => {
  const { events, subscription } = await ua.eventsOf(2253, ['Changes']);
  await add({ name: 'One' }, { name: 'Two' });
  await add({ name: 'One' });
  await remove('One');
  const changes = () =>
    events
      .filter(({ Changes }) => Changes)
      .map(({ Changes }) => Changes.map((change) => `${change.affected.value} ${change.verb}`));
  await until(() => changes().length >= 2);
  t.same(changes(), [
    ['One 5', 'Plant 4', 'Two 5'],
    ['One 10', 'Plant 8'],
  ]);
  await subscription.terminate();
});

t.test('any tangle of references browses as it was made, and goes with its nodes', async (t) => {
  const nodes = [
    { name: 'O1' },
    { name: 'O2' },
    { name: 'V1', kind: 'Variable' },
    { name: 'V2', kind: 'Variable', by: PROPERTY, type: 68 },
    { name: 'T1', kind: 'ObjectType', parent: 58 },
    { name: 'T2', kind: 'ObjectType', parent: 'T1' },
    { name: 'R1', kind: 'ReferenceType', parent: ORGANIZES },
  ];
  const names = nodes.map(({ name }) => name);
  const name = fc.constantFrom(...names);
  const type = fc.constantFrom(
    HIERARCHICAL,
    ORGANIZES,
    DEFINITION,
    SUBTYPE,
    PROPERTY,
    COMPONENT,
    'ConnectedTo',
  );
  const steps = fc.array(
    fc.tuple(fc.constantFrom('link', 'link', 'unlink', 'halve'), name, type, name),
    { minLength: 20, maxLength: 40 },
  );
  const property = fc.asyncProperty(steps, async (sequence) => {
    t.same(await add(...nodes), good(nodes.length));
    const wrong = [];
    for (const [action, source, by, target] of sequence) {
      const isListed = async () =>
        (await ua.browse(source, by)).some(
          (one) => one.referenceTypeId.value === by && one.nodeId.value === target,
        );
      const wasListed = await isListed();
      const item = [source, by, target, { deleteBidirectional: action === 'unlink' }];
      const [status] = await (action === 'link' ? link(item) : unlink(item));
      const shouldBeListed = action === 'link';
      if (
        (status === 'Good') !== (wasListed !== shouldBeListed) ||
        (await isListed()) !== shouldBeListed
      )
        wrong.push([action, item, status]);
    }
    t.equal(await write('V1', { dataType: DataType.ExtensionObject, value: new Range() }), 'Good');
    for (const source of names)
      await unlink(
        ...names.flatMap((target) => [DEFINITION, SUBTYPE].map((by) => [source, by, target])),
      );
    for (const [at, gone] of names.entries()) {
      await remove(gone);
      for (const rest of [...names.slice(at + 1), 'Plant']) {
        if ((await targets(rest, REFERENCES, 'Both')).includes(gone))
          wrong.push([rest, 'still refers to', gone]);
      }
    }
    return t.same(wrong, []);
  });
  await fc.assert(property, { seed: 23, numRuns: 5, endOnFailure: true });
});

t.test('the plant goes on without its moving parts', async (t) => {
  t.same(await remove('Oven.OverTemperature', 'Machine.Motor'), good(2));
  t.equal(await write('Oven.Setpoint', { dataType: DataType.Double, value: 300 }), 'Good');
  t.same(await remove('Oven'), good(1));
  const parts = await valueOf('Machine.Conveyor.PartCount');
  t.ok(await until(async () => (await valueOf('Machine.Conveyor.PartCount')) > parts));
});
