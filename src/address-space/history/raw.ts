import { at } from '../../common/lists.js';
import { cannotPage, readHistoryPart, timeOf, type RecordedValue } from '../../opcua/history.js';
import type { NodeId } from '../../opcua/node-id.js';
import type { Value } from '../../opcua/values/value.js';
import type { Context } from '../context.js';
import { pageSize, type Page, type PageRequest } from '../paging.js';
import { directionOf, historyCursor, type Span } from './span.js';

/** After the first `count` values of the millisecond `time`. Timestamps alone are not unique. */
interface Position {
  time: number;
  count: number;
}

type Entry = Position & { value: RecordedValue };

/** An answer this long may have been cut short by a limit that the server does not mention. */
const SMALLEST_ANSWER_LIMIT = 50;
const LARGEST_REQUEST = 200_000;

/** A page of recorded values. `span.end` may be Infinity. */
export async function readRawPage(
  context: Context,
  id: NodeId,
  span: Span,
  request: PageRequest,
): Promise<Page<Value>> {
  const limit = pageSize(request);
  const cursor = historyCursor(['history', id, span.start, span.end], request);
  const [time, count] = cursor.held ?? [span.start, 0];
  const entries: Entry[] = [];
  // One more than fits shows whether a page follows.
  while (entries.length <= limit) {
    const from = entries.at(-1) ?? { time, count };
    const { found, isLast } = await readAfter(context, id, span, from, limit + 1 - entries.length);
    entries.push(...found.slice(0, limit + 1));
    if (isLast) break;
  }
  const values = entries.slice(0, limit).map(({ value }) => value);
  const cursorAt = (index: number) =>
    cursor.write(at(entries, index).time, at(entries, index).count);
  return {
    items: await context.session.codec.decode(
      context.scope,
      values,
      values.map(() => ({ id })),
    ),
    nextCursor: entries.length > limit ? cursorAt(limit - 1) : null,
    cursorAt,
  };
}

/**
 * Some values that follow a position. Reading on from a time, where the server would have us use
 * its continuation point, also works where that point is a timestamp or is not given at all.
 */
async function readAfter(
  { session, scope }: Context,
  id: NodeId,
  span: Span,
  from: Position,
  wanted: number,
): Promise<{ found: Entry[]; isLast: boolean }> {
  const direction = directionOf(span);
  if ((span.end - from.time) * direction <= 0) return { found: [], isLast: true };
  const end = Number.isFinite(span.end) ? span.end : null;
  // Backwards, the values of a millisecond lie after its first instant.
  const start = direction > 0 ? from.time : from.time + 1;
  const unseen = (values: readonly RecordedValue[]) => entriesAfter(from, direction, values);
  const inSpan = ({ time }: Position) => (span.end - time) * direction > 0;

  for (
    let count = from.count + wanted + (direction > 0 ? 0 : 1);
    count <= LARGEST_REQUEST;
    count *= 2
  ) {
    const query = { id, start, end, count };
    const { values, hasMore } = await readHistoryPart(
      session,
      scope,
      query,
      (all) => unseen(all).length > 0,
    );
    const found = unseen(values);
    if (found.length > 0) {
      const mayBeCut = values.length >= Math.min(count, SMALLEST_ANSWER_LIMIT);
      return {
        found: found.filter(inSpan),
        isLast: !found.every(inSpan) || !(mayBeCut || hasMore),
      };
    }
    if (values.length >= count) continue;
    if (values.length >= SMALLEST_ANSWER_LIMIT) {
      // Either the history ends here, or the server cuts its answers short without a word.
      const next = { time: from.time + direction, count: 0 };
      const beyond = await readHistoryPart(
        session,
        scope,
        { ...query, start: start + direction },
        () => true,
      );
      if (entriesAfter(next, direction, beyond.values).some(inSpan)) break;
    }
    return { found: [], isLast: true };
  }
  throw cannotPage({ id, start: from.time });
}

function entriesAfter(
  from: Position,
  direction: number,
  values: readonly RecordedValue[],
): Entry[] {
  const entries = values
    .map((value) => ({ time: timeOf(value), count: 1, value }))
    .filter(({ time }) => (time - from.time) * direction >= 0)
    .sort((a, b) => (a.time - b.time) * direction);
  entries.forEach((entry, index) => {
    const before = entries[index - 1];
    if (before?.time === entry.time) entry.count = before.count + 1;
  });
  return entries.filter(({ time, count }) => time !== from.time || count > from.count);
}
