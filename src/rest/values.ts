import { Type } from '@sinclair/typebox';
import { readValue, readValues } from '../address-space/read-values.js';
import type { Routes } from './routes.js';
import { Batch, Input, ItemError, NodeId, valueFields } from './schemas.js';

const tags = ['Values'];

const VariableId = NodeId("A Variable's id.", 'nsu=urn:uagate:demo;s=Oven.Setpoint');

const ValueOfNode = Type.Object(
  { id: VariableId, ...valueFields, error: Type.Optional(ItemError) },
  { title: 'ValueOfNode', description: "A node's value, with its quality and time." },
);

const readFields = {
  maxAge: Type.Optional(
    Type.Number({
      minimum: 0,
      description: "Accept a value from the server's cache that is up to this many ms old.",
    }),
  ),
  indexRange: Type.Optional(
    Type.String({ description: 'A part of an array: `2`, `0:9`, or `0:1,2:3` in a matrix.' }),
  ),
};

export const valueRoutes: Routes = async (app) => {
  app.get(
    '/nodes/:id/value',
    {
      schema: {
        operationId: 'readValue',
        tags,
        summary: 'Read a value',
        params: Type.Object({ id: VariableId }),
        querystring: Input(readFields),
        response: { 200: ValueOfNode },
      },
    },
    ({ ua, params, query }) => readValue(ua, params.id, query),
  );

  app.post(
    '/values/read',
    {
      schema: {
        operationId: 'readValues',
        tags,
        summary: 'Read many values at once',
        body: Input({ ids: Type.Array(VariableId), ...readFields }),
        response: { 200: Batch(ValueOfNode, 'A value for each id, in order.') },
      },
    },
    async ({ ua, body }) => ({ items: await readValues(ua, body.ids, body) }),
  );
};
