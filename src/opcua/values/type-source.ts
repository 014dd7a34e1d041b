import {
  LocalizedText,
  NodeId as WireNodeId,
  QualifiedName,
  type DataValue,
} from 'node-opcua-client';
import {
  EnumDefinition,
  EnumField,
  EnumValueType,
  StructureDefinition,
  StructureType,
} from 'node-opcua-types';
import { GatewayError } from '../../common/errors.js';
import { at } from '../../common/lists.js';
import type { Scope } from '../../common/scope.js';
import { Batcher } from '../batcher.js';
import { BrowseService, type BrowseOperation, type BrowseResult } from '../browse.js';
import type { NodeSummary } from '../node-class.js';
import type { NodeId } from '../node-id.js';
import { readService, type Attribute, type ReadOperation } from '../read.js';
import type { Session } from '../session.js';
import { Ids } from '../standard-ids.js';
import { errorFromStatus, statusName } from '../status.js';
import type { DataTypeInfo, Field, NamedValue } from './data-type.js';
import { int64Of } from './numbers.js';
import { OPTION_SET } from './standard-data-types.js';

const MAX_TYPE_DEPTH = 32;
const DEFAULT_BINARY = 'Default Binary';
const NAME_LISTS = ['EnumValues', 'EnumStrings', 'OptionSetValues'];

/** Says nothing about the type, so it must not be remembered as the answer. */
const TRY_LATER = /^Bad(Timeout|.*TooBusy|ResourceUnavailable|OutOfMemory|.*Communication|Waiting)/;

type Known = (id: NodeId) => DataTypeInfo | undefined;

/** Asks the server about one DataType at a time. */
export class TypeSource {
  readonly #session: Session;
  // Lanes of its own: a server that is slow to tell its types must not hold up reads of values.
  readonly #reads: Batcher<ReadOperation, DataValue>;
  readonly #browses: Batcher<BrowseOperation, BrowseResult>;

  constructor(session: Session) {
    this.#session = session;
    this.#reads = new Batcher(readService(session));
    this.#browses = new Batcher(new BrowseService(session));
  }

