import { constants, crc32, deflateRawSync, inflateRawSync } from 'node:zlib';

/*
 * Every binary value in a store is a parcel: a CRC-32 of the rest, the length that it inflates to (0 if it is
 * not deflated), and its bytes.
 */

const HEAD = 8;
/** Starting zlib costs more than a shorter value could save. */
const LEAST_DEFLATED = 768;
/** Every read pays for inflating, so a value that shrinks less than this is kept as it is. */
const WORTHWHILE = 0.75;

export function bufferOf(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function encodeFrame(plain: Uint8Array, mayShrink = true): Buffer {
  const deflated =
    plain.length < LEAST_DEFLATED || !mayShrink
      ? plain
      : deflateRawSync(plain, { level: 3, windowBits: 14, memLevel: 7 });
  const kept = deflated.length < plain.length * WORTHWHILE ? deflated : plain;
  const frame = Buffer.allocUnsafe(HEAD + kept.length);
  frame.writeUInt32LE(kept === plain ? 0 : plain.length, 4);
  frame.set(kept, HEAD);
  frame.writeUInt32LE(crc32(frame.subarray(4)), 0);
  return frame;
}

/** Undefined if the parcel is damaged. */
export function decodeFrame(bytes: Uint8Array): Buffer | undefined {
  const frame = bufferOf(bytes);
  if (frame.length < HEAD || frame.readUInt32LE(0) !== crc32(frame.subarray(4))) return undefined;
  const length = frame.readUInt32LE(4);
  const kept = frame.subarray(HEAD);
  return length === 0 ? kept : inflateRawSync(kept, { chunkSize: length + constants.Z_MIN_CHUNK });
}
