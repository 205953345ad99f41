import { nextTick } from 'node:process';
import { setImmediate } from 'node:timers/promises';

/** How long long tasks may run, all together, before the event loop moves on. */
const SLICE_MS = 5;
/** Iterations left to short requests after a slice. Node.js accepts only one connection in each. */
const FREE_ITERATIONS = { perMs: 2, most: 100, afterOwnSlice: 4 };
const OWN_SLICE_MS = 20;

/** When the current slice ends. Undefined while no long task is running or waiting. */
let end: number | undefined;
const waiting: (() => void)[] = [];

/** Resumes the waiting tasks in order, a slice at a time, until none is left. */
async function schedule(): Promise<void> {
  await setImmediate();
  while (waiting.length > 0) {
    const start = performance.now();
    end = start + SLICE_MS;
    do {
      waiting.shift()?.();
      // A tick comes after all promise callbacks, so by then the task has had to wait again.
      await new Promise((resolve) => nextTick(resolve));
    } while (waiting.length > 0 && performance.now() < end);
    const free = Math.min((performance.now() - start) * FREE_ITERATIONS.perMs, FREE_ITERATIONS.most);
    for (let iteration = 0; iteration <= free; iteration++) await setImmediate();
  }
  end = undefined;
}

function startSlice(): number {
  void schedule();
  return performance.now() + SLICE_MS;
}

/**
 * Shares the event loop between long tasks and short requests: `if (slice.isOver) await slice.next()`. A loop that
 * awaits a socket or a thread needs this too, since those can be ready again before the event loop has moved on.
 */
export class TimeSlice {
  readonly #signal: AbortSignal | undefined;

  constructor(signal?: AbortSignal) {
    this.#signal = signal;
  }

  /** Also true once the signal has aborted, so that `next` reports it. */
  get isOver(): boolean {
    return performance.now() > (end ??= startSlice()) || this.#signal?.aborted === true;
  }

  /** Waits behind the other long tasks. Rejects if the signal has aborted. */
  async next(): Promise<void> {
    end ??= startSlice();
    await new Promise<void>((resolve) => waiting.push(resolve));
    this.#signal?.throwIfAborted();
  }
}

/** `Array.filter` for a test that may be slow. */
export async function filterInSlices<Item>(
  items: Iterable<Item>,
  test: (item: Item) => boolean,
  signal: AbortSignal | undefined,
): Promise<Item[]> {
  const slice = new TimeSlice(signal);
  const passed: Item[] = [];
  for (const item of items) {
    if (slice.isOver) await slice.next();
    if (test(item)) passed.push(item);
  }
  return passed;
}

/**
 * Calls `visit` for each item, and lets the event loop run now and then. It is for the service's own work, which
 * writes or alerts may be waiting for, so it does not queue behind long requests.
 */
export async function forEachYielding<Item>(
  items: Iterable<Item>,
  visit: (item: Item) => void,
): Promise<void> {
  let due = performance.now() + OWN_SLICE_MS;
  for (const item of items) {
    visit(item);
    if (performance.now() < due) continue;
    for (let iteration = 0; iteration < FREE_ITERATIONS.afterOwnSlice; iteration++) await setImmediate();
    due = performance.now() + OWN_SLICE_MS;
  }
}
