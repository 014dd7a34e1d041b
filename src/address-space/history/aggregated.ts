import { GatewayError } from '../../common/errors.js';
import { at } from '../../common/lists.js';
import { AGGREGATES, readHistoryPart, timeOf } from '../../opcua/history.js';
import { looksLikeNodeId, type NodeId } from '../../opcua/node-id.js';
import type { Value } from '../../opcua/values/value.js';
import type { Context } from '../context.js';
import { pageSize, type Page, type PageRequest } from '../paging.js';
import { directionOf, historyCursor, type Span } from './span.js';

export interface AggregateRequest extends PageRequest {
  aggregate: string;
  interval?: number | null | undefined;
}

/** One value for each interval. A page is a whole number of intervals, so none is split. */
export async function readAggregatedPage(
  context: Context,
  id: NodeId,
  { start, end: askedEnd }: Span,
  request: AggregateRequest,
): Promise<Page<Value>> {
  const aggregateId = await findAggregate(context, request.aggregate);
  const cursor = historyCursor(
    ['history', id, start, askedEnd, aggregateId, request.interval ?? null],
    request,
  );
  // "Until now" has to mean the same on every page.
  const [end, done] = cursor.held ?? [
    Number.isFinite(askedEnd) ? askedEnd : Math.max(start, Date.now()),
    0,
  ];
  const length = Math.abs(end - start);
  const interval = Math.min(request.interval ?? Infinity, length || 1);
  const step = interval * directionOf({ start, end });
  const total = Math.ceil(length / interval);
  const upTo = Math.min(done + pageSize(request), total);

  const { session, scope } = context;
  const window = { start: start + done * step, end: upTo === total ? end : start + upTo * step };
  const { values } =
    done < upTo
      ? await readHistoryPart(session, scope, { id, ...window, aggregateId, interval })
      : { values: [] };
  // Some servers add a value for the end itself, and some leave out intervals that have none.
  const intervalOf = (time: number) => Math.floor((time - start) / step);
  const inWindow = values.filter((value) => !(intervalOf(timeOf(value)) >= upTo));
  return {
    items: await session.codec.decode(scope, inWindow),
    nextCursor: upTo < total ? cursor.write(end, upTo) : null,
    cursorAt: (index) => cursor.write(end, intervalOf(timeOf(at(inWindow, index))) + 1),
  };
}

async function findAggregate(context: Context, text: string): Promise<NodeId> {
  if (looksLikeNodeId(text)) return context.id(text);
  for (const [name, id] of AGGREGATES) if (name.toLowerCase() === text.toLowerCase()) return id;
  throw new GatewayError(
    'INVALID_INPUT',
    `There is no aggregate "${text}". Give its id, or one of ${[...AGGREGATES.keys()].sort().join(', ')}.`,
  );
}