  async load(scope: Scope, id: NodeId, known: Known, depth = 0): Promise<DataTypeInfo> {
    const [[name, isAbstract, definition], [parent]] = await Promise.all([
      this.#read(scope, id, ['BrowseName', 'IsAbstract', 'DataTypeDefinition']),
      this.#targets(scope, id, 'inverse', Ids.HasSubtype),
    ]);
    if (parent?.nodeClass !== 'DataType' || depth > MAX_TYPE_DEPTH) {
      throw new GatewayError('NOT_FOUND', `The server does not have ${id} among its DataTypes.`);
    }
    const base = known(parent.id) ?? (await this.load(scope, parent.id, known, depth + 1));
    const type: DataTypeInfo = {
      ...base,
      id,
      name: (name instanceof QualifiedName && name.name) || id,
      isAbstract: base.builtInType === 'Variant',
      chain: [id, ...base.chain],
    };
    if (type.builtInType === 'ExtensionObject') {
      type.isAbstract = isAbstract === true;
      Object.assign(type, await this.#layoutOf(scope, type, definition));
    }
    if (type.chain.includes(Ids.Enumeration)) {
      type.enumValues = (await this.#namedValues(scope, id, definition)) ?? base.enumValues;
    } else if (/^(Byte|UInt)/.test(type.builtInType) || type.chain.includes(OPTION_SET)) {
      type.bits = (await this.#namedValues(scope, id, definition)) ?? base.bits;
    }
    return type;
  }

  /** The DataType whose binary encoding this is, if the server tells. */
  async ownerOf(scope: Scope, encodingId: NodeId): Promise<NodeId | undefined> {
    const [[name, definition], [owner]] = await Promise.all([
      this.#read(scope, encodingId, ['BrowseName', 'DataTypeDefinition']),
      this.#targets(scope, encodingId, 'inverse', Ids.HasEncoding),
    ]);
    // Some servers label a structure with its DataType, where its encoding belongs.
    if (definition instanceof StructureDefinition) return encodingId;
    return name instanceof QualifiedName && /xml|json/i.test(name.name ?? '')
      ? undefined
      : owner?.id;
  }

  async dataTypeOf(scope: Scope, variableId: NodeId): Promise<NodeId | undefined> {
    const [dataType] = await this.#read(scope, variableId, ['DataType']);
    return dataType instanceof WireNodeId ? this.#session.namespaces.fromWire(dataType) : undefined;
  }

  async #layoutOf(
    scope: Scope,
    { id, chain, fields: inherited }: DataTypeInfo,
    definition: unknown,
  ): Promise<Partial<DataTypeInfo>> {
    if (!(definition instanceof StructureDefinition)) {
      if (!chain.includes(OPTION_SET)) return { fields: null, encodingId: null };
      return { encodingId: await this.#browseEncoding(scope, id) };
    }
    const { structureType: kind, defaultEncodingId } = definition;
    const ids = [defaultEncodingId, ...(definition.fields ?? []).map(({ dataType }) => dataType)];
    if (ids.some(({ namespace }) => namespace >= this.#session.namespaces.uris.length)) {
      await this.#session.refreshNamespaces();
    }
    const own = this.#fieldsOf(definition);
    // A definition should repeat its supertype's fields, but not every server's does.
    const omitted = inherited?.filter(({ name }) => !own.some((field) => field.name === name));
    const { namespaces } = this.#session;
    const stated = defaultEncodingId.isEmpty() ? null : namespaces.fromWire(defaultEncodingId);
    return {
      fields: [...(omitted ?? []), ...own],
      isUnion: kind === StructureType.Union || kind === StructureType.UnionWithSubtypedValues,
      encodingId: (await this.#browseEncoding(scope, id)) ?? stated,
    };
  }

  #fieldsOf({ fields, structureType }: StructureDefinition): Field[] {
    // OPC 10000-3 §8.51: in these two kinds, IsOptional says that subtypes are allowed.
    const isSubtyped =
      structureType === StructureType.StructureWithSubtypedValues ||
      structureType === StructureType.UnionWithSubtypedValues;
    return (fields ?? []).map((field) => ({
      name: field.name ?? '',
      description: field.description.text || null,
      dataTypeId: field.dataType.isEmpty()
        ? Ids.BaseDataType
        : this.#session.namespaces.fromWire(field.dataType),
      valueRank: field.valueRank < 0 ? -1 : Math.max(field.valueRank, 1),
      // asyncua gives every array field the dimensions [1], and means no limit by it.
      arrayDimensions: field.arrayDimensions?.some((length) => length > 1)
        ? [...field.arrayDimensions]
        : null,
      isOptional: field.isOptional && structureType === StructureType.StructureWithOptionalFields,
      allowsSubtypes: field.isOptional && isSubtyped,
    }));
  }

  async #browseEncoding(scope: Scope, id: NodeId): Promise<NodeId | null> {
    const encodings = await this.#targets(scope, id, 'forward', Ids.HasEncoding);
    return encodings.find(({ browseName }) => browseName === DEFAULT_BINARY)?.id ?? null;
  }

  /** From the definition or, on servers older than 1.04, from a Property. */
  async #namedValues(scope: Scope, id: NodeId, definition: unknown): Promise<NamedValue[] | null> {
    let list: unknown = definition instanceof EnumDefinition ? definition.fields : undefined;
    if (!Array.isArray(list) || list.length === 0) {
      const properties = await this.#targets(scope, id, 'forward', Ids.HasProperty);
      const property = properties.find(({ browseName }) => NAME_LISTS.includes(browseName));
      if (property) [list] = await this.#read(scope, property.id, ['Value']);
    }
    const values = Array.isArray(list) ? list.flatMap(namedValue) : [];
    return values.length > 0 ? values : null;
  }

  async #read(scope: Scope, id: NodeId, attributes: readonly Attribute[]): Promise<unknown[]> {
    const operations = attributes.map((attribute) => ({ id, attribute }));
    const results = await this.#reads.run(scope, operations);
    return results.map(({ statusCode, value }): unknown => {
      const status = statusName(statusCode);
      if (TRY_LATER.test(status)) throw errorFromStatus(status, `load the DataType ${id}`);
      return statusCode.isBad() ? null : value.value;
    });
  }

  async #targets(
    scope: Scope,
    id: NodeId,
    direction: 'forward' | 'inverse',
    referenceTypeId: NodeId,
  ): Promise<NodeSummary[]> {
    const results = await this.#browses.run(scope, [{ id, direction, referenceTypeId }]);
    return at(results, 0).references.map(({ target }) => target);
  }
}

function namedValue(entry: unknown, index: number): NamedValue[] {
  if (entry instanceof LocalizedText) {
    return entry.text ? [{ name: entry.text, value: index, description: null }] : [];
  }
  if (!(entry instanceof EnumValueType)) return [];
  return [
    {
      name: (entry instanceof EnumField && entry.name) || (entry.displayName.text ?? ''),
      value: Number(int64Of(entry.value, 'Int64')),
      description: entry.description.text || null,
    },
  ];
}
