import { setTimeout as delay } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { AggregateFunction, TimestampsToReturn, type DataValue } from 'node-opcua-client';
import {
  HistoryData,
  HistoryReadRequest,
  ReadProcessedDetails,
  ReadRawModifiedDetails,
  type HistoryReadResponse,
  type HistoryReadResult,
} from 'node-opcua-types';
import { GatewayError } from '../common/errors.js';
import { at } from '../common/lists.js';
import type { Scope } from '../common/scope.js';
import type { NodeId } from './node-id.js';
import type { Session } from './session.js';
import { errorFromStatus, isBad, statusName } from './status.js';

/** Times are in milliseconds. A `start` after `end` reads backwards. */
export type HistoryQuery = { id: NodeId; start: number } & (
  { end: number | null; count: number } | { end: number; aggregateId: NodeId; interval: number }
);

/** A value as the server sent it. Only those that end up on a page are decoded. */
export type RecordedValue = DataValue;

export interface HistoryPart {
  values: RecordedValue[];
  /** The server said that it has more. One that does not say so may have more too. */
  hasMore: boolean;
}

/** The aggregates of OPC 10000-13, by name. */
export const AGGREGATES: ReadonlyMap<string, NodeId> = new Map(
  Object.entries(AggregateFunction).flatMap(([name, id]) =>
    typeof id === 'number' && name !== 'Invalid' ? [[name, `i=${id}`]] : [],
  ),
);

const MAX_VALUES = 200_000;
const WAIT_FOR_POINT_MS = 50;
const OUT_OF_POINTS = /^Bad(NoContinuationPoints|ContinuationPointInvalid)$/;
const NO_SERVER_TIMESTAMPS = /^Bad(TimestampNotSupported|InvalidTimestampArgument)$/;

export function timeOf({ sourceTimestamp, serverTimestamp }: DataValue): number {
  return (sourceTimestamp ?? serverTimestamp)?.getTime() ?? NaN;
}

/**
 * Follows continuation points until `isEnough`, and gives the last one back. That happens after
 * the scope's deadline too, because a session has only a few.
 */
export function readHistoryPart(
  session: Session,
  scope: Scope,
  query: HistoryQuery,
  isEnough: (values: readonly DataValue[]) => boolean = () => false,
): Promise<HistoryPart> {
  const details = detailsOf(session, query);
  let timestampsToReturn = TimestampsToReturn.Both;
  return scope.race(readUntilServed());

  async function readUntilServed(): Promise<HistoryPart> {
    for (;;) {
      scope.throwIfEnded();
      const outcome = await readThrough();
      if (typeof outcome !== 'string') return outcome;
      if (NO_SERVER_TIMESTAMPS.test(outcome) && timestampsToReturn === TimestampsToReturn.Both) {
        timestampsToReturn = TimestampsToReturn.Source;
      } else if (OUT_OF_POINTS.test(outcome)) {
        await delay(WAIT_FOR_POINT_MS);
      } else {
        throw errorFromStatus(outcome, `read the history of ${query.id}`);
      }
    }
  }

  /** The values, or the Bad status that ended the attempt. */
  async function readThrough(): Promise<HistoryPart | string> {
    let values: DataValue[] = [];
    let previous: HistoryReadResult | undefined;
    for (;;) {
      const result = await send(previous?.continuationPoint);
      const status = statusName(result.statusCode);
      if (isBad(status) && status !== 'BadNoData') return status;
      const { historyData, continuationPoint } = result;
      if (historyData instanceof HistoryData) values = values.concat(historyData.dataValues ?? []);
      if (!(continuationPoint as Buffer | null)?.length) return { values, hasMore: false };

      // A server whose continuation point is a timestamp cannot get past many equal ones.
      const isStuck =
        values.length > MAX_VALUES || (values[0] && isDeepStrictEqual(result, previous));
      if (isStuck || scope.ended || isEnough(values)) {
        await send(continuationPoint, true).catch(() => undefined);
        if (isStuck) throw cannotPage(query);
        scope.throwIfEnded();
        return { values, hasMore: true };
      }
      previous = result;
    }
  }

  async function send(continuationPoint?: Buffer, release = false): Promise<HistoryReadResult> {
    const request = new HistoryReadRequest({
      historyReadDetails: details,
      timestampsToReturn,
      releaseContinuationPoints: release,
      nodesToRead: [{ nodeId: session.namespaces.toWire(query.id), continuationPoint }],
    });
    return at((await session.channel.send<HistoryReadResponse>(request)).results ?? [], 0);
  }
}

export function cannotPage({ id, start }: Pick<HistoryQuery, 'id' | 'start'>): GatewayError {
  return new GatewayError(
    'UPSTREAM_ERROR',
    `The history of ${id} has more values at ${new Date(start).toISOString()} than the server ` +
      'can page through. Ask for the time before and the time after.',
  );
}

function detailsOf(
  { namespaces }: Session,
  query: HistoryQuery,
): ReadRawModifiedDetails | ReadProcessedDetails {
  const startTime = new Date(query.start);
  const endTime = query.end === null ? undefined : new Date(query.end);
  if ('count' in query) {
    const only = { isReadModified: false, returnBounds: false };
    return new ReadRawModifiedDetails({
      startTime,
      endTime,
      numValuesPerNode: query.count,
      ...only,
    });
  }
  return new ReadProcessedDetails({
    startTime,
    endTime,
    processingInterval: query.interval,
    aggregateType: [namespaces.toWire(query.aggregateId)],
    aggregateConfiguration: { useServerCapabilitiesDefaults: true },
  });
}
