import { decodeNodeId } from 'node-opcua-basic-types';
import type { BinaryStream } from 'node-opcua-binary-stream';
import type { NodeId as WireNodeId } from 'node-opcua-client';
import { encodeExtensionObject, OpaqueStructure } from 'node-opcua-extension-object';
import { getStandardDataTypeFactory, registerBuiltInType } from 'node-opcua-factory';

// node-opcua decodes the structures of namespace 0 itself. Where a body does not fit, it reads on
// into the next value, or stops half way, and hands over the result as if nothing had happened.
// Importing this module makes such a structure in a Variant stay opaque, so that it ends up Bad.

const NO_BODY = 0;

registerBuiltInType({
  name: 'ExtensionObject',
  subType: '',
  defaultValue: () => null,
  encode: encodeExtensionObject,
  decode(stream) {
    const encodingId = decodeNodeId(stream);
    if (stream.readUInt8() === NO_BODY) return null;
    const body = stream.readByteStream() ?? Buffer.alloc(0);
    if (encodingId.isEmpty() && body.length === 0) return null;
    return decodeExactly(encodingId, stream, body.length) ?? new OpaqueStructure(encodingId, body);
  },
});

/** Decodes the last `length` bytes again, on the same stream because it counts the nesting. */
function decodeExactly(encodingId: WireNodeId, stream: BinaryStream, length: number): unknown {
  if (encodingId.namespace !== 0) return undefined;
  const end = stream.length;
  stream.enterNestingLevel();
  try {
    const structure = getStandardDataTypeFactory().constructObject(encodingId);
    stream.length = end - length;
    structure.decode(stream);
    return stream.length === end ? structure : undefined;
  } catch {
    return undefined;
  } finally {
    stream.length = end;
    stream.exitNestingLevel();
  }
}
