import { setTimeout as sleep } from 'node:timers/promises';
import { demo, nodePath } from '../support/gateway.js';
import { waitFor } from '../support/wait.js';

/** The size to give the fixture `many`. */
export const COUNT = 200;
const CLIENTS = 8;
const RETRY_AFTER_MS = 50;
const HONEST_FAILURES = ['UNAVAILABLE', 'TIMEOUT', 'OUTCOME_UNKNOWN'];

const idOf = (index) => demo(`Many.${index}`);

/** Each gives the error's code, or whether the answer is right. Many.<i> always holds i. */
const OPERATIONS = {
  async read(gateway, index) {
    const { body } = await gateway.get(nodePath(idOf(index), '/value'));
    return body.code ?? body.value === index;
  },
  async write(gateway, index) {
    const { status, body } = await gateway.put(nodePath(idOf(index), '/value'), { value: index });
    return body.code ?? status === 200;
  },
  async batch(gateway, index) {
    const indexes = Array.from({ length: 20 }, (_, offset) => (index + offset) % COUNT);
    const { body } = await gateway.post('/values/read', { ids: indexes.map(idOf) });
    const failed = body.code ?? body.items.find(({ error }) => error)?.error.code;
    return failed ?? indexes.every((expected, at) => body.items[at].value === expected);
  },
  async graphql(gateway, index) {
    const query = `{ node(id: "${idOf(index)}") { browseName ... on VariableNode { value { value } } } }`;
    const { data, errors } = await gateway.graphql(query);
    if (errors) return errors[0].extensions.code;
    return data.node.value.value === index && data.node.browseName === `Item${index}`;
  },
};

/** Reads and writes without pause until `stop`, and notes every answer that is not honest. */
export function startLoad(t, gateway) {
  const outcome = { problems: [], served: 0, refused: 0, slowestMs: 0 };
  const operations = Object.entries(OPERATIONS);
  let isRunning = true;

  async function client(number) {
    const [name, operation] = operations[number % operations.length];
    for (let index = number; isRunning; index = (index + 7) % COUNT) {
      const since = performance.now();
      const result = await operation(gateway, index).catch((error) => error.message);
      outcome.slowestMs = Math.max(outcome.slowestMs, Math.round(performance.now() - since));
      if (result === true) outcome.served++;
      else if (HONEST_FAILURES.includes(result)) outcome.refused++;
      else if (outcome.problems.length < 10) outcome.problems.push(`${name} ${index}: ${result}`);
      if (result !== true) await sleep(RETRY_AFTER_MS);
    }
  }

  const clients = Promise.all(Array.from({ length: CLIENTS }, (_, number) => client(number)));
  async function stop() {
    isRunning = false;
    await clients;
    return outcome;
  }
  t.teardown(stop);
  return {
    stop,
    untilServed(more) {
      const goal = outcome.served + more;
      return waitFor(() => outcome.served >= goal, 'the load to be served');
    },
  };
}
