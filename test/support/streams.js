import { EventSource } from 'eventsource';
import { createClient } from 'graphql-ws';
import WebSocket from 'ws';
import { waitFor } from './wait.js';

/** What a stream has brought, in order. */
class Inbox {
  items = [];
  #read = 0;

  /** The next item that fits. Those before it are passed over. */
  async next(fits = () => true) {
    const find = () => this.items.findIndex((item, index) => index >= this.#read && fits(item)) + 1;
    this.#read = await waitFor(find, `an item for which ${fits}`).catch((error) => {
      throw new Error(`${error.message} The last were: ${JSON.stringify(this.items.slice(-3))}`);
    });
    return this.items[this.#read - 1];
  }
}

export function streamUrl(gateway, path, query = {}) {
  const pairs = Object.entries(query).flatMap(([name, value]) =>
    [value].flat().map((item) => [name, item]),
  );
  return `${gateway.url}/api/v1${path}?${new URLSearchParams(pairs)}`;
}

/** A real EventSource, with an inbox for each name of event. `failure` has its own errors. */
export function openEventSource(t, gateway, path, query) {
  const source = new EventSource(streamUrl(gateway, path, query));
  const stream = { failure: new Inbox(), close: () => source.close() };
  t.teardown(stream.close);
  for (const name of ['value', 'state', 'event', 'modelChange', 'end']) {
    stream[name] = new Inbox();
    source.addEventListener(name, ({ data }) => stream[name].items.push(JSON.parse(data)));
  }
  source.addEventListener('error', ({ code }) => stream.failure.items.push({ code }));
  return stream;
}

/** A real graphql-ws client on a socket of its own. */
export function openSocket(t, gateway, { headers, ...options } = {}) {
  const client = createClient({
    url: `${gateway.url.replace('http', 'ws')}/graphql`,
    webSocketImpl: class extends WebSocket {
      constructor(url, protocol) {
        super(url, protocol, { headers });
      }
    },
    retryAttempts: 0,
    // Keeps the socket when its last subscription ends.
    lazy: false,
    onNonLazyError() {},
    ...options,
  });
  const close = () => Promise.resolve(client.dispose()).catch(() => {});
  t.teardown(close);
  return {
    client,
    close,
    /** An inbox of the root field's values. Its `failure` gets errors and close events. */
    subscribe(query, variables) {
      const inbox = Object.assign(new Inbox(), { failure: new Inbox() });
      inbox.close = client.subscribe(
        { query, variables },
        {
          next: ({ data, errors }) =>
            errors ? inbox.failure.items.push(errors) : inbox.items.push(Object.values(data)[0]),
          error: (error) => inbox.failure.items.push(error),
          complete() {},
        },
      );
      return inbox;
    },
  };
}

export const VALUE_CHANGED = `subscription ($ids: [ID!]!, $samplingInterval: Float, $deadband: Float) {
  valueChanged(ids: $ids, samplingInterval: $samplingInterval, deadband: $deadband) {
    id value status skipped error { code }
  }
}`;

/** The same values through each API: an inbox with `close()`. */
export const WATCHERS = {
  REST(t, gateway, ids, options) {
    const { value, close } = openEventSource(t, gateway, '/values/stream', { id: ids, ...options });
    return Object.assign(value, { close });
  },
  GraphQL: (t, gateway, ids, options) =>
    openSocket(t, gateway).subscribe(VALUE_CHANGED, { ids, ...options }),
};

export async function metric(gateway, name) {
  const { body } = await gateway.request('GET', '/metrics');
  return Number(new RegExp(`^uagate_${name} (\\S+)$`, 'm').exec(body)[1]);
}
