// The pass-through: one OPC UA Read for each HTTP request, or for each GraphQL field.
import '../../dist/opcua/skip-self-test.js';
import Fastify from 'fastify';
import mercurius from 'mercurius';
import { AttributeIds, DataType, NodeId } from 'node-opcua-client';
import { connectPlainClient } from '../../test/support/plain-client.js';

const [, endpoint, , port] = process.argv.slice(2);
const teardown = (close) => process.once('SIGTERM', () => close().finally(() => process.exit()));
const { session } = await connectPlainClient({ teardown }, endpoint);
const namespace = (await session.readNamespaceArray()).indexOf('urn:uagate:demo');

async function read(ids) {
  const results = await session.read(
    ids.map((id) => ({
      nodeId: new NodeId(NodeId.NodeIdType.STRING, id.slice(id.indexOf(';s=') + 3), namespace),
      attributeId: AttributeIds.Value,
    })),
  );
  return results.map(({ value, statusCode, sourceTimestamp, serverTimestamp }, index) => ({
    id: ids[index],
    value: value.value,
    type: DataType[value.dataType],
    status: statusCode.name,
    statusCode: statusCode.value,
    sourceTimestamp: sourceTimestamp?.toISOString() ?? null,
    serverTimestamp: serverTimestamp?.toISOString() ?? null,
  }));
}
const readOne = async (id) => (await read([id]))[0];

const app = Fastify();
app.get('/readyz', () => 'ok');
app.get('/api/v1/nodes/:id/value', ({ params }) => readOne(params.id));
app.post('/api/v1/values/read', async ({ body }) => ({ items: await read(body.ids) }));
await app.register(mercurius, {
  jit: 1,
  schema: `type Query { values(ids: [ID!]!): [Value!] }
    type Value { id: ID! value: Float status: String! sourceTimestamp: String }`,
  resolvers: { Query: { values: (root, { ids }) => ids.map(readOne) } },
});
await app.listen({ host: '127.0.0.1', port: Number(port) });
