import { StatusCodes } from 'node-opcua-client';
import type { Json } from '../../common/json.js';

/** A value as both APIs show it. */
export interface Value {
  /** Null whenever the status is Bad. */
  value: Json;
  /** The built-in type's name; null where there is no value. */
  type: string | null;
  status: string;
  statusCode: number;
  sourceTimestamp: string | null;
  serverTimestamp: string | null;
}

/** Stands in for a value that could not be had. */
export function badValue(status: Extract<keyof typeof StatusCodes, `Bad${string}`>): Value {
  return {
    value: null,
    type: null,
    status,
    statusCode: StatusCodes[status].value,
    sourceTimestamp: null,
    serverTimestamp: null,
  };
}
