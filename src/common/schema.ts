import {
  Type,
  type SchemaOptions,
  type TLiteral,
  type TNull,
  type TSchema,
  type TUnion,
} from '@sinclair/typebox';

export function OneOf<const Choice extends string>(
  choices: readonly Choice[],
  options?: SchemaOptions,
): TUnion<TLiteral<Choice>[]> {
  const literals = choices.map((choice) => Type.Literal(choice));
  return Type.Union(literals, options);
}

export function Nullable<Schema extends TSchema>(
  schema: Schema,
  options?: SchemaOptions,
): TUnion<[Schema, TNull]> {
  return Type.Union([schema, Type.Null()], options);
}
