import { GatewayError } from '../../common/errors.js';
import { DATE_TIME_FORM, parseDateTime } from '../../opcua/values/date-time.js';
import { readCursor, writeCursor, type PageRequest } from '../paging.js';

/** Times are whole milliseconds, as they are shown. `start` is included and `end` is not. */
export interface Span {
  start: number;
  end: number;
}

/** 1 for oldest first, -1 for newest first. */
export function directionOf({ start, end }: Span): number {
  return end < start ? -1 : 1;
}

export function parseTime(name: string, text: string | null | undefined): number | undefined {
  if (text === null || text === undefined) return undefined;
  // A + that was not percent-encoded in a query string arrives as a space.
  const time = parseDateTime(text.replace(/ (?=\d\d(:?\d\d)?$)/, '+'));
  if (time) return time.getTime();
  throw new GatewayError('INVALID_INPUT', `${name} must be ${DATE_TIME_FORM}.`);
}

/** A cursor of history holds a time and a count, and nothing that the server must remember. */
export function historyCursor(
  name: readonly unknown[],
  { cursor }: PageRequest,
): {
  held: [time: number, count: number] | undefined;
  write: (time: number, count: number) => string;
} {
  const write = (time: number, count: number) => writeCursor(name, [String(time), String(count)]);
  if (!cursor) return { held: undefined, write };
  const [time = NaN, count = NaN] = readCursor(name, cursor).map(Number);
  const isTime = new Date(time).getTime() === time && parseDateTime(new Date(time).toISOString());
  if (isTime && Number.isSafeInteger(count) && count >= 0) return { held: [time, count], write };
  throw new GatewayError('INVALID_INPUT', 'The cursor is damaged. Send it as it came.');
}
