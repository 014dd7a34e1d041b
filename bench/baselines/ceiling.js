// The ceiling: Fastify answering a constant of the same size as the gateway's answer.
import Fastify from 'fastify';
import { CONSTANT_ITEM, itemId } from '../items.js';

const time = new Date().toISOString();
const answer = {
  id: itemId(CONSTANT_ITEM),
  value: CONSTANT_ITEM,
  type: 'Double',
  status: 'Good',
  statusCode: 0,
  sourceTimestamp: time,
  serverTimestamp: time,
};

const app = Fastify();
app.get('/readyz', () => 'ok');
app.get('/api/v1/nodes/:id/value', () => answer);
await app.listen({ host: '127.0.0.1', port: Number(process.argv.at(-1)) });
