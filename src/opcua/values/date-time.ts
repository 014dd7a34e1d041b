import type { Json } from '../../common/json.js';
import { expected } from './mismatch.js';

/** How node-opcua keeps what a DateTime has beyond milliseconds. */
export type PreciseDate = Date & { picoseconds?: number };

const PICOSECONDS_PER_TICK = 100_000;
const EARLIEST = Date.UTC(1601, 0, 1);
const LATEST = Date.UTC(9999, 11, 31, 23, 59, 59, 999);
/** node-opcua reads ticks as unsigned, so a time before 1601 comes out later than this. */
const LARGEST_INT64 = EARLIEST + 2 ** 63 / 10_000 + 1;
const ISO_8601 =
  /^(\d{4}-\d\d-\d\d)T(\d\d:\d\d)(?::(\d\d)(?:\.(\d{1,7})0*)?)?(Z|[+-]\d\d(?::?\d\d)?)$/i;

/** To the millisecond, and within the years that OPC 10000-6 §5.2.2.5 allows. */
export function timestampToJson(date: Date): string {
  const time = date.getTime();
  if (time <= LATEST) return date.toISOString();
  return new Date(time > LARGEST_INT64 ? EARLIEST : LATEST).toISOString();
}

/** `toISOString` costs more than all the rest of a value, and most values share their second. */
export class TimestampFormatter {
  #second = NaN;
  #prefix = '';

  format(date: Date | null): string | null {
    if (!date) return null;
    const time = date.getTime();
    if (time > LATEST) return timestampToJson(date);
    const second = Math.floor(time / 1000);
    if (second !== this.#second) {
      this.#second = second;
      this.#prefix = date.toISOString().slice(0, -4);
    }
    return `${this.#prefix}${String(time - second * 1000).padStart(3, '0')}Z`;
  }
}

/** With up to four more digits where the value has them, so that writing it back keeps it. */
export function dateTimeToJson(date: PreciseDate): string {
  const text = timestampToJson(date);
  const ticks = Math.floor((date.picoseconds ?? 0) / PICOSECONDS_PER_TICK);
  if (ticks === 0 || date.getTime() > LATEST) return text;
  return `${text.slice(0, -1)}${String(ticks).padStart(4, '0').replace(/0+$/, '')}Z`;
}

/** Undefined unless the text is a time that exists, has a zone and lies in 1601 to 9999. */
export function parseDateTime(text: string): PreciseDate | undefined {
  const [, day, minute, second = '00', fraction = '', zone = ''] = ISO_8601.exec(text) ?? [];
  if (!day || !minute) return undefined;
  const local = `${day}T${minute}:${second}`;
  // Date turns 30 February into 2 March.
  if (!(new Date(`${local}Z`).toJSON() as string | null)?.startsWith(local)) return undefined;
  const digits = fraction.padEnd(7, '0');
  const offset = /z/i.test(zone)
    ? 'Z'
    : `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : '00'}`;
  const date = new Date(`${local}.${digits.slice(0, 3)}${offset}`);
  if (!(date.getTime() >= EARLIEST && date.getTime() <= LATEST)) return undefined;
  return Object.assign(date, { picoseconds: Number(digits.slice(3)) * PICOSECONDS_PER_TICK });
}

export const DATE_TIME_FORM = 'a time from 1601 to 9999 with a zone, like "2026-01-05T08:00:00Z"';

export function dateTimeFromJson(json: Json): PreciseDate {
  return (typeof json === 'string' && parseDateTime(json)) || expected(DATE_TIME_FORM, json);
}
