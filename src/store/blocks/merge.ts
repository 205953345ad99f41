import type { TimePosition } from '../contract.js';
import type { Dictionary } from '../engine/dictionaries/dictionaries.js';
import type { Block } from './block.js';
import type { Mask } from './mask.js';
import { BLOCK_SIZE } from './summary.js';

/** The ids that an entry may have in one column. Where there is only one, it is named too. */
export type IdTest = [dictionary: Dictionary, wanted: Uint8Array, sole: number | undefined];

/** The first place in a block for which `isBeyond` holds, given that it holds for all after it. */
function firstPlace(isBeyond: (place: number) => boolean): number {
  let [low, high] = [0, BLOCK_SIZE];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isBeyond(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/**
 * Iterates over a block's candidates in order of time. `time` and `sequence` are multiplied by `way`, so they always
 * rise.
 */
class BlockIterator {
  time = 0;
  sequence = 0;
  readonly #way: number;
  readonly #start: number;
  readonly #candidates: Mask;
  readonly #times: Float64Array;
  readonly #order: Uint16Array;
  /** The ids of each test, in the same order as `#order`. */
  readonly #ids: Uint32Array[];
  readonly #tests: IdTest[];
  readonly #placesById: Uint16Array | undefined;
  /** The next place in `#order` to look at. */
  #place: number;

  /** It starts beyond `from`. */
  constructor(block: Block, candidates: Mask, tests: IdTest[], way: number, from: TimePosition) {
    this.#way = way;
    this.#start = block.start;
    this.#candidates = candidates;
    this.#times = block.times('timestamp');
    this.#order = block.order;
    this.#tests = tests;
    this.#ids = tests.map(([dictionary]) => block.idsInOrder(dictionary));
    this.#placesById = tests[0]?.[2] === undefined ? undefined : block.placesById(tests[0][0]);
    this.#place = this.#placeBeyond(from);
  }

  /** False when the block has no more. */
  advance(): boolean {
    const way = this.#way;
    for (
      let place = this.#place;
      (place = this.#nextWanted(place)) >= 0 && place < BLOCK_SIZE;
      place += way
    ) {
      const index = this.#order[place] ?? 0;
      if (!this.#candidates[index] || !this.#passes(place)) continue;
      this.time = (this.#times[index] ?? 0) * way;
      this.sequence = (this.#start + index) * way;
      this.#place = place + way;
      return true;
    }
    return false;
  }

  /** The nearest place from here on that passes the first test, or one outside the block. */
  #nextWanted(from: number): number {
    const [ids, test, places, way] = [this.#ids[0], this.#tests[0], this.#placesById, this.#way];
    if (!ids || !test) return from;
    const [, wanted, sole = 0] = test;
    if (!places) {
      let place = from;
      while (place >= 0 && place < BLOCK_SIZE && wanted[ids[place] ?? 0] === 0) place += way;
      return place;
    }
    const least = way > 0 ? from : from + 1;
    const found = firstPlace((at) => ((ids[places[at] ?? 0] ?? 0) - sole || (places[at] ?? 0) - least) >= 0);
    const place = places[way > 0 ? found : found - 1];
    return place !== undefined && ids[place] === sole ? place : -1;
  }

  #passes(place: number): boolean {
    return this.#tests.every(([, wanted], test) => wanted[this.#ids[test]?.[place] ?? 0] === 1);
  }

  #placeBeyond([time, sequence]: TimePosition): number {
    const place = firstPlace((at) => {
      const index = this.#order[at] ?? 0;
      const order = (this.#times[index] ?? 0) - time || this.#start + index - sequence;
      return order > 0 || (order === 0 && this.#way < 0);
    });
    return this.#way > 0 ? place : place - 1;
  }
}

function isBefore(a: BlockIterator, b: BlockIterator): boolean {
  return a.time < b.time || (a.time === b.time && a.sequence < b.sequence);
}

/** Gives the candidates of many blocks in order of time, from a heap with one iterator for each block. */
export class Merge {
  readonly #heap: BlockIterator[] = [];
  readonly #tests: IdTest[];
  readonly #way: number;
  readonly #from: TimePosition;

  /** `way` is 1 forward and -1 in reverse. `from` is exclusive. */
  constructor(tests: IdTest[], way: number, from: TimePosition) {
    this.#tests = tests;
    this.#way = way;
    this.#from = from;
  }

  /** Whether the next candidate comes before anything of this time. */
  hasOneBefore(time: number): boolean {
    return (this.#heap[0]?.time ?? Infinity) < time * this.#way;
  }

  add(block: Block, candidates: Mask): void {
    const iterator = new BlockIterator(block, candidates, this.#tests, this.#way, this.#from);
    if (!iterator.advance()) return;
    const heap = this.#heap;
    let at = heap.length;
    for (
      let parent;
      at > 0 && (parent = heap[(at - 1) >> 1]) && isBefore(iterator, parent);
      at = (at - 1) >> 1
    )
      heap[at] = parent;
    heap[at] = iterator;
  }

  take(): TimePosition | undefined {
    const heap = this.#heap;
    const [top] = heap;
    if (!top) return undefined;
    const timePosition: TimePosition = [top.time * this.#way, top.sequence * this.#way];
    const sinking = top.advance() ? top : heap.pop();
    if (!sinking || heap.length === 0) return timePosition;
    let at = 0;
    for (;;) {
      const [left, right] = [heap[2 * at + 1], heap[2 * at + 2]];
      const least = left && right && isBefore(right, left) ? right : left;
      if (!least || isBefore(sinking, least)) break;
      heap[at] = least;
      at = 2 * at + (least === left ? 1 : 2);
    }
    heap[at] = sinking;
    return timePosition;
  }
}
