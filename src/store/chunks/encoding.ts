import { constants, crc32, deflateRawSync, inflateRawSync } from 'node:zlib';

/*
 * Every binary value in a store is a frame: a CRC-32 of the rest, the length that it inflates to (0 if it is not
 * deflated), and its bytes. Numbers are varints, seven bits to a byte.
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

/** Undefined if the frame is damaged. */
export function decodeFrame(bytes: Uint8Array): Buffer | undefined {
  const frame = bufferOf(bytes);
  if (frame.length < HEAD || frame.readUInt32LE(0) !== crc32(frame.subarray(4))) return undefined;
  const length = frame.readUInt32LE(4);
  const kept = frame.subarray(HEAD);
  return length === 0 ? kept : inflateRawSync(kept, { chunkSize: length + constants.Z_MIN_CHUNK });
}

/** The most that one number takes. */
export const NUMBER_BYTES = 8;

/**
 * Writes a column at `start`, and returns where it ends. With `isDelta`, as for times, it writes each value's
 * difference from the one before, which may be negative.
 */
export function writeColumn(
  bytes: Uint8Array,
  start: number,
  values: ArrayLike<number>,
  isDelta: boolean,
): number {
  let at = start;
  let previous = 0;
  for (let index = 0; index < values.length; index++) {
    const value = values[index] ?? 0;
    let rest = value;
    if (isDelta) rest = value >= previous ? (value - previous) * 2 : (previous - value) * 2 - 1;
    previous = value;
    // Times pass 32 bits, so no shifts.
    for (; rest >= 128; rest = Math.floor(rest / 128)) bytes[at++] = (rest % 128) | 128;
    bytes[at++] = rest;
  }
  return at;
}

/** Reads `count` numbers into `values`, from `offset` on. Returns where they end. */
export function readColumn(
  bytes: Uint8Array,
  start: number,
  values: Float64Array,
  offset: number,
  count: number,
  isDelta: boolean,
): number {
  let at = start;
  let previous = 0;
  for (let index = 0; index < count; index++) {
    let byte = bytes[at++] ?? 0;
    const isOdd = byte & 1;
    let value = byte & 127;
    for (let scale = 128; byte >= 128; scale *= 128) value += ((byte = bytes[at++] ?? 0) & 127) * scale;
    if (isDelta) value = previous += isOdd ? -(value + 1) / 2 : value / 2;
    values[offset + index] = value;
  }
  return at;
}
