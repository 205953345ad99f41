import { entriesOf, type Batch } from '../entry/batch.js';
import type { Entry } from '../entry/entry.js';
import { EARLIEST_TIME, LATEST_TIME } from '../entry/rfc3339.js';
import { requireSeverity, type Severity } from '../entry/severity.js';
import { invalid, LogError } from '../entry/status.js';
import { allOf, type Expression } from '../match/expression.js';
import { FacilitySet } from '../match/facility-set.js';
import { readMatch, type Match } from '../match/parse.js';
import type { TimeReader } from '../match/values.js';
import { pause } from '../runtime/pause.js';
import { Cursor, type Target } from './cursor.js';
import { lookUp, placeAt } from './lookup.js';
import type { Source } from './source.js';
import { ORDERS, type Direction, type Order } from './store.js';

/** POSIX's log_query_t. It narrows everything that the handle finds or is notified of. */
export interface LogQuery {
  /** An empty set matches nothing. */
  facilities?: FacilitySet | Iterable<string> | undefined;
  /** This severity or worse. */
  severity?: Severity | undefined;
}

export interface EnumerationOptions {
  match?: Match | undefined;
  /** Start at this sequence number, or the nearest one beyond it. */
  from?: number | undefined;
  /** The default is the handle's own. By time, `from` must be the number of an entry. */
  order?: Order | undefined;
}

/** Something tried to move a handle while `forward` or `reverse` was still running on it. */
export class EnumeratorError extends LogError {
  override name = 'EnumeratorError';

  constructor() {
    super('EBUSY', 'This handle is in the middle of an enumeration. Finish it, or open another handle.');
  }
}

/** Entries fetched at a time by findNext. */
const READ_AHEAD = 100;
const NOTIFY_RETRY_MS = 1000;

function queryFilter({ facilities, severity }: LogQuery): Expression | undefined {
  // A string is iterable too, and would make a set of its letters.
  const names = typeof facilities === 'string' ? [facilities] : facilities;
  const set = names === undefined || names instanceof FacilitySet ? names : new FacilitySet(names);
  const level = severity === undefined ? undefined : requireSeverity(severity);
  return allOf([set?.toExpression(), level && { op: 'ge', field: 'severity', value: level }]);
}

/** liberrlog's handle and POSIX's log descriptor, over a cursor. Calls take effect in the order made. */
export class Handle implements AsyncDisposable {
  readonly #source: Source;
  readonly #readTime: TimeReader;
  readonly #query: Expression | undefined;
  readonly #cursor: Cursor;
  /** Read but not yet returned. */
  #ahead: Entry[] = [];
  /** Where the caller stands, which the cursor may be ahead of. */
  #place: Target | undefined;
  #enumerating = false;
  #notifier: Cursor | undefined;
  #lastCall: Promise<unknown> = Promise.resolve();

  constructor(source: Source, readTime: TimeReader, query: LogQuery = {}) {
    this.#source = source;
    this.#readTime = readTime;
    this.#query = queryFilter(query);
    this.#cursor = new Cursor(source, this.#query, 'reverse');
  }

