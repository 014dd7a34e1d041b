const FINAL_TEXT_FRAME = 0x81;
const LENGTH_IN_16_BITS = 126;
const LENGTH_IN_64_BITS = 127;
const CLOSING_BRACE = 0x7d;

/**
 * A `next` message for each payload, as WebSocket frames (RFC 6455 §5.2) in one buffer. Sent one by
 * one through graphql-ws, each would cost a serialisation, several promises and a system call.
 */
export function nextFrames(operationId: string, payloads: readonly Buffer[]): Buffer {
  const opening = Buffer.from(`{"id":${JSON.stringify(operationId)},"type":"next","payload":`);
  const lengthOf = (payload: Buffer): number => opening.length + payload.length + 1;
  const frames = Buffer.allocUnsafe(
    payloads.reduce((size, payload) => size + frameSize(lengthOf(payload)), 0),
  );
  let offset = 0;
  for (const payload of payloads) {
    offset = writeHeader(frames, offset, lengthOf(payload));
    frames.set(opening, offset);
    frames.set(payload, (offset += opening.length));
    offset = frames.writeUInt8(CLOSING_BRACE, offset + payload.length);
  }
  return frames;
}

function frameSize(length: number): number {
  if (length < LENGTH_IN_16_BITS) return 2 + length;
  return (length <= 0xffff ? 4 : 10) + length;
}

/** Returns the offset after it. */
function writeHeader(frames: Buffer, offset: number, length: number): number {
  frames[offset] = FINAL_TEXT_FRAME;
  if (length < LENGTH_IN_16_BITS) return frames.writeUInt8(length, offset + 1);
  if (length <= 0xffff) {
    return frames.writeUInt16BE(length, frames.writeUInt8(LENGTH_IN_16_BITS, offset + 1));
  }
  return frames.writeBigUInt64BE(BigInt(length), frames.writeUInt8(LENGTH_IN_64_BITS, offset + 1));
}
