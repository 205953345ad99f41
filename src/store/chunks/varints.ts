/** Columns of whole numbers, seven bits to a byte, so that they read the same on any machine. */

/** The most that one number takes. */
export const NUMBER_BYTES = 8;

/**
 * Writes a column at `start`, and returns where it ends. A column that `drifts`, such as times, is written as its
 * differences, which may be negative.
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
