import {
  assertInterfaceType,
  assertObjectType,
  extendSchema,
  Kind,
  parse,
  parseType,
  type DefinitionNode,
  type FieldDefinitionNode,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  type InputValueDefinitionNode,
  type NameNode,
  type StringValueNode,
  type TypeNode,
} from 'graphql';
import type { GraphqlContext } from '../context.js';

export type Resolver<Source, Arguments = unknown> = (
  source: Source,
  args: Arguments,
  context: GraphqlContext,
  info: GraphQLResolveInfo,
) => unknown;

export interface FieldSpec {
  name: string;
  /** As in SDL, such as `[Float]`. */
  type: string;
  description: string | null;
  args?: readonly InputValueDefinitionNode[];
  /** Default: the source's property of that name. */
  resolve?: Resolver<never, never>;
}

export interface TypeSpec {
  name: string;
  description: string | null;
  interfaces?: readonly string[];
  fields: readonly FieldSpec[];
}

/** Arguments from their SDL. */
export function argumentsOf(sdl: string): readonly InputValueDefinitionNode[] {
  const [type] = parse(`type T { f(${sdl}): T }`, { noLocation: true }).definitions;
  return (type?.kind === Kind.OBJECT_TYPE_DEFINITION && type.fields?.[0]?.arguments) || [];
}

/** What is to be added to a schema, with its resolvers. */
export class Extension {
  readonly #definitions: DefinitionNode[] = [];
  readonly #objects: Pick<TypeSpec, 'name' | 'fields'>[] = [];
  readonly #interfaces: string[] = [];
  readonly #typeNodes = new Map<string, TypeNode>();

  addSdl(sdl: string): void {
    this.#definitions.push(...parse(sdl, { noLocation: true }).definitions);
  }

  addObject(type: TypeSpec): void {
    this.#definitions.push({ kind: Kind.OBJECT_TYPE_DEFINITION, ...this.#typeNode(type) });
    this.#objects.push(type);
  }

  /** Its values name their own type, in `typeName`. */
  addInterface(type: TypeSpec): void {
    this.#definitions.push({ kind: Kind.INTERFACE_TYPE_DEFINITION, ...this.#typeNode(type) });
    this.#interfaces.push(type.name);
  }

  addEnum(
    name: string,
    description: string | null,
    values: readonly { name: string; description: string | null }[],
  ): void {
    this.#definitions.push({
      kind: Kind.ENUM_TYPE_DEFINITION,
      ...named({ name, description }),
      values: values.map((value) => ({ kind: Kind.ENUM_VALUE_DEFINITION, ...named(value) })),
    });
  }

  addFields(kind: 'object' | 'interface', name: string, fields: readonly FieldSpec[]): void {
    const node = { name: nameNode(name), fields: fields.map((field) => this.#fieldNode(field)) };
    if (kind === 'interface') {
      this.#definitions.push({ kind: Kind.INTERFACE_TYPE_EXTENSION, ...node });
    } else {
      this.#definitions.push({ kind: Kind.OBJECT_TYPE_EXTENSION, ...node });
      this.#objects.push({ name, fields });
    }
  }

  /** A new, executable schema. The core's fields keep their resolvers, and the core is untouched. */
  applyTo(core: GraphQLSchema): GraphQLSchema {
    const document = { kind: Kind.DOCUMENT, definitions: this.#definitions } as const;
    const schema = extendSchema(core, document, { assumeValidSDL: true });
    for (const { name, fields } of this.#objects) {
      const built = assertObjectType(schema.getType(name)).getFields();
      for (const { name: field, resolve } of fields) {
        if (resolve) Object.assign(built[field] ?? {}, { resolve });
      }
    }
    for (const name of this.#interfaces) {
      assertInterfaceType(schema.getType(name)).resolveType = typeNameOf;
    }
    return schema;
  }

  #typeNode(type: TypeSpec) {
    return {
      ...named(type),
      interfaces: (type.interfaces ?? []).map(
        (name) => ({ kind: Kind.NAMED_TYPE, name: nameNode(name) }) as const,
      ),
      fields: type.fields.map((field) => this.#fieldNode(field)),
    };
  }

  #fieldNode(field: FieldSpec): FieldDefinitionNode {
    const type = this.#typeNodes.get(field.type) ?? parseType(field.type, { noLocation: true });
    this.#typeNodes.set(field.type, type);
    return { kind: Kind.FIELD_DEFINITION, ...named(field), arguments: field.args ?? [], type };
  }
}

function typeNameOf(source: { typeName: string }): string {
  return source.typeName;
}

function nameNode(value: string): NameNode {
  return { kind: Kind.NAME, value };
}

function named({ name, description }: { name: string; description: string | null }): {
  name: NameNode;
  description?: StringValueNode;
} {
  const value = description?.trim();
  return { name: nameNode(name), ...(value && { description: { kind: Kind.STRING, value } }) };
}
