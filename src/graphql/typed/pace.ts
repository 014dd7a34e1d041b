import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Scope } from '../../common/scope.js';

/** Awaited between the steps of long work, so that requests are served meanwhile. */
export type Pace = () => Promise<void>;

const SLICE_MS = 10;

export function paceWithin(scope: Scope): Pace {
  let sliceStart = performance.now();
  return async () => {
    if (performance.now() - sliceStart < SLICE_MS) return;
    await nextTurn();
    scope.throwIfEnded();
    sliceStart = performance.now();
  };
}
