import { getOperationAST, OperationTypeNode, parse } from 'graphql';
import { createClient, type SubscribePayload } from 'graphql-ws';
import { socketUrl, urlOf, type Api } from '../api/api.js';

type Fetcher = (
  operation: SubscribePayload,
  options?: { headers?: Record<string, string> },
) => Promise<unknown> | AsyncIterable<unknown>;

/** Subscriptions go over a WebSocket and the rest over HTTP. A header from the editor wins. */
export function fetcherOf(api: Api): Fetcher {
  return (operation, { headers: edited = {} } = {}) => {
    const headers = new Headers({ 'content-type': 'application/json', ...api.credentials });
    for (const [name, value] of Object.entries(edited)) headers.set(name, value);

    if (isSubscription(operation)) {
      const connectionParams = { authorization: headers.get('authorization') };
      return createClient({ url: socketUrl(), connectionParams }).iterate(operation);
    }
    const request = { method: 'POST', headers, body: JSON.stringify(operation) };
    return fetch(urlOf('graphql'), request).then((answer) => answer.json());
  };
}

/** GraphiQL offers its own parse of the query, but that lags behind the editor. */
function isSubscription({ query, operationName }: SubscribePayload): boolean {
  try {
    const { operation } = getOperationAST(parse(query), operationName) ?? {};
    return operation === OperationTypeNode.SUBSCRIPTION;
  } catch {
    return false;
  }
}
