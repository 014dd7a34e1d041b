import type { GraphQLSchema } from 'graphql';
import type { Gateway } from '../../http/gateway.js';

/** Serves the core schema plus the server's types, and keeps it current. Returns how to stop. */
export function keepSchemaTyped(
  gateway: Gateway,
  core: GraphQLSchema,
  serve: (schema: GraphQLSchema) => void,
): () => void {
  return () => undefined;
}
