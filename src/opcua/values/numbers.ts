import type { Json } from '../../common/json.js';
import { expected } from './mismatch.js';

const INTEGER_RANGES = {
  SByte: [-(2n ** 7n), 2n ** 7n - 1n],
  Byte: [0n, 2n ** 8n - 1n],
  Int16: [-(2n ** 15n), 2n ** 15n - 1n],
  UInt16: [0n, 2n ** 16n - 1n],
  Int32: [-(2n ** 31n), 2n ** 31n - 1n],
  UInt32: [0n, 2n ** 32n - 1n],
  Int64: [-(2n ** 63n), 2n ** 63n - 1n],
  UInt64: [0n, 2n ** 64n - 1n],
} as const;
const NOT_FINITE = ['NaN', 'Infinity', '-Infinity'];
const SMALLEST_NORMAL_FLOAT = 2 ** -126;
const MAX_DECIMAL_BYTES = 1024;

export function doubleToJson(value: number): Json {
  return Number.isFinite(value) ? value : String(value);
}

/** The shortest number that is the same Float: 0.1, not 0.10000000149011612. */
export function floatToJson(value: number): Json {
  if (!Number.isFinite(value)) return String(value);
  // Any six digits survive in a normal Float, so rounding to six finds the shorter forms too.
  for (let digits = Math.abs(value) < SMALLEST_NORMAL_FLOAT ? 1 : 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return Number(value.toPrecision(9));
}

export function doubleFromJson(json: Json): number {
  if (typeof json === 'number' && Number.isFinite(json)) return json;
  if (typeof json === 'string' && NOT_FINITE.includes(json)) return Number(json);
  return expected('a number, "NaN", "Infinity" or "-Infinity"', json);
}

/** A fraction goes to the nearest Float, as 0.1 must. A count that would be altered is refused. */
export function floatFromJson(json: Json): number {
  const value = doubleFromJson(json);
  const float = Math.fround(value);
  if (!Number.isFinite(value) || float === value) return float;
  if (!Number.isFinite(float) || float === 0) {
    expected('a Float: 0, or a magnitude from 1e-45 to 3.4028235e38', json);
  }
  if (Number.isSafeInteger(value) && floatToJson(float) !== value) {
    expected(`a number that a Float can hold, such as ${float}`, json);
  }
  return float;
}

export function integerFromJson(json: Json, type: keyof typeof INTEGER_RANGES): bigint {
  const [min, max] = INTEGER_RANGES[type];
  const isLong = type.endsWith('64');
  const isWhole =
    typeof json === 'string' ? isLong && /^-?\d{1,20}$/.test(json) : Number.isSafeInteger(json);
  const value = isWhole ? BigInt(json as string | number) : undefined;
  if (value !== undefined && value >= min && value <= max) return value;
  return expected(
    `a whole number from ${min} to ${max} (${type}${isLong ? ', in a string beyond 2^53' : ''})`,
    json,
  );
}

/** node-opcua holds 64 bits as two words, the high one first. */
export function int64Of([high = 0, low = 0]: readonly number[], type: 'Int64' | 'UInt64'): bigint {
  const bits = (BigInt(high) << 32n) | BigInt(low);
  return type === 'Int64' ? BigInt.asIntN(64, bits) : bits;
}

export function wordsOf(value: bigint): [number, number] {
  return [Number(BigInt.asUintN(32, value >> 32n)), Number(BigInt.asUintN(32, value))];
}

/** OPC 10000-6 §5.1.10: a scale, then a two's complement integer with its low byte first. */
export function decimalToJson(body: Buffer): string {
  if (body.length > MAX_DECIMAL_BYTES) throw new RangeError('The Decimal is too long.');
  const scale = body.readInt16LE(0);
  const bytes = Buffer.from(body.subarray(2)).reverse();
  const value = BigInt.asIntN(bytes.length * 8, BigInt(`0x0${bytes.toString('hex')}`));
  if (scale <= 0) return String(value * 10n ** BigInt(-scale));
  const digits = String(value < 0n ? -value : value).padStart(scale + 1, '0');
  return `${value < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

export function decimalFromJson(json: Json): Buffer {
  const text = typeof json === 'string' || typeof json === 'number' ? String(json) : '';
  const [, whole, fraction = ''] = /^(-?\d{1,500})(?:\.(\d{1,500}))?$/.exec(text) ?? [];
  if (!whole) expected('a Decimal such as "-12.50"', json);
  const value = BigInt(whole + fraction);
  const length = (value.toString(2).length >> 3) + 1;
  const hex = BigInt.asUintN(length * 8, value).toString(16);
  const scale = Buffer.alloc(2);
  scale.writeInt16LE(fraction.length);
  return Buffer.concat([scale, Buffer.from(hex.padStart(length * 2, '0'), 'hex').reverse()]);
}
