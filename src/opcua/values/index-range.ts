import { GatewayError } from '../../common/errors.js';

/** Checks a range of OPC 10000-4 §7.27, such as `2`, `0:9` or `0:1,2:3`. */
export function parseIndexRange(text: string): string {
  const isValid = text.split(',').every((part) => {
    const [, low, high] = /^(\d{1,9})(?::(\d{1,9}))?$/.exec(part) ?? [];
    return low !== undefined && (high === undefined || Number(low) < Number(high));
  });
  if (isValid) return text;
  throw new GatewayError(
    'INVALID_INPUT',
    `"${text}" is not an index range. Write 2 for one element, 0:9 for ten, 0:1,2:3 in a matrix.`,
  );
}
