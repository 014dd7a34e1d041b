import { get } from 'node:http';
import WebSocket from 'ws';

// The leanest clients of both protocols, because the load shares the cores with the gateway. Each
// hands on the text that it receives, and returns the function that closes it.

export function overEventStream(url, ids, receive) {
  const query = new URLSearchParams(ids.map((id) => ['id', id]));
  const request = get(`${url}/api/v1/values/stream?${query}`, { agent: false }, (answer) => {
    let rest = '';
    answer.setEncoding('latin1').on('data', (chunk) => {
      const text = rest + chunk;
      const end = text.lastIndexOf('\n') + 1;
      rest = text.slice(end);
      receive(text.slice(0, end));
    });
  });
  return () => request.on('error', () => {}).destroy();
}

export function overGraphql(url, ids, receive) {
  const socket = new WebSocket(`${url}/graphql`, 'graphql-transport-ws');
  const send = (message) => socket.send(JSON.stringify(message));
  const query = 'subscription ($ids: [ID!]!) { valueChanged(ids: $ids) { id value status } }';
  socket.on('open', () => send({ type: 'connection_init' }));
  socket.once('message', () => {
    send({ type: 'subscribe', id: '1', payload: { query, variables: { ids } } });
    socket.on('message', (message) => receive(message.latin1Slice()));
  });
  return () => socket.terminate();
}
