import { promisify } from 'node:util';
import type { AddressSpace, IVariableHistorian, UAVariable } from 'node-opcua-address-space';
import type { AddressSpacePrivate } from 'node-opcua-address-space/dist/impl/address_space_private.js';
import { DataType, DataValue, StatusCodes, resolveNodeId, sameNodeId } from 'node-opcua-client';
import {
  HistoryData,
  HistoryReadResult,
  type ReadProcessedDetails,
  ReadRawModifiedDetails,
} from 'node-opcua-types';

const MAX_INTERVALS = 100_000;
const FOLDERS = [
  'Server_ServerCapabilities_AggregateFunctions',
  'HistoryServerCapabilities_AggregateFunctions',
];

const minimum = (values: number[]) => values.reduce((a, b) => Math.min(a, b));
const maximum = (values: number[]) => values.reduce((a, b) => Math.max(a, b));

/** The aggregates of OPC 10000-13 that need only the Good values inside an interval. */
const AGGREGATES: Record<string, (values: number[]) => number> = {
  Average: (values) => values.reduce((a, b) => a + b) / values.length,
  Minimum: minimum,
  Maximum: maximum,
  Range: (values) => maximum(values) - minimum(values),
  Delta: (values) => (values.at(-1) ?? 0) - (values[0] ?? 0),
  Count: (values) => values.length,
};

const idOf = (aggregate: string) => resolveNodeId(`AggregateFunction_${aggregate}`);

/** Lets clients read aggregated history of every numeric Variable that has raw history. */
export function installAggregates(space: AddressSpace): void {
  for (const folder of FOLDERS.map((name) => space.findNode(name))) {
    for (const name of Object.keys(AGGREGATES))
      folder?.addReference({ referenceType: 'Organizes', nodeId: idOf(name) });
  }
  (space as unknown as AddressSpacePrivate)._readProcessedDetails = (
    variable,
    _context,
    details,
    _range,
    _encoding,
    _continuation,
    done,
  ) => {
    readProcessed(variable, details).then(
      (result) => done(null, result),
      () => done(null, new HistoryReadResult({ statusCode: StatusCodes.BadInternalError })),
    );
  };
}

async function readProcessed(
  variable: UAVariable,
  details: ReadProcessedDetails,
): Promise<HistoryReadResult> {
  const [requested] = details.aggregateType ?? [];
  const aggregate = Object.entries(AGGREGATES).find(
    ([name]) => requested && sameNodeId(idOf(name), requested),
  );
  if (!aggregate)
    return new HistoryReadResult({ statusCode: StatusCodes.BadAggregateNotSupported });
  const [name, compute] = aggregate;

  const start = Number(details.startTime);
  const end = Number(details.endTime);
  // Negative where time runs backwards, so that the same arithmetic serves both directions.
  const interval = Math.sign(end - start) * details.processingInterval || end - start;
  const count = Math.ceil((end - start) / interval);
  if (!(count > 0)) return new HistoryReadResult({ statusCode: StatusCodes.BadInvalidArgument });
  if (count > MAX_INTERVALS)
    return new HistoryReadResult({ statusCode: StatusCodes.BadResponseTooLarge });

  const intervals = Array.from({ length: count }, (): number[] => []);
  for (const { sourceTimestamp, statusCode, value } of await readRaw(variable, start, end)) {
    const time = Number(sourceTimestamp);
    if (time === end || !statusCode.isGood() || typeof value.value !== 'number') continue;
    intervals[Math.floor((time - start) / interval)]?.push(value.value);
  }
  const dataValues = intervals.map((values, index) => {
    const sourceTimestamp = new Date(start + index * interval);
    const isCount = name === 'Count';
    if (values.length === 0 && !isCount)
      return new DataValue({ sourceTimestamp, statusCode: StatusCodes.BadNoData });
    const value = { dataType: isCount ? DataType.Int32 : DataType.Double, value: compute(values) };
    return new DataValue({ sourceTimestamp, value });
  });
  return new HistoryReadResult({
    statusCode: StatusCodes.Good,
    historyData: new HistoryData({ dataValues }),
  });
}

async function readRaw(variable: UAVariable, start: number, end: number): Promise<DataValue[]> {
  const historian = (variable as UAVariable & { varHistorian: IVariableHistorian }).varHistorian;
  const span = new ReadRawModifiedDetails({
    startTime: new Date(Math.min(start, end)),
    endTime: new Date(Math.max(start, end)),
  });
  return (
    (await promisify(historian.extractDataValues.bind(historian))(span, 0, false, false)) ?? []
  );
}
