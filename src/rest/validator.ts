import type { TObject } from '@sinclair/typebox';
import { TypeCompiler } from '@sinclair/typebox/compiler';
import type { FastifySchemaCompiler } from 'fastify';
import { fromText, invalidInput } from '../common/validation.js';

const SUBJECTS: Record<string, string> = { body: 'The body', querystring: 'The query string' };

/** Unlike Fastify's own validator this never converts or drops a part of a body: it refuses it. */
export const strictValidator: FastifySchemaCompiler<TObject> = ({ schema, httpPart = '' }) => {
  const checker = TypeCompiler.Compile(schema);
  return (data: Record<string, unknown>) => {
    if (httpPart === 'querystring') {
      for (const name in data) data[name] = fromText(schema.properties[name], data[name]);
    }
    if (checker.Check(data)) return true;
    return { error: invalidInput(checker.Errors(data), SUBJECTS[httpPart] ?? 'The path') };
  };
};
