import {
  DataType,
  LocalizedText,
  NodeId as WireNodeId,
  QualifiedName,
  type DataValue,
} from 'node-opcua-client';
import type { Json } from '../../common/json.js';
import type { Scope } from '../../common/scope.js';
import type { Session } from '../session.js';
import { statusName } from '../status.js';
import type { Value } from './value.js';

/** Turns the server's values into their JSON forms. */
export class ValueCodec {
  readonly #session: Session;

  constructor(session: Session) {
    this.#session = session;
  }

  decode(scope: Scope, dataValues: readonly DataValue[]): Value[] | Promise<Value[]> {
    return dataValues.map(({ value, statusCode, sourceTimestamp, serverTimestamp }) => ({
      value: statusCode.isBad() ? null : this.#toJson(value.value),
      type: value.dataType === DataType.Null ? null : DataType[value.dataType],
      status: statusName(statusCode),
      statusCode: statusCode.value,
      sourceTimestamp: sourceTimestamp?.toISOString() ?? null,
      serverTimestamp: serverTimestamp?.toISOString() ?? null,
    }));
  }

  #toJson(value: unknown): Json {
    const { namespaces } = this.#session;
    if (value instanceof WireNodeId) return namespaces.fromWire(value);
    if (value instanceof LocalizedText) return { text: value.text, locale: value.locale ?? null };
    if (value instanceof QualifiedName) {
      return { name: value.name ?? '', namespace: namespaces.uriOf(value.namespaceIndex) };
    }
    if (Array.isArray(value) || value instanceof Uint32Array) {
      return Array.from<unknown>(value).map((item) => this.#toJson(item));
    }
    return JSON.parse(JSON.stringify(value ?? null)) as Json;
  }
}
