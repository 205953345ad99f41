import { hashOf, type Line } from './line.js';

/** Longer values count for their length only. Lists of causes are long, and follow from the label. */
const LONGEST_HASHED = 40;
const MOST_BYTES = 1024 * 1024;
const OVERHEAD = 400;

interface Known<Value> {
  /** The values one after another, and the length of each. */
  view: DataView;
  lengths: number[];
  value: Value;
}

/** Remembers something by the exact bytes of some of a line's values. When it is full, it starts again. */
export class Memo<Value> {
  readonly #known = new Map<number, Known<Value>>();
  #bytes = 0;

  constructor(private readonly slots: readonly number[]) {}

  get(line: Line): Value | undefined {
    const known = this.#known.get(this.#hash(line));
    if (!known) return undefined;
    const { view, starts, ends } = line;
    let from = 0;
    for (let index = 0; index < this.slots.length; index++) {
      const slot = this.slots[index] ?? 0;
      const end = ends[slot] ?? 0;
      let at = end && (starts[slot] ?? 0);
      if (end - at !== known.lengths[index]) return undefined;
      for (; at + 4 <= end; at += 4, from += 4)
        if (view.getInt32(at, true) !== known.view.getInt32(from, true)) return undefined;
      while (at < end) if (view.getUint8(at++) !== known.view.getUint8(from++)) return undefined;
    }
    return known.value;
  }

  set(line: Line, value: Value): void {
    const { view, starts, ends } = line;
    const values = this.slots.map((slot) => {
      const start = starts[slot] ?? 0;
      return new Uint8Array(view.buffer, view.byteOffset + start, Math.max((ends[slot] ?? 0) - start, 0));
    });
    const { buffer, length } = new Uint8Array(Buffer.concat(values));
    if ((this.#bytes += length + OVERHEAD) > MOST_BYTES) {
      this.#known.clear();
      this.#bytes = length;
    }
    const lengths = values.map((one) => one.length);
    this.#known.set(this.#hash(line), { view: new DataView(buffer), lengths, value });
  }

  #hash({ view, starts, ends }: Line): number {
    let hash = 0;
    for (const slot of this.slots) {
      const end = ends[slot] ?? 0;
      const start = end && (starts[slot] ?? 0);
      hash = Math.imul(hash, 1021) + (end - start > LONGEST_HASHED ? end - start : hashOf(view, start, end));
    }
    // A Map is quickest with a small integer.
    return hash & 0x3fffffff;
  }
}
