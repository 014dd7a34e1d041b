import fc from 'fast-check';
import t from 'tap';
import { nodePath, startGateway } from '../../support/gateway.js';
import { checkModel } from '../../support/model-checker.js';
import {
  addCell,
  CABLE,
  CONTROLS,
  descriptionPath,
  DESCRIPTIONS,
  edge,
  via,
} from '../../support/modelling.js';
import { connectPlainClient } from '../../support/plain-client.js';
import { startServer } from '../../support/server.js';

const SEED = 23;
const SEQUENCES = 8;
const EDITS_IN_A_SEQUENCE = 30;

const server = await startServer(t);
const api = await startGateway(t, server.endpoint);
const client = await connectPlainClient(t, server.endpoint);

const pick = fc.nat(1000);
const type = fc.constantFrom(
  CABLE,
  CABLE,
  CABLE,
  CONTROLS,
  'HasComponent',
  'Organizes',
  'HasChild',
);
const name = fc.constantFrom('A', 'B', 'C');
const choices = fc.record({
  kind: fc.constantFrom(
    ...['post', 'put', 'put', 'put', 'patch', 'patch', 'undescribe'],
    ...['link', 'unlink', 'unlinkHop', 'addObject', 'addProperty', 'deleteNode'],
  ),
  from: pick,
  to: pick,
  type,
  isForward: fc.boolean(),
  through: fc.option(fc.array(pick, { maxLength: 2 }), { freq: 3 }),
  name,
  value: fc.oneof(fc.integer(), fc.boolean()),
  createReferences: fc.constantFrom(true, true, true, false),
  linkPath: fc.boolean(),
  linkTarget: fc.boolean(),
  cascade: fc.boolean(),
});

function send(choice, nodes, descriptions) {
  const { kind, isForward, name, value, createReferences, linkPath, linkTarget, cascade } = choice;
  const node = (index) => nodes[index % nodes.length];
  const reference = edge(node(choice.from), choice.type, node(choice.to), { isForward });
  const contentTo = (target) => ({
    properties: [{ name, value, type: typeof value === 'number' ? 'Int32' : 'Boolean' }],
    refinement: choice.through && via(...choice.through.map(node), target),
    ...{ createReferences, linkPath, linkTarget },
  });
  const whole = { ...reference, ...contentTo(reference.targetNodeId) };
  const described = descriptions[choice.from % descriptions.length];
  const child = { parentId: reference.sourceNodeId, browseName: name };

  if (kind === 'post') return api.post(DESCRIPTIONS, whole);
  if (kind === 'link') return api.post('/references', reference);
  if (kind === 'addObject') return api.post('/nodes', { ...child, nodeClass: 'Object' });
  if (kind === 'addProperty') {
    return api.post('/nodes', { ...child, nodeClass: 'Variable', typeDefinitionId: 'i=68', value });
  }
  if (kind === 'deleteNode') return api.delete(nodePath(reference.sourceNodeId), { cascade });
  if (kind === 'put' || !described) return api.put(DESCRIPTIONS, whole);

  const { nodeId, sourceNodeId, referenceTypeId, targetNodeId, refinement } = described;
  if (kind === 'patch') return api.patch(descriptionPath(nodeId), contentTo(targetNodeId));
  if (kind === 'undescribe') return api.delete(descriptionPath(nodeId));
  const doomed =
    kind === 'unlinkHop' && refinement
      ? edge(refinement.at(-2)?.targetNodeId ?? sourceNodeId, CABLE, targetNodeId)
      : edge(sourceNodeId, referenceTypeId, targetNodeId, { isForward: described.isForward });
  return api.delete('/references', { ...doomed, cascade });
}

await t.test('the checker finds what is planted', async (t) => {
  const { root, a, b, s1, controls } = await addCell(client, 'Planted', { wired: false });
  await client.addDescription({ ...controls, refinement: via(s1) });
  await client.addDescription({ ...controls, parent: b });
  await client.addReference(a, 'HasComponent', s1, { bothEnds: true });
  await client.addReference(s1, 'HasComponent', root, { bothEnds: true }).catch(() => {});
  await client.addReference(s1, 'HasProperty', a, { bothEnds: true });
  const found = (await checkModel(client, [root])).faults.join('\n');
  for (const fault of ['nothing', 'only one', 'its source', 'hop', 'misses', 'descendant']) {
    t.match(found, fault);
  }
});

await t.test('no sequence of edits breaks a rule', async (t) => {
  const length = { minLength: EDITS_IN_A_SEQUENCE, maxLength: EDITS_IN_A_SEQUENCE };
  const sequences = fc.sample(fc.array(choices, length), { seed: SEED, numRuns: SEQUENCES });
  const succeeded = new Set();
  const refusals = new Set();
  for (const [index, sequence] of sequences.entries()) {
    const { root, a, b, s1, s2 } = await addCell(client, `Random${index}`);
    let nodes = [a, b, s1, s2];
    let model = await checkModel(client, [root]);
    for (const choice of sequence) {
      const { status, body } = await send(choice, nodes, model.descriptions);
      const before = model;
      if (status === 201 && body.nodeClass) nodes.push(body.id);
      model = await checkModel(client, [...before.ids, ...nodes]);
      nodes = nodes.filter((id) => model.ids.includes(id));
      const step = `sequence ${index}: ${JSON.stringify(choice)} gave ${status} ${body.detail ?? ''}`;
      if (!t.same(model.faults, [], step)) return;
      if (status < 300) succeeded.add(choice.kind);
      else refusals.add(body.uaStatus ?? body.code);
      const byId = ({ descriptions }) => Object.fromEntries(descriptions.map((d) => [d.nodeId, d]));
      if (status >= 300) t.same(byId(model), byId(before), 'a refusal changes nothing');
      if (nodes.length === 0) break;
    }
  }
  t.equal(succeeded.size, 10, 'every kind of edit went through');
  // asyncua cannot hold A to B and B to A of one type.
  refusals.delete('BadReferenceNotAllowed');
  t.same([...refusals].sort(), ['ALREADY_EXISTS', 'IN_USE', 'RULE_VIOLATION']);
});
