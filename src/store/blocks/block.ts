import { decodeFrame } from '../chunks/encoding.js';
import type { Range } from '../contract.js';
import type { Dictionary } from '../engine/dictionaries/dictionaries.js';
import type { Log } from '../engine/log.js';
import {
  COLUMN_NAMES,
  openColumnsOf,
  unpackColumn,
  type ColumnName,
  type OpenColumns,
  type TimeColumn,
} from './columns.js';
import { damagedIndex, directoryOf, placeOf, UNKNOWN_FLAGS, type Header } from './directory.js';
import { BLOCK_SIZE, blockOf, type Bounds } from './summary.js';

/** A block is indexed once its last number is given out: it gets a summary, and columns of its ids and times. */

export type BloomFilter = 'terms' | 'trigrams';

/** The parts of an indexed block, in the order of their stored numbers. */
export const PARTS: readonly (ColumnName | BloomFilter)[] = [...COLUMN_NAMES, 'terms', 'trigrams'];

/** A scan that needs a part of one block soon needs it of the next, so this many are fetched together. */
const FETCHED_TOGETHER = 16;

function sortedIndexes(column: Uint32Array | Float64Array): Uint16Array {
  return Uint16Array.from(column.keys()).sort((a, b) => (column[a] ?? 0) - (column[b] ?? 0) || a - b);
}

/** A block within one snapshot. Columns are indexed by `sequence - start`, and read on first use. */
export class Block {
  readonly start: number;
  readonly #log: Log;
  readonly #header: Header | undefined;
  #open: OpenColumns | undefined;

  /** Without a header, it is the newest block, which is still open. */
  constructor(log: Log, header?: Header) {
    this.#log = log;
    this.#header = header;
    this.start = (header?.block ?? blockOf(log.last + 1)) * BLOCK_SIZE;
  }

  /** An open block has no bounds or Bloom filters, and its columns come from its chunks. */
  get isIndexed(): boolean {
    return this.#header !== undefined;
  }

  get bounds(): Bounds {
    return this.#header?.bounds ?? {};
  }

  get flags(): Uint8Array {
    return this.#header?.flags ?? this.#opened().columns.flags;
  }

  /** Whether some of its entries are flagged as damaged. The columns have zeros for those. */
  get hasDamage(): boolean {
    return (this.#header ?? this.#opened()).hasDamage;
  }

  /** If so, it is not known which entries the block has, and every number is flagged as damaged. */
  get hasDamagedHeader(): boolean {
    return this.#header?.flags === UNKNOWN_FLAGS;
  }

  ids(column: Dictionary): Uint32Array {
    return this.#column(column) as Uint32Array;
  }

  times(column: TimeColumn): Float64Array {
    return this.#column(column) as Float64Array;
  }

  bloomFilter(part: BloomFilter): Uint8Array {
    return this.#header ? (this.#part(this.#header, part) as Uint8Array) : new Uint8Array();
  }

  /** The indexes of its entries, by timestamp and then sequence. */
  get order(): Uint16Array {
    return this.derived('order', () => sortedIndexes(this.times('timestamp')));
  }

  idsInOrder(column: Dictionary): Uint32Array {
    return this.derived(`${column} in order`, (ids = this.ids(column)) =>
      Uint32Array.from(this.order, (index) => ids[index] ?? 0),
    );
  }

  /** The places in `order`, by their id in a column and then rising. */
  placesById(column: Dictionary): Uint16Array {
    return this.derived(`places by ${column}`, () => sortedIndexes(this.idsInOrder(column)));
  }

  /** A value derived from the block's columns, cached as long as they are. */
  derived<Derived extends ArrayBufferView>(name: string, derive: () => Derived): Derived {
    const map = this.#header?.parts ?? this.#opened().derived;
    const known = map.get(name) as Derived | undefined;
    if (known) return known;
    const derived = derive();
    if (this.#header) return this.#log.cache.put(map, name, derived, derived.byteLength);
    map.set(name, derived);
    return derived;
  }

  #opened(): OpenColumns {
    return (this.#open ??= openColumnsOf(this.#log));
  }

  #column(name: ColumnName): unknown {
    return this.#header ? this.#part(this.#header, name) : this.#opened().columns[name];
  }

  #part({ block, parts }: Header, part: ColumnName | BloomFilter): unknown {
    let wanted = parts.get(part);
    if (wanted) return wanted;
    const log = this.#log;
    const { headers } = directoryOf(log);
    const low = block - (block % FETCHED_TOGETHER);
    for (const [number, stored] of log.backend.parts(PARTS.indexOf(part), low, low + FETCHED_TOGETHER - 1)) {
      const header = headers[placeOf(headers, number)];
      const bytes = header?.block === number && !header.parts.has(part) && decodeFrame(stored);
      if (!bytes) continue;
      const value =
        part === 'terms' || part === 'trigrams' ? new Uint8Array(bytes) : unpackColumn(part, bytes);
      log.cache.put(header.parts, part, value, value.byteLength);
      if (number === block) wanted = value;
    }
    if (!wanted) throw damagedIndex(log, block);
    return wanted;
  }
}

/** The blocks that overlap a range and still hold entries, in the order of travel. */
export function* blocksIn(log: Log, { low, high }: Range, forward = true): Generator<Block> {
  if (low > high) return;
  const open = blockOf(log.last + 1);
  const reachesOpen = blockOf(high) >= open;
  if (reachesOpen && !forward) yield new Block(log);
  if (blockOf(low) < open) {
    const { headers } = directoryOf(log);
    const [start, end] = [placeOf(headers, blockOf(low)), placeOf(headers, blockOf(high) + 1)];
    for (let step = 0; step < end - start; step++)
      yield new Block(log, headers[forward ? start + step : end - 1 - step]);
  }
  if (reachesOpen && forward) yield new Block(log);
}

/** The blocks, in order of sequence, that may hold entries of these times, inclusive. */
export function* blocksDuring(log: Log, { low, high }: Range): Generator<Block> {
  for (const header of directoryOf(log).headers)
    if (header.latest >= low && header.earliest <= high) yield new Block(log, header);
  yield new Block(log);
}
