import { DAY_MS } from '../../formats/time/offsets.js';
import type { Dictionary } from '../engine/dictionaries/dictionaries.js';
import type { Log } from '../engine/log.js';
import type { Block } from './block.js';
import { ALL_PRESENT } from './columns.js';
import { GroupCounters } from './group-counters.js';
import { BLOCK_SIZE } from './summary.js';

/** The entries that one rollup stands for. It holds each id once, so it is far smaller than they are. */
const SPAN_SIZE = 32 * BLOCK_SIZE;

function spanOf(block: Block): number {
  return block.isIndexed ? Math.floor(block.start / SPAN_SIZE) : -1;
}

/** Gathers blocks, which come in order, into spans. The open block is alone in the last. */
export function* inSpans(blocks: Iterable<Block>): Generator<Block[]> {
  let span: Block[] = [];
  for (const block of blocks) {
    if (span[0] && spanOf(span[0]) !== spanOf(block)) {
      yield span;
      span = [];
    }
    span.push(block);
  }
  if (span.length > 0) yield span;
}

function sizeOf({ flags }: Block): number {
  if (flags === ALL_PRESENT) return BLOCK_SIZE;
  let size = 0;
  for (let index = 0; index < BLOCK_SIZE; index++) if (flags[index]) size++;
  return size;
}

/**
 * The counts of all the entries of an indexed span, by their id in one column, and perhaps by day: by a shorter time
 * they could be as many as the entries. They are made on first use.
 */
export function rollupOf(
  { cached, cache }: Log,
  span: Block[],
  column: Dictionary,
  byDay: boolean,
): Float64Array {
  // An indexed block can only lose entries, so a span's blocks and its number of entries identify its contents.
  const size = span.reduce((sum, block) => sum + sizeOf(block), 0);
  const key = `${column} rollup ${String(byDay)} ${span.map(({ start }) => start / BLOCK_SIZE).join()} ${size}`;
  const previous = cached.get(key) as Float64Array | undefined;
  if (previous) return previous;
  const counters = new GroupCounters(byDay ? DAY_MS : 0);
  for (const block of span) counters.add(block, block.flags, new Int32Array(block.ids(column).buffer));
  const rollup = counters.toRollup();
  return cache.put(cached, key, rollup, rollup.byteLength);
}
