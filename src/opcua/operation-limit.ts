import { hasCode } from '../common/errors.js';

/** Where a server has no limit of its own: large enough to be cheap, small enough to be fair. */
const LARGEST_CALL = 2500;
const TOO_LARGE = new Set([
  'BadRequestTooLarge',
  'BadResponseTooLarge',
  'BadEncodingLimitsExceeded',
  'BadTcpMessageTooLarge',
]);

/** How many operations one call of a service may hold: what the server says, then what it does. */
export class OperationLimit {
  #known: number | null;

  /** `advertised` is null where the server names no limit. */
  constructor(advertised: number | null) {
    this.#known = advertised;
  }

  get known(): number | null {
    return this.#known;
  }

  get size(): number {
    return Math.min(this.#known ?? LARGEST_CALL, LARGEST_CALL);
  }

  /** Sends the operations in turn in calls that fit, halving a call that is refused for its size. */
  async inCalls<Operation, Result>(
    operations: readonly Operation[],
    send: (call: readonly Operation[]) => Promise<Result[]>,
  ): Promise<Result[]> {
    let results: Result[] = [];
    let size = this.size;
    while (results.length < operations.length) {
      const call = operations.slice(results.length, results.length + size);
      try {
        const answers = await send(call);
        if (answers.length !== call.length) {
          throw new Error(`Expected ${call.length} results from a call, got ${answers.length}.`);
        }
        results = results.length === 0 ? answers : results.concat(answers);
      } catch (error) {
        const status = hasCode(error, 'UPSTREAM_ERROR') ? (error.facts.uaStatus ?? '') : '';
        const tooMany = status === 'BadTooManyOperations';
        if (call.length === 1 || !(tooMany || TOO_LARGE.has(status))) throw error;
        size = Math.ceil(call.length / 2);
        // A message's size depends on its values, so only a count is worth remembering.
        if (tooMany) this.#known = Math.min(size, this.size);
      }
    }
    return results;
  }
}
