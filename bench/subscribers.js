import { get } from 'node:http';
import WebSocket from 'ws';

// The leanest clients of both protocols, because the load shares the cores with the gateway. Each
// hands on the bytes that arrive without parsing them, and returns the function that closes it.

export function overEventStream(url, ids, receive) {
  const query = new URLSearchParams(ids.map((id) => ['id', id]));
  const request = get(`${url}/api/v1/values/stream?${query}`, { agent: false }, (answer) =>
    answer.on('data', inWholeObjects(receive)),
  );
  return () => request.on('error', () => {}).destroy();
}

export function overGraphql(url, ids, receive) {
  const socket = new WebSocket(`${url}/graphql`, 'graphql-transport-ws');
  const send = (message) => socket.send(JSON.stringify(message));
  const query = 'subscription ($ids: [ID!]!) { valueChanged(ids: $ids) { id value status } }';
  socket.on('open', () => send({ type: 'connection_init' }));
  socket.once('upgrade', ({ socket: connection }) =>
    socket.once('message', () => {
      connection.removeAllListeners('data').on('data', inWholeObjects(receive));
      send({ type: 'subscribe', id: '1', payload: { query, variables: { ids } } });
    }),
  );
  return () => socket.terminate();
}

/** Holds back what follows a chunk's last brace, so that no value is cut in two. */
function inWholeObjects(receive) {
  let rest = '';
  return (chunk) => {
    const text = rest + chunk.toString('latin1');
    const end = text.lastIndexOf('}') + 1;
    rest = text.slice(end);
    receive(text.slice(0, end));
  };
}
