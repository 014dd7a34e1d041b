import { readFileSync } from 'node:fs';
import {
  buildClientSchema,
  buildSchema,
  getIntrospectionQuery,
  lexicographicSortSchema,
  printSchema,
} from 'graphql';
import { auditServer } from 'graphql-http';
import t from 'tap';
import { startGateway } from './support/gateway.js';
import { startServer } from './support/server.js';

const { endpoint } = await startServer(t);
const api = await startGateway(t, endpoint);
const schema = buildSchema(readFileSync('schema.graphql', 'utf8'));
const openApi = JSON.parse(readFileSync('openapi/openapi.json', 'utf8'));

await t.test('openapi/openapi.json is what the service serves', async (t) => {
  const { body } = await api.request('GET', '/openapi.json');
  t.strictSame(body, openApi, 'run `npm run openapi` after changing a route');
  t.equal(openApi.openapi, '3.1.0');
  const operations = Object.values(openApi.paths).flatMap(Object.values);
  const lacking = operations.filter(
    (one) => !(one.operationId && one.summary && one.responses[400]),
  );
  t.strictSame(lacking, [], 'each operation has an id, a summary and error answers');
  t.match((await api.request('GET', '/docs')).body, 'swagger-ui');
});

await t.test('schema.graphql is what the service serves', async (t) => {
  const print = (one) => printSchema(lexicographicSortSchema(one));
  const { data } = await api.graphql(getIntrospectionQuery({ oneOf: true }));
  t.equal(print(buildClientSchema(data)), print(schema));
});

await t.test('schema.graphql documents every type, field and argument', async (t) => {
  const undocumented = Object.values(schema.getTypeMap())
    .filter((type) => type.astNode)
    .flatMap((type) => {
      const members = type.getValues?.() ?? Object.values(type.getFields?.() ?? {});
      return [type, ...members, ...members.flatMap((member) => member.args ?? [])]
        .filter((part) => !part.description)
        .map((part) => `${type.name}: ${part.name}`);
    });
  t.strictSame(undocumented, []);
});

await t.test('every audit of GraphQL over HTTP passes', async (t) => {
  const results = await auditServer({ url: `${api.url}/graphql` });
  t.ok(results.length >= 60);
  t.strictSame(
    results.filter(({ status }) => status !== 'ok').map(({ name, reason }) => `${name}: ${reason}`),
    [],
  );
});

await t.test('a compiled document still runs the operation that is named', async (t) => {
  const text = 'query A { node(id: "i=85") { id } } query B { node(id: "i=86") { id } }';
  for (let round = 0; round < 6; round++) await api.graphql(text, {}, 'A');
  for (let round = 0; round < 6; round++) {
    t.strictSame(await api.graphql(text, {}, 'B'), { data: { node: { id: 'i=86' } } });
  }
  t.match((await api.graphql(text)).errors, [{ message: /operation name/ }]);
});
