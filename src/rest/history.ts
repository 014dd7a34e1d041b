import { Type } from '@sinclair/typebox';
import { readHistory } from '../address-space/history/read-history.js';
import type { Routes } from './routes.js';
import { Input, NodeId, pageFields, PageOf, Value } from './schemas.js';

const time = (description: string, example: string) =>
  Type.Optional(Type.String({ description, examples: [example] }));

export const historyRoutes: Routes = async (app) => {
  app.get(
    '/nodes/:id/history',
    {
      schema: {
        operationId: 'readHistory',
        tags: ['History'],
        summary: "A Variable's past values, raw or aggregated",
        description: 'Oldest first, or newest first where `start` is later than `end`.',
        params: Type.Object({
          id: NodeId("A Variable's id.", 'nsu=urn:uagate:demo;s=Oven.Temperature'),
        }),
        querystring: Input({
          start: time(
            'Included. ISO 8601 with a zone. Default: the oldest value.',
            '2026-01-05T08:00:00Z',
          ),
          end: time('Not included. Default: the newest value.', '2036-01-05T08:00:00Z'),
          aggregate: Type.Optional(
            Type.String({
              description:
                "An aggregate's name or id, such as Average, Minimum or Count. Needs `start`.",
              examples: ['Average'],
            }),
          ),
          interval: Type.Optional(
            Type.Integer({
              minimum: 1,
              description: 'Milliseconds for each aggregated value. Default: the whole span.',
              examples: [60_000],
            }),
          ),
          ...pageFields,
        }),
        response: { 200: PageOf(Value, 'The values, each exactly once across the pages.') },
      },
    },
    ({ ua, params, query }) => readHistory(ua, params.id, query),
  );
};
