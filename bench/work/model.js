import assert from 'node:assert/strict';
import { inRounds, row, show, timed } from '../figures.js';
import { FOLDER, itemId } from '../items.js';

const COUNT = 1000;
const WIDE_QUERY = `{ node(id: "${FOLDER}") { children(first: ${COUNT}) { items {
  browseName
  references { items { referenceType { browseName } target { browseName } } }
  ... on VariableNode { value { value } }
} } } }`;

async function serviceCalls(gateway) {
  const { body } = await gateway.request('GET', '/metrics');
  const counts = body.matchAll(/^uagate_opcua_batch_size_count{service="(?!Publish)\w+"} (\d+)/gm);
  return [...counts].reduce((sum, [, count]) => sum + Number(count), 0);
}

export async function* model(rig, { rounds }) {
  const server = await rig.server({ count: COUNT * (rounds + 1) });
  const gateway = await rig.gateway(await rig.slowed(server), '--allow-writes');

  const [wide] = await inRounds(rounds, [
    async () => {
      const before = await serviceCalls(gateway);
      const { ms } = await timed(async () => {
        const { data } = await gateway.graphql(WIDE_QUERY);
        assert.equal(data.node.children.items[COUNT - 1].value.value, COUNT - 1);
      });
      return { ms, calls: (await serviceCalls(gateway)) - before };
    },
  ]);
  yield row(
    'GraphQL, 1,000 children with references and values, slow server',
    `${wide.calls} service calls, ${show(wide.ms)} ms`,
    'at most 8 calls',
    wide.calls <= 8,
  );

  let next = 0;
  const description = () => ({
    sourceNodeId: itemId(next++),
    referenceTypeId: 'Controls',
    targetNodeId: itemId(next),
    properties: [{ name: 'CycleTimeMs', value: 4, type: 'UInt16' }],
    createReferences: true,
  });
  const importFile = async () => {
    const file = { formatVersion: 1, items: Array.from({ length: COUNT }, description) };
    const { body } = await gateway.post('/reference-descriptions/import', file);
    assert.equal(
      body.items?.filter(({ outcome }) => outcome === 'created').length,
      COUNT,
      body.detail,
    );
  };
  const [{ ms }] = await inRounds(rounds, [() => timed(importFile)]);
  yield row(
    'Import of 1,000 descriptions, slow server',
    `${show(ms)} ms`,
    'under 10 s',
    ms < 10_000,
  );
}
