import type { FastifyReply, FastifyRequest } from 'fastify';
import { getOperationAST, OperationTypeNode, parse, type ExecutionResult } from 'graphql';
import type { MercuriusContext } from 'mercurius';
import { GatewayError } from '../common/errors.js';
import { isJsonObject, type JsonObject } from '../common/json.js';
import type { Gateway } from '../http/gateway.js';
import { parseJson } from '../http/json-body.js';
import type { GraphqlContext } from './context.js';
import { formatErrors } from './errors.js';
import { MAX_TOKENS } from './size-rule.js';

interface Parameters {
  query: string;
  operationName: string | undefined;
  variables: JsonObject;
}

const RESPONSE_TYPE = 'application/graphql-response+json';

/** GraphQL over HTTP as its specification has it, which Mercurius's own routes do not follow. */
export async function answerOverHttp(
  gateway: Gateway,
  request: FastifyRequest,
  reply: FastifyReply,
): Promise<unknown> {
  const knowsStatuses = request.headers.accept?.includes(RESPONSE_TYPE) ?? false;
  reply.type(`${knowsStatuses ? RESPONSE_TYPE : 'application/json'}; charset=utf-8`);
  let parameters: Parameters;
  try {
    parameters = readParameters(gateway, request);
  } catch (error) {
    reply.code(400);
    return { errors: formatErrors([error], request) };
  }
  if (request.method !== 'POST' && !isQuery(parameters)) {
    reply.code(405).header('allow', 'POST');
    const error = new GatewayError('INVALID_INPUT', 'Only a query can be sent by GET. Use POST.');
    return { errors: formatErrors([error], request) };
  }

  const { data, errors } = await run(gateway, request, parameters);
  if (data === undefined && knowsStatuses) reply.code(400);
  return errors ? { data, errors: formatErrors(errors, request) } : { data };
}

async function run(
  gateway: Gateway,
  request: FastifyRequest,
  { query, variables, operationName }: Parameters,
): Promise<{ data?: ExecutionResult['data']; errors?: readonly unknown[] }> {
  const { ua, principal } = request;
  const context: GraphqlContext = { gateway, ua, principal, request, openStream: needsSocket };
  // Mercurius keeps one compiled operation per text, so each operation gets a text of its own.
  const source = operationName ? `${query}\n#${JSON.stringify(operationName)}` : query;
  try {
    const mercuriusContext = context as unknown as MercuriusContext;
    return await request.server.graphql(source, mercuriusContext, variables, operationName);
  } catch (error) {
    return { errors: (error as { errors?: unknown[] }).errors ?? [error] };
  }
}

export function needsSocket(): never {
  throw new GatewayError(
    'INVALID_INPUT',
    'A subscription needs a WebSocket to /graphql with the graphql-transport-ws protocol.',
  );
}

function readParameters({ settings }: Gateway, request: FastifyRequest): Parameters {
  const isPost = request.method === 'POST';
  const given = isPost ? request.body : request.query;
  const { query, operationName, ...maps } = isJsonObject(given) ? given : ({} as JsonObject);
  const refuse = (detail: string): never => {
    throw new GatewayError('INVALID_INPUT', detail);
  };
  const readMap = (name: string): JsonObject => {
    const text = maps[name];
    const map =
      (!isPost && typeof text === 'string' ? parseJson(text, settings, name) : text) ?? {};
    return isJsonObject(map) ? map : refuse(`"${name}" must be an object.`);
  };
  readMap('extensions');
  return {
    query: typeof query === 'string' ? query : refuse('Send the GraphQL text as "query".'),
    operationName:
      typeof operationName === 'string' || operationName === undefined || operationName === null
        ? operationName || undefined
        : refuse('"operationName" must be a string.'),
    variables: readMap('variables'),
  };
}

function isQuery({ query, operationName }: Parameters): boolean {
  try {
    const operation = getOperationAST(
      parse(query, { maxLexicalTokens: MAX_TOKENS }),
      operationName,
    );
    return !operation || operation.operation === OperationTypeNode.QUERY;
  } catch {
    // Mercurius also takes a document as JSON, which is no way to send a mutation by GET.
    return !query.includes('"kind"');
  }
}
