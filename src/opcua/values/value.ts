import { StatusCodes } from 'node-opcua-client';
import type { Json } from '../../common/json.js';

/** A value as both APIs show it. */
export interface Value {
  /** Null whenever the status is Bad. */
  value: Json;
  /** The built-in type's name; null where there is no value. */
  type: string | null;
  /** A structure's DataType, which may be a subtype of its Variable's. */
  structureTypeId?: string;
  status: string;
  statusCode: number;
  sourceTimestamp: string | null;
  serverTimestamp: string | null;
}

export type BadStatus = Extract<keyof typeof StatusCodes, `Bad${string}`>;

/** Stands in for a value that could not be had. */
export function badValue(status: BadStatus): Value {
  return {
    value: null,
    type: null,
    status,
    statusCode: StatusCodes[status].value,
    sourceTimestamp: null,
    serverTimestamp: null,
  };
}
