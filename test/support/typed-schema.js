import { buildClientSchema, getIntrospectionQuery } from 'graphql';
import { startGateway } from './gateway.js';
import { waitFor } from './wait.js';

/** How often a gateway has begun to serve new types. */
export const typedBuilds = ({ logs }) => logs.filter((entry) => 'objectTypes' in entry).length;

export const warningsOf = ({ logs }) =>
  logs.filter(({ level }) => level === 40).map(({ msg }) => msg);

/** Starts a gateway, and waits until it serves the server's types. */
export async function startTypedGateway(t, endpoint, settings = {}) {
  return untilTyped(await startGateway(t, endpoint, { typedSchema: true, ...settings }));
}

export async function untilTyped(api) {
  const failure = () => warningsOf(api).find((message) => message.includes('failed to load'));
  await waitFor(() => typedBuilds(api) > 0 || failure(), 'the typed schema', {
    timeoutMs: 400_000,
  });
  if (failure()) throw new Error(failure());
  return api;
}

/** The schema as a client learns it. */
export async function servedSchema(api) {
  return buildClientSchema(await dataOf(api, getIntrospectionQuery()));
}

export async function dataOf(api, query, variables) {
  const { data, errors } = await api.graphql(query, variables);
  if (errors) throw new Error(JSON.stringify(errors));
  return data;
}
