import type { UAVariable } from 'node-opcua-address-space';
import type { DataType } from 'node-opcua-client';

/** Moves some of the plant's values on to the given time, in milliseconds since 1970. */
export type Step = (now: number) => void;

const STEP_MS = 250;

/** Runs the steps until the function it returns is called. */
export function simulate(steps: Step[]): () => void {
  const timer = setInterval(() => {
    const now = Date.now();
    for (const step of steps) step(now);
  }, STEP_MS);
  return () => clearInterval(timer);
}

/** Sets a measured value, unless a client has deleted its node. */
export function measure(variable: UAVariable, dataType: DataType, value: number, at?: Date): void {
  if (!variable.isDisposed()) variable.setValueFromSource({ dataType, value }, undefined, at);
}

/** Swings between -1 and 1. */
export const wave = (now: number, periodMs: number): number =>
  Math.sin((2 * Math.PI * now) / periodMs);

export const toHundredths = (value: number): number => Math.round(value * 100) / 100;
