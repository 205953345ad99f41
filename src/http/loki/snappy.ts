import { LIMITS } from '../../entry/limits.js';
import { tooLarge, unreadable, type LogError } from '../../entry/status.js';

/** Three bytes of snappy expand to at most 64, which bounds the length that a block may claim. */
const MOST_GROWTH = 22;
/** Below this length, a loop copies bytes faster than Buffer.copy. */
const SHORT_RUN = 24;

function damaged(): LogError {
  return unreadable(
    'The body is not whole snappy data. Send protobuf in a snappy block, or JSON as application/json.',
  );
}

/** Unpacks a snappy block. snappyjs trusts the lengths inside one, so damaged data can make it loop for ever. */
export function unsnappy(input: Uint8Array): Buffer {
  let read = 0;
  function littleEndian(bytes: number): number {
    let value = 0;
    for (let index = 0; index < bytes; index++) value += (input[read++] ?? NaN) * 2 ** (8 * index);
    return value;
  }

  let size = 0;
  for (let shift = 0, byte = 0x80; byte >= 0x80; shift += 7)
    size += ((byte = littleEndian(1)) % 0x80) * 2 ** shift;
  if (!(size <= input.length * MOST_GROWTH)) throw damaged();
  if (size > LIMITS.bodyBytes)
    throw tooLarge(`The body unpacks to more than ${LIMITS.bodyBytes} bytes. Send smaller batches.`);

  const output = Buffer.allocUnsafe(size);
  let written = 0;
  while (read < input.length) {
    const tag = input[read++] ?? 0;
    const [kind, rest] = [tag & 3, tag >> 2];
    const length =
      kind === 1 ? (rest & 7) + 4 : (kind === 0 && rest >= 60 ? littleEndian(rest - 59) : rest) + 1;
    const end = written + length;
    if (!(end <= size)) throw damaged();
    if (kind === 0) {
      if (read + length > input.length) throw damaged();
      if (length > SHORT_RUN) output.set(input.subarray(read, read + length), written);
      else for (let index = 0; index < length; index++) output[written + index] = input[read + index] ?? 0;
      read += length;
    } else {
      const back = kind === 1 ? (rest >> 3) * 256 + littleEndian(1) : littleEndian(kind === 2 ? 2 : 4);
      if (!(back > 0 && back <= written)) throw damaged();
      for (let index = written; index < end; index++) output[index] = output[index - back] ?? 0;
    }
    written = end;
  }
  if (written < size) throw damaged();
  return output;
}
