import type { Batch } from '../entry/batch.js';
import type { Source } from './source.js';
import { LOADS, type Loaded } from './store.js';

/** When the store cuts a load short, the next slice is this share of what it loaded. Then slices grow again. */
const SLICE = { shrinking: 7 / 8, growth: 2 };

/** Cuts numbers into slices that a store loads whole, so that the next can be requested before the last arrives. */
class Slicer {
  #length: number = LOADS.most;
  #sequences: number[] = [];
  #start = 0;

  get isEmpty(): boolean {
    return this.#start >= this.#sequences.length;
  }

  get isBulk(): boolean {
    return this.#sequences.length > LOADS.page;
  }

  fill(sequences: number[]): void {
    [this.#sequences, this.#start] = [sequences, 0];
  }

  take(): number[] {
    const start = this.#start;
    let end = start + this.#length;
    if (end < this.#sequences.length) {
      let between = end;
      while (between > start && this.#groupAt(between - 1) === this.#groupAt(between)) between--;
      if (between > start) end = between;
    }
    this.#start = end;
    return this.#sequences.slice(start, end);
  }

  adjust(asked: number, consumed: number): void {
    this.#length =
      consumed < asked
        ? Math.ceil(consumed * SLICE.shrinking)
        : Math.min(this.#length + SLICE.growth, LOADS.most);
  }

  #groupAt(place: number): number {
    return Math.floor((this.#sequences[place] ?? 0) / LOADS.neighbours);
  }
}

interface Load {
  sequences: number[];
  isBulk: boolean;
  loaded: Promise<Loaded>;
}

/** Avoids an unhandled rejection. The failure is reported when the promise is awaited. */
function handledLater<Value>(promise: Promise<Value>): Promise<Value> {
  promise.catch(() => undefined);
  return promise;
}

/**
 * The entries of each stride in turn, a batch at a time, leaving out any that have been removed. While one batch is
 * in use, the store prepares up to `ahead` more, and the next stride is looked for.
 */
export async function* loadInOrder(
  source: Source,
  strides: Iterator<number[], void> | AsyncIterator<number[], void>,
  ahead: number,
  checkOpen: () => void,
): AsyncGenerator<Batch, void> {
  const slicer = new Slicer();
  const loads: Load[] = [];
  let searching: Promise<void> | undefined;
  let isAtEnd = false;

  function start(sequences: number[], isBulk: boolean): Load {
    return { sequences, isBulk, loaded: handledLater(source.load(sequences, { isBulk })) };
  }

  async function search(): Promise<void> {
    const stride = await strides.next();
    if (stride.done) isAtEnd = true;
    else slicer.fill(stride.value);
    searching = undefined;
  }

  function prefetch(): void {
    while (loads.length < ahead && !slicer.isEmpty) loads.push(start(slicer.take(), slicer.isBulk));
    if (slicer.isEmpty && !isAtEnd) searching ??= handledLater(search());
  }

  for (;;) {
    prefetch();
    const load = loads.shift();
    if (!load) {
      if (!searching) return;
      await searching;
      continue;
    }
    const { sequences, isBulk } = load;
    const batch = await load.loaded;
    checkOpen();
    slicer.adjust(sequences.length, batch.consumed);
    if (batch.consumed < sequences.length) loads.unshift(start(sequences.slice(batch.consumed), isBulk));
    prefetch();
    if (batch.sequences.length > 0) yield batch;
  }
}
