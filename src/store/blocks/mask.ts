import type { Range } from '../contract.js';
import { BLOCK_SIZE } from './summary.js';

/** Some of a block's entries: non-zero at each one's index. Undefined stands for none. Never changed once made. */
export type Mask = Uint8Array;

const MASKS_TOGETHER = 32;
let spare = new ArrayBuffer(0);
let used = 0;

/** Allocating a mask by itself would cost more than filling it. */
export function newMask(): Mask {
  if (used === spare.byteLength) [spare, used] = [new ArrayBuffer(MASKS_TOGETHER * BLOCK_SIZE), 0];
  return new Uint8Array(spare, (used += BLOCK_SIZE) - BLOCK_SIZE, BLOCK_SIZE);
}

export function keep(candidates: Mask, test: (index: number) => boolean): Mask | undefined {
  let kept: Mask | undefined;
  for (let index = 0; index < BLOCK_SIZE; index++) {
    if (candidates[index] && test(index)) (kept ??= newMask())[index] = 1;
  }
  return kept;
}

/** The candidates whose value in `column` is marked in `wanted`. This is `keep`, without a call for each entry. */
export function keepListed(
  candidates: Mask,
  column: Uint8Array | Uint32Array,
  wanted: Uint8Array,
): Mask | undefined {
  let kept: Mask | undefined;
  for (let index = 0; index < BLOCK_SIZE; index++) {
    if (wanted[column[index] ?? 0] && candidates[index]) (kept ??= newMask())[index] = 1;
  }
  return kept;
}

/** The same for one value. */
export function keepOne(candidates: Mask, column: Uint32Array, wanted: number): Mask | undefined {
  let kept: Mask | undefined;
  for (let index = -1; (index = column.indexOf(wanted, index + 1)) >= 0;)
    if (candidates[index]) (kept ??= newMask())[index] = 1;
  return kept;
}

/** The same for a range of values, inclusive. */
export function keepBetween(candidates: Mask, column: Float64Array, { low, high }: Range): Mask | undefined {
  let kept: Mask | undefined;
  for (let index = 0; index < BLOCK_SIZE; index++) {
    const value = column[index] ?? 0;
    if (value >= low && value <= high && candidates[index]) (kept ??= newMask())[index] = 1;
  }
  return kept;
}

/** Those whose value is one of `wanted`, which rise, as the column does when it is read in `order`. */
export function keepAt(
  candidates: Mask,
  column: Float64Array,
  order: Uint16Array,
  wanted: Float64Array,
): Mask | undefined {
  let kept: Mask | undefined;
  for (let place = 0, next = 0; place < BLOCK_SIZE && next < wanted.length;) {
    const index = order[place] ?? 0;
    const ahead = (column[index] ?? 0) - (wanted[next] ?? 0);
    if (ahead === 0 && candidates[index]) (kept ??= newMask())[index] = 1;
    if (ahead > 0) next++;
    else place++;
  }
  return kept;
}

export function without(candidates: Mask, excluded: Mask | undefined): Mask | undefined {
  if (!excluded) return candidates;
  return excluded === candidates ? undefined : keep(candidates, (index) => !excluded[index]);
}

export function union(a: Mask | undefined, b: Mask | undefined): Mask | undefined {
  return a && b ? a.map((member, index) => member | (b[index] ?? 0)) : (a ?? b);
}

/** Rising. It looks at four entries at a time, since most masks are nearly empty. */
export function sequencesIn(mask: Mask, start: number): number[] {
  const sequences: number[] = [];
  const fours = new Int32Array(mask.buffer, mask.byteOffset, BLOCK_SIZE / 4);
  for (let four = 0; four < BLOCK_SIZE / 4; four++) {
    if (fours[four] === 0) continue;
    for (let index = four * 4; index < four * 4 + 4; index++) if (mask[index]) sequences.push(start + index);
  }
  return sequences;
}
