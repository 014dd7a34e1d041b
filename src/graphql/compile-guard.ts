import type { FastifyInstance } from 'fastify';
import {
  getNamedType,
  isAbstractType,
  isObjectType,
  Kind,
  type DocumentNode,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLSchema,
  type SelectionSetNode,
} from 'graphql';

const MAX_COMPILED_SELECTIONS = 2000;

/**
 * Mercurius compiles a repeated query, and writes each selection out once for every type that an
 * interface may be. That multiplies at each level, so a short query could stall the process. Such
 * a query is left to the interpreter, whose work depends on the data alone.
 */
export function guardCompiler(app: FastifyInstance): void {
  const verdicts = new WeakMap<DocumentNode, boolean>();
  app.graphql.addHook('preExecution', async (schema, document) => {
    const isSmall = verdicts.get(document) ?? isSmallWhenCompiled(schema, document);
    verdicts.set(document, isSmall);
    // Mercurius does not compile a document that a hook hands back.
    return isSmall ? undefined : { document };
  });
}

function isSmallWhenCompiled(schema: GraphQLSchema, { definitions }: DocumentNode): boolean {
  const fragments = new Map(
    definitions.flatMap((one) =>
      one.kind === Kind.FRAGMENT_DEFINITION ? [[one.name.value, one] as const] : [],
    ),
  );
  let left = MAX_COMPILED_SELECTIONS;

  function fits(type: GraphQLNamedType | null | undefined, set?: SelectionSetNode): boolean {
    if (!set) return true;
    if (isAbstractType(type)) return schema.getPossibleTypes(type).every((one) => fits(one, set));
    if (!isObjectType(type)) return true;
    return set.selections.every((selection) => {
      if (--left < 0) return false;
      if (selection.kind === Kind.FIELD) {
        const field = type.getFields()[selection.name.value];
        return fits(getNamedType(field?.type), selection.selectionSet);
      }
      const fragment =
        selection.kind === Kind.INLINE_FRAGMENT ? selection : fragments.get(selection.name.value);
      const condition = fragment?.typeCondition?.name.value ?? type.name;
      return !applies(condition, type) || fits(type, fragment?.selectionSet);
    });
  }

  function applies(condition: string, type: GraphQLObjectType): boolean {
    return condition === type.name || type.getInterfaces().some(({ name }) => name === condition);
  }

  return definitions.every(
    (one) =>
      one.kind !== Kind.OPERATION_DEFINITION ||
      fits(schema.getRootType(one.operation), one.selectionSet),
  );
}
