import type { GroupCount } from '../../log/store.js';
import type { Block } from './block.js';
import type { Mask } from './mask.js';
import { BLOCK_SIZE } from './summary.js';

export interface KeyedCount extends Omit<GroupCount, 'values'> {
  key: number;
}

const RECENT_SLOTS = 4096;

/** A group's figures lie side by side in one array, at these offsets. */
const COUNT = 0;
const FIRST = 1;
const LAST = 2;
const LAST_SEQUENCE = 3;
const KEY = 4;
const TIME = 5;
const STRIDE = 6;

/**
 * Running counts by key and time bucket. This is the inner loop of /stats, so it keeps to typed arrays,
 * and a small direct-mapped cache spares nearly every entry a Map lookup.
 */
export class GroupCounters {
  size = 0;
  readonly #bucketMs: number;
  readonly #offsets = new Map<number, Map<number, number>>();
  readonly #recent = new Int32Array(RECENT_SLOTS);
  /** The first place is a group that nothing belongs to, where the empty cache points. */
  #figures = new Float64Array(STRIDE * (BLOCK_SIZE + 1)).fill(NaN);

  constructor(bucketMs = 0) {
    this.#bucketMs = bucketMs;
  }

  add(block: Block, matches: Mask, keys: Int32Array): void {
    const figures = this.#withRoomFor(BLOCK_SIZE);
    const times = block.times('timestamp');
    const recent = this.#recent;
    const width = this.#bucketMs;
    const { start } = block;
    let bucket = 0;
    let bucketEnd = 0;
    for (let index = 0; index < BLOCK_SIZE; index++) {
      if (matches[index] === 0) continue;
      const time = times[index] ?? 0;
      const key = keys[index] ?? 0;
      if (width > 0 && (time < bucket || time >= bucketEnd)) {
        bucket = Math.floor(time / width) * width;
        bucketEnd = bucket + width;
      }
      const slot = key & (RECENT_SLOTS - 1);
      let at = recent[slot] ?? 0;
      if (figures[at + KEY] !== key || (width > 0 && figures[at + TIME] !== bucket))
        at = recent[slot] = this.#offsetOf(key, bucket);
      figures[at + COUNT] = (figures[at + COUNT] ?? 0) + 1;
      if (time < (figures[at + FIRST] ?? 0)) figures[at + FIRST] = time;
      if (time > (figures[at + LAST] ?? 0)) figures[at + LAST] = time;
      figures[at + LAST_SEQUENCE] = start + index;
    }
  }

  toRollup(): Float64Array {
    return this.#figures.slice(STRIDE, (this.size + 1) * STRIDE);
  }

  /** Adds counts whose buckets each lie within one of ours. `codes` turns their keys into ours. */
  merge(rollup: Float64Array, codes: Uint32Array): void {
    const figures = this.#withRoomFor(rollup.length / STRIDE);
    const width = this.#bucketMs;
    for (let from = 0; from < rollup.length; from += STRIDE) {
      const bucket = width > 0 ? Math.floor((rollup[from + TIME] ?? 0) / width) * width : 0;
      const at = this.#offsetOf(codes[rollup[from + KEY] ?? 0] ?? 0, bucket);
      figures[at + COUNT] = (figures[at + COUNT] ?? 0) + (rollup[from + COUNT] ?? 0);
      figures[at + FIRST] = Math.min(figures[at + FIRST] ?? 0, rollup[from + FIRST] ?? 0);
      figures[at + LAST] = Math.max(figures[at + LAST] ?? 0, rollup[from + LAST] ?? 0);
      figures[at + LAST_SEQUENCE] = Math.max(
        figures[at + LAST_SEQUENCE] ?? 0,
        rollup[from + LAST_SEQUENCE] ?? 0,
      );
    }
  }

  list(): KeyedCount[] {
    return Array.from({ length: this.size }, (_, group) => {
      const read = (offset: number): number => this.#figures[(group + 1) * STRIDE + offset] ?? 0;
      return {
        key: read(KEY),
        time: read(TIME),
        count: read(COUNT),
        first: read(FIRST),
        last: read(LAST),
        lastSequence: read(LAST_SEQUENCE),
      };
    });
  }

  #withRoomFor(groups: number): Float64Array {
    const needed = (this.size + 1 + groups) * STRIDE;
    if (needed > this.#figures.length) {
      const larger = new Float64Array(needed * 2);
      larger.set(this.#figures);
      this.#figures = larger;
    }
    return this.#figures;
  }

  #offsetOf(key: number, bucket: number): number {
    let byKey = this.#offsets.get(bucket);
    if (!byKey) this.#offsets.set(bucket, (byKey = new Map<number, number>()));
    let offset = byKey.get(key);
    if (offset === undefined) {
      byKey.set(key, (offset = ++this.size * STRIDE));
      this.#figures.set([0, Infinity, -Infinity, 0, key, bucket], offset);
    }
    return offset;
  }
}