  /** Starts again from the end that the direction implies. Undefined stands for LE_ERR_DONE. */
  findFirst(match?: Match | null): Promise<Entry | undefined> {
    return this.#enqueueIfIdle(() => {
      this.#cursor.filter = this.#filterFor(match);
      this.#moveTo(undefined);
      return this.#next();
    });
  }

  /** The next entry that matches the last filter. */
  findNext(): Promise<Entry | undefined> {
    return this.#enqueueIfIdle(() => this.#next());
  }

  /** The entry with exactly this number, whatever the filter. After a hit, findNext continues from it. */
  findSequence(sequence: number): Promise<Entry | undefined> {
    return this.#enqueueIfIdle(async () => {
      const entry = await lookUp(this.#source, checkSequence(sequence));
      if (entry) this.#moveTo(placePast(entry));
      return entry;
    });
  }

  /** Reverse is the default. The handle keeps its place. */
  setDirection(direction: Direction): void {
    this.#checkIdle();
    if (!['forward', 'reverse'].includes(direction))
      throw invalid('The direction is "forward" or "reverse".');
    this.#enqueue(() => {
      this.#cursor.direction = direction;
      this.#moveTo(this.#place);
    }).catch(() => undefined);
  }

  /** By sequence, the default, or by timestamp. The handle starts again from the end that its direction implies. */
  setOrder(order: Order): void {
    this.#checkIdle();
    checkOrder(order);
    this.#enqueue(() => {
      this.#cursor.order = order;
      this.#moveTo(undefined);
    }).catch(() => undefined);
  }

  /** Makes findNext start at a number (inclusive; it need not exist), at the start, or after the end. */
  seek(target: number | 'start' | 'end'): Promise<void> {
    return this.#enqueueIfIdle(async () => {
      if (target === 'start') this.#moveTo({ gapAfter: 0, time: EARLIEST_TIME });
      else if (target === 'end')
        this.#moveTo({ gapAfter: (await this.#source.extent()).last, time: LATEST_TIME });
      else this.#moveTo(await placeAt(this.#source, checkSequence(target), this.#cursor.order));
    });
  }

  /**
   * Calls `listener` whenever entries arrive that match the handle's filter as it is now. It only wakes:
   * read them with findNext. A second listener replaces the first, and null removes it.
   */
  async notify(listener: (() => void) | null): Promise<void> {
    if (listener !== null && typeof listener !== 'function')
      throw invalid('notify takes a function or null.');
    await this.#enqueue(async () => {
      // First, so that a failure leaves the earlier listener in place.
      const end = listener ? (await this.#source.extent()).last : 0;
      this.#cursor.checkOpen();
      this.#notifier?.close();
      this.#notifier = undefined;
      if (!listener) return;
      this.#notifier = new Cursor(this.#source, this.#cursor.filter, 'forward');
      this.#notifier.moveTo({ gapAfter: end });
      void wakeOnArrival(this.#notifier, listener);
    });
  }

  /** The matching entries, oldest first. What is written meanwhile is left for findNext. */
  forward(options: EnumerationOptions = {}): AsyncGenerator<Entry, void> {
    return this.#enumerate('forward', options);
  }

  /** The matching entries, newest first. */
  reverse(options: EnumerationOptions = {}): AsyncGenerator<Entry, void> {
    return this.#enumerate('reverse', options);
  }

  /** Stops any scan and removes the listener. It may be called twice. */
  close(): Promise<void> {
    this.#cursor.close();
    this.#notifier?.close();
    return Promise.resolve();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  protected checkOpen(): void {
    this.#cursor.checkOpen();
  }

  async *#enumerate(direction: Direction, options: EnumerationOptions): AsyncGenerator<Entry, void> {
    this.#checkIdle();
    this.#enumerating = true;
    try {
      const last = await this.#enqueue(async () => {
        const { match, from, order = this.#cursor.order } = options;
        const filter = this.#filterFor(match);
        checkOrder(order);
        const start =
          from === undefined ? undefined : await placeAt(this.#source, checkSequence(from), order);
        // Without an end, a loop that writes to the log it reads would never finish.
        const end = direction === 'forward' ? (await this.#source.extent()).last : Infinity;
        this.#cursor.filter = filter;
        this.#cursor.direction = direction;
        this.#cursor.order = order;
        this.#moveTo(start);
        return end;
      });
      for (let entry = await this.#next(last); entry; entry = await this.#next(last)) yield entry;
    } finally {
      this.#enumerating = false;
    }
  }

  async #next(last = Infinity): Promise<Entry | undefined> {
    this.#cursor.checkOpen();
    while (this.#ahead.length === 0) {
      const batch: Batch | undefined = await this.#cursor.read(READ_AHEAD);
      if (!batch) return undefined;
      const byTime = this.#cursor.order === 'time';
      this.#ahead = entriesOf(batch).filter(({ sequence }) => !byTime || sequence <= last);
    }
    if ((this.#ahead[0]?.sequence ?? 0) > last) return undefined;
    const entry = this.#ahead.shift();
    if (entry) this.#place = placePast(entry);
    return entry;
  }

  #moveTo(place: Target | undefined): void {
    this.#place = place;
    this.#ahead = [];
    this.#cursor.moveTo(place);
  }

  #filterFor(match: Match | null | undefined): Expression | undefined {
    return allOf([this.#query, match ? readMatch(match, this.#readTime) : undefined]);
  }

  #checkIdle(): void {
    this.#cursor.checkOpen();
    if (this.#enumerating) throw new EnumeratorError();
  }

  async #enqueueIfIdle<Result>(work: () => Promise<Result>): Promise<Result> {
    this.#checkIdle();
    return this.#enqueue(work);
  }

  #enqueue<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    const result = this.#lastCall.then(() => {
      this.#cursor.checkOpen();
      return work();
    });
    this.#lastCall = result.catch(() => undefined);
    return result;
  }
}

function checkSequence(sequence: number): number {
  if (Number.isSafeInteger(sequence) && sequence >= 0) return sequence;
  throw invalid(`${sequence} is not a sequence number.`);
}

function checkOrder(order: Order): void {
  if (!ORDERS.includes(order)) throw invalid('The order is "sequence" or "time".');
}

function placePast({ sequence, timestamp }: Entry): Target {
  return { past: sequence, time: Date.parse(timestamp) };
}

async function wakeOnArrival(cursor: Cursor, listener: () => void): Promise<void> {
  const wake = (): void => {
    if (!cursor.signal.aborted) listener();
  };
  while (!cursor.signal.aborted) {
    try {
      const { batch } = await cursor.follow();
      // From a task of its own, so that a listener's exception is not mistaken for the store's.
      if (batch.sequences.length > 0) queueMicrotask(wake);
    } catch {
      // The position is kept, so what arrives during an outage still wakes the listener afterwards.
      await pause(NOTIFY_RETRY_MS, cursor.signal);
    }
  }
}
