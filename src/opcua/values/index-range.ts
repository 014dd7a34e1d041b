import { VariantArrayType, type Variant } from 'node-opcua-client';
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

/** A part of an array is written whole: a server might take a shorter one and leave the rest. */
export function checkFillsRange(variant: Variant, indexRange: string): void {
  const wanted = indexRange.split(',').map((part) => {
    const [low = 0, high = low] = part.split(':').map(Number);
    return high - low + 1;
  });
  const given = lengthsOf(variant, wanted.length);
  if (given.join() === wanted.join()) return;
  throw new GatewayError(
    'INVALID_INPUT',
    `The index range ${indexRange} selects ${wanted.join(' × ')} elements, but the value has ` +
      `${given.join(' × ') || 'none'}. Send an array of that size.`,
  );
}

/** One more dimension than the value has reaches into its strings (OPC 10000-4 §7.27). */
function lengthsOf({ arrayType, dimensions, value }: Variant, rank: number): number[] {
  const isScalar = arrayType === VariantArrayType.Scalar;
  const elements = (isScalar ? [value] : (value ?? [])) as unknown[];
  const lengths = isScalar ? [] : (dimensions ?? [elements.length]);
  if (rank <= lengths.length) return lengths;
  const inner = elements.flatMap((element) => {
    if (typeof element === 'string') return Array.from(element).length;
    return Buffer.isBuffer(element) ? element.length : [];
  });
  return [...lengths, ...new Set(inner)];
}
