import type { Batch } from '../entry/batch.js';
import { EARLIEST_TIME, LATEST_TIME } from '../entry/rfc3339.js';
import { invalid } from '../entry/status.js';
import type { Expression } from '../match/expression.js';
import { loadInOrder } from './loading.js';
import type { Delivery, Source } from './source.js';
import { LOADS, type Direction, type Found, type Loaded, type Order } from './store.js';

/** A place in a log that means the same in either direction. In order of time, it needs the timestamp too. */
export type Target = { time?: number | undefined } &
  /** This entry comes next. */
  (
    | { at: number }
    /** This entry has been read. */
    | { past: number }
    /** Between this entry and the following one. */
    | { gapAfter: number }
  );

export interface Page {
  sequences: number[];
  hasMore: boolean;
}

const CLOSED = invalid('The handle is closed.');

const FINISHED = new AbortController();
FINISHED.abort(CLOSED);

/**
 * Creating and aborting a signal is a large part of a page's cost, so controllers that were never aborted are
 * reused.
 */
const spareAborters: AbortController[] = [];
const MOST_SPARE = 64;

/**
 * The core of every handle: a filter, an order, a direction and a position. A page, an export, an event stream, a
 * webhook and findNext all read through one of these, at their own pace.
 */
export class Cursor {
  filter: Expression | undefined;
  direction: Direction;
  order: Order;
  /** Everything up to here, in the direction of travel, has been dealt with. */
  position = 0;
  /** In order of time, the timestamp that goes with `position`. */
  time: number | undefined;
  readonly #source: Source;
  #aborter = spareAborters.pop() ?? new AbortController();

  constructor(
    source: Source,
    filter: Expression | undefined,
    direction: Direction,
    order: Order = 'sequence',
  ) {
    this.#source = source;
    this.filter = filter;
    this.direction = direction;
    this.order = order;
    this.moveTo(undefined);
  }

  /** Aborted on close. */
  get signal(): AbortSignal {
    return this.#aborter.signal;
  }

  /** Without a target, moves to the end from which the direction starts. */
  moveTo(target: Target | undefined): void {
    const forward = this.direction === 'forward';
    this.time = this.order === 'time' ? (target?.time ?? (forward ? EARLIEST_TIME : LATEST_TIME)) : undefined;
    if (!target) this.position = forward ? 0 : Number.MAX_SAFE_INTEGER;
    else if ('past' in target) this.position = target.past;
    else if ('at' in target) this.position = forward ? Math.max(target.at - 1, 0) : target.at + 1;
    else this.position = forward ? target.gapAfter : target.gapAfter + 1;
  }

  /** Finds the next `limit` matches and moves past them. It looks one further, so `hasMore` is exact. */
  async page(limit: number): Promise<Page> {
    const found = await this.#search(limit + 1, false);
    const { sequences } = found;
    const hasMore = sequences.length > limit;
    this.#advance(found, limit);
    if (hasMore) sequences.pop();
    return { sequences, hasMore };
  }

  /** The first batch of a page, which is mostly all of it. `asOf` is as in LoadOptions. */
  async loadLeading(sequences: number[], asOf: number): Promise<Loaded> {
    const batch = await this.#source.load(sequences.slice(0, LOADS.most), { asOf });
    this.checkOpen();
    return batch;
  }

  /** Loads entries a batch at a time, leaving out any that have been removed. */
  load(sequences: number[]): AsyncGenerator<Batch, void> {
    return loadInOrder(this.#source, [sequences].values(), 1, () => this.checkOpen());
  }

  /** Loads all that `walk` finds, with up to `ahead` batches in the making. */
  loadRest(stride: number, ahead: number): AsyncGenerator<Batch, void> {
    return loadInOrder(this.#source, this.walk(stride), ahead, () => this.checkOpen());
  }

  /** The next batch of up to `limit` matches, or undefined at the end. */
  async read(limit: number): Promise<Batch | undefined> {
    const found = await this.#search(limit, true);
    const batch = found.sequences.length > 0 ? await this.#source.load(found.sequences) : undefined;
    this.#advance(found, batch?.consumed ?? 0);
    return batch;
  }

  /** The numbers of all the remaining matches, up to `stride` at a time. What is written meanwhile is left for later. */
  async *walk(stride: number): AsyncGenerator<number[], void> {
    for (let end: number | undefined; ;) {
      const found = await this.#search(stride, true);
      const byTime = this.order === 'time';
      const last = (end ??= byTime ? found.last : Math.max(found.last, this.position));
      const sequences = found.sequences.filter((sequence) => sequence <= last);
      if (sequences.length > 0) yield sequences;
      this.#advance(found, Infinity);
      if (!byTime) this.position = Math.min(this.position, last);
      if (found.done || (!byTime && this.direction === 'forward' && found.position >= last)) return;
    }
  }

  /** Going forward by sequence, waits for what comes next. */
  async follow(): Promise<Delivery> {
    const delivery = await this.#source.follow(this.filter, this.position, this.signal);
    this.position = delivery.position;
    return delivery;
  }

  checkOpen(): void {
    this.signal.throwIfAborted();
  }

  /** Stops any scan or wait, which then rejects with `reason`. */
  close(reason: Error = CLOSED): void {
    this.#aborter.abort(reason);
  }

  /** Closes a cursor that has nothing under way, and whose signal nobody has kept. */
  finish(): void {
    if (this.signal.aborted) return;
    if (spareAborters.length < MOST_SPARE) spareAborters.push(this.#aborter);
    this.#aborter = FINISHED;
  }

  /** Moves past the first `taken` matches, or past all that was examined if there are no more than that. */
  #advance({ sequences, position, times, time }: Found, taken: number): void {
    const isPart = taken < sequences.length;
    this.position = isPart ? (sequences[taken - 1] ?? this.position) : position;
    this.time = isPart ? (times?.[taken - 1] ?? this.time) : time;
  }

  #search(limit: number, eager: boolean): ReturnType<Source['search']> {
    const { filter, direction, position, time } = this;
    return this.#source.search({ filter, direction, position, time, limit, eager }, this.signal);
  }
}
