import { getOperationAST, OperationTypeNode, type DocumentNode } from 'graphql';
import { createClient, type SubscribePayload } from 'graphql-ws';
import { socketUrl, urlOf, type Api } from '../api/api.js';

type Fetcher = (
  operation: SubscribePayload,
  options?: { headers?: Record<string, string>; documentAST?: DocumentNode },
) => Promise<unknown> | AsyncIterable<unknown>;

/** Subscriptions go over a WebSocket and the rest over HTTP. A header from the editor wins. */
export function fetcherOf(api: Api): Fetcher {
  return (operation, { headers: edited = {}, documentAST } = {}) => {
    const headers = new Headers({ 'content-type': 'application/json', ...api.credentials });
    for (const [name, value] of Object.entries(edited)) headers.set(name, value);

    const kind = documentAST && getOperationAST(documentAST, operation.operationName)?.operation;
    if (kind === OperationTypeNode.SUBSCRIPTION) {
      const connectionParams = { authorization: headers.get('authorization') };
      return createClient({ url: socketUrl(), connectionParams }).iterate(operation);
    }
    const request = { method: 'POST', headers, body: JSON.stringify(operation) };
    return fetch(urlOf('graphql'), request).then((answer) => answer.json());
  };
}
