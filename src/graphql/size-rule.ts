import { Kind, type SelectionSetNode, type ValidationRule } from 'graphql';
import { GatewayError } from '../common/errors.js';

const MAX_FIELDS = 5000;
const MAX_FIELDS_ON_ONE_OBJECT = 500;
export const MAX_TOKENS = 50_000;

/**
 * Bounds a document's depth and width with its fragments spread. It throws where other rules
 * report, so that the costly ones never run on an oversized document.
 */
export function sizeRule(maxDepth: number): ValidationRule {
  return (context) => ({
    Document(document) {
      let selections = 0;

      /** Returns how many fields the set selects on its object. */
      function measure(set: SelectionSetNode, depth: number, spreading: string[]): number {
        if (depth > maxDepth) refuse(`is nested more than ${maxDepth} deep`, '--max-query-depth');
        let width = 0;
        for (const selection of set.selections) {
          if (++selections > MAX_FIELDS) refuse(`selects more than ${MAX_FIELDS} fields`);
          if (selection.kind === Kind.FIELD) {
            width += 1;
            // Introspection is deep by nature, and graphql-js bounds it with a rule of its own.
            const inner = selection.name.value.startsWith('__') ? -Infinity : depth + 1;
            if (selection.selectionSet) measure(selection.selectionSet, inner, spreading);
          } else if (selection.kind === Kind.INLINE_FRAGMENT) {
            width += measure(selection.selectionSet, depth, spreading);
          } else if (!spreading.includes(selection.name.value)) {
            const { value: name } = selection.name;
            const spread = context.getFragment(name)?.selectionSet;
            if (spread) width += measure(spread, depth, [...spreading, name]);
          }
        }
        if (depth !== 1 && width > MAX_FIELDS_ON_ONE_OBJECT) {
          refuse(`selects more than ${MAX_FIELDS_ON_ONE_OBJECT} fields of one object`);
        }
        return width;
      }

      for (const definition of document.definitions) {
        if ('selectionSet' in definition) measure(definition.selectionSet, 1, []);
      }
    },
  });
}

function refuse(what: string, flag?: string): never {
  const remedy = flag ? `Split it, or raise ${flag}.` : 'Split it.';
  throw new GatewayError('LIMIT_EXCEEDED', `The query ${what}. ${remedy}`);
}
