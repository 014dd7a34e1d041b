import fc from 'fast-check';
import { demo } from '../support/gateway.js';

// JSON values in the form that the gateway gives, so that each has to come back unchanged.

const signed = (bits) => fc.integer({ min: -(2 ** (bits - 1)), max: 2 ** (bits - 1) - 1 });
const unsigned = (bits) => fc.integer({ min: 0, max: 2 ** bits - 1 });
const text = fc.string({ unit: 'binary', maxLength: 12 });
const name = fc.string({ unit: 'grapheme', minLength: 1, maxLength: 8 });
// JSON has no negative zero.
const inJson = (number) => (Number.isFinite(number) ? number + 0 : String(number));

function shortestFloat(float) {
  const forms = [1, 2, 3, 4, 5, 6, 7, 8, 9].map((digits) => Number(float.toPrecision(digits)));
  return forms.find((form) => Object.is(Math.fround(form), float)) ?? float;
}

const nodeId = fc.oneof(
  unsigned(32).map((number) => `i=${number}`),
  name.map(demo),
  fc.uuid().map((guid) => `nsu=urn:uagate:vendor;g=${guid}`),
);

export const SCALARS = {
  Boolean: fc.boolean(),
  SByte: signed(8),
  Byte: unsigned(8),
  Int16: signed(16),
  UInt16: unsigned(16),
  Int32: signed(32),
  UInt32: unsigned(32),
  Int64: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(String),
  UInt64: fc.bigInt(0n, 2n ** 64n - 1n).map(String),
  Float: fc.float().map(shortestFloat).map(inJson),
  Double: fc.double().map(inJson),
  String: text,
  DateTime: fc
    .date({ min: new Date('1601-01-02Z'), max: new Date('9999-12-30Z'), noInvalidDate: true })
    .map((date) => date.toISOString()),
  Guid: fc.uuid(),
  ByteString: fc.uint8Array().map((bytes) => Buffer.from(bytes).toString('base64')),
  XmlElement: name.map((content) => `<a>${content}</a>`),
  NodeId: nodeId,
  ExpandedNodeId: nodeId,
  StatusCode: fc.constantFrom(
    { status: 'Good', statusCode: 0 },
    { status: 'UncertainLastUsableValue', statusCode: 0x40900000 },
    { status: 'BadTimeout', statusCode: 0x800a0000 },
  ),
  QualifiedName: fc.record({
    name,
    namespace: fc.constantFrom('http://opcfoundation.org/UA/', 'urn:uagate:demo'),
  }),
  LocalizedText: fc.record({ text, locale: fc.constantFrom(null, 'en', 'de-CH') }),
};

export const arrayOf = (element) => fc.array(element, { maxLength: 5 });

export function matrixOf(element) {
  const exactly = (item, length) => fc.array(item, { minLength: length, maxLength: length });
  const size = fc.integer({ min: 1, max: 3 });
  return fc.tuple(size, size).chain(([rows, columns]) => exactly(exactly(element, columns), rows));
}

const point = fc.record({ X: SCALARS.Float, Y: SCALARS.Float });
const range = fc.record({ Low: SCALARS.Double, High: SCALARS.Double });
const reading = fc.oneof(
  fc.record({ Count: SCALARS.Int64 }),
  fc.record({ Text: text }),
  fc.record({ At: point }),
);
const job = {
  Job_ID: text,
  // A node-opcua server cannot decode a negative one inside a structure.
  Gear: fc.constantFrom(0, 10),
  Path: arrayOf(point),
  Last: reading,
  Source: nodeId,
  Extra: fc.oneof(
    ...['Int64', 'String', 'Float'].map((type) => SCALARS[type].map((value) => ({ type, value }))),
  ),
  Limits: range,
};

/** By the name of their Variable in the fixture `values`. */
export const DERIVED = {
  DwellTime: SCALARS.Double,
  Gear: fc.constantFrom(-1, 0, 10),
  Faults: SCALARS.UInt16,
  Range: range,
  Point: point,
  Points: arrayOf(point),
  Point3: fc.record({ X: SCALARS.Float, Y: SCALARS.Float, Z: SCALARS.Float }),
  Reading: reading,
  Job: fc.record({ ...job, Note: text, Due: SCALARS.DateTime }, { requiredKeys: Object.keys(job) }),
};
