import { LIMITS } from '../entry/limits.js';

/** Counts one more of a key, and returns how many there have been. */
export type Counter = (key: string) => number;

/** A list of plain values, in memory or on disk. Each value can be taken out once. */
export interface SpoolList<Value> {
  /** Returns its position. `characters` is the size of the text that it was parsed from, if that can be large. */
  add(value: Value, characters?: number): number;
  take(position: number): Value;
  /** In the order added. */
  takeAll(): Iterable<Value>;
}

/** Temporary storage for the reader state that grows with the size of the input. */
export interface Spool {
  /** The most entries that may wait in it. */
  readonly capacity: number;
  newList<Value extends object>(): SpoolList<Value>;
  newCounter(): Counter;
}

/** A parsed entry can take 15 times the memory of its text, so past this many characters it is kept as JSON. */
const PARSED_CHARACTERS = 6 * 1024 * 1024;

class MemoryList<Value extends object> implements SpoolList<Value> {
  readonly #values: (Value | string)[] = [];
  #characters = 0;

  add(value: Value, characters = 0): number {
    this.#characters += characters;
    const isBulky = characters > 0 && this.#characters > PARSED_CHARACTERS;
    return this.#values.push(isBulky ? JSON.stringify(value) : value) - 1;
  }

  take(position: number): Value {
    const value = this.#values[position] ?? '';
    this.#values[position] = '';
    return typeof value === 'string' ? (JSON.parse(value) as Value) : value;
  }

  *takeAll(): Generator<Value> {
    for (const position of this.#values.keys()) yield this.take(position);
  }
}

function newCounter(): Counter {
  const counts = new Map<string, number>();
  return (key) => {
    const count = (counts.get(key) ?? 0) + 1;
    counts.set(key, count);
    return count;
  };
}

/** Holds as much as one write may. */
export const MEMORY_SPOOL: Spool = {
  capacity: LIMITS.entriesPerWrite,
  newList: () => new MemoryList(),
  newCounter,
};
