import type { FastifyReply } from 'fastify';
import type { ScopedLogs } from '../../access/scoped-logs.js';
import { entriesOf } from '../../entry/batch.js';
import type { Entry } from '../../entry/entry.js';
import { LogError } from '../../entry/status.js';
import type { Cursor } from '../../log/cursor.js';
import { queryTimedOut, tooManyScans } from '../../log/logs.js';
import type { Direction, Order } from '../../log/store.js';
import { Budget } from '../../match/cost.js';
import type { Expression } from '../../match/expression.js';
import { Semaphore } from '../../runtime/semaphore.js';
import { TimeSlice } from '../../runtime/time-slice.js';
import { logOf } from '../agents/tenant.js';
import { cursorFor, signalFor } from '../selection.js';
import { Nanoseconds } from './nanoseconds.js';

const ADVICE = 'Shorten the range, or add stream labels or line filters.';

/** What all the queries of one service share. */
export class RunningQueries {
  /** How many are applying their stages to many entries. */
  scans = 0;
  /** One query at a time may hold more than `smallQueryBytes`. */
  readonly large = new Semaphore(1);
}

/** One query's access to its log, and its share of the service's time and memory. */
export class QueryContext {
  readonly scopedLogs: ScopedLogs;
  readonly log: string;
  readonly signal: AbortSignal;
  readonly nanoseconds: Nanoseconds;
  /** For the stages that are applied to each line on the event loop. */
  readonly budget = new Budget();
  readonly #reply: FastifyReply;
  readonly #queries: RunningQueries;
  readonly #slice: TimeSlice;
  #deadline: number;
  #bytes = 0;
  #isLarge = false;

  constructor(reply: FastifyReply, queries: RunningQueries) {
    this.scopedLogs = reply.request.scopedLogs;
    this.log = logOf(reply.request);
    this.signal = signalFor(reply);
    this.nanoseconds = new Nanoseconds(this.scopedLogs.source(this.log), this.signal);
    this.#reply = reply;
    this.#queries = queries;
    this.#slice = new TimeSlice(this.signal);
    this.#deadline = Date.now() + this.scopedLogs.limits.queryMs;
    this.signal.addEventListener('abort', () => this.#releaseMemory());
  }

  cursor(filter: Expression | undefined, direction: Direction, order: Order): Cursor {
    return cursorFor(this.#reply, { log: this.log, filter }, direction, order);
  }

  async hasAny(filter: Expression): Promise<boolean> {
    const search = {
      filter,
      direction: 'reverse',
      position: Number.MAX_SAFE_INTEGER,
      limit: 1,
      eager: true,
    } as const;
    return (await this.scopedLogs.source(this.log).search(search, this.signal)).sequences.length > 0;
  }

  /** Counts memory that the query keeps until it ends. Past the limit, it is refused with `advice`. */
  allocate(bytes: number, advice: string): void {
    const { queryBytes } = this.scopedLogs.limits;
    if ((this.#bytes += bytes) > queryBytes)
      throw new LogError('E2BIG', `The query needs more than ${queryBytes} bytes of memory. ${advice}`);
  }

  /** Every loop over lines or series has `if (context.mustPause) await context.pause()`. */
  get mustPause(): boolean {
    return this.#slice.isOver || this.#hasBecomeLarge || Date.now() > this.#deadline;
  }

  /** Lets other requests run, and waits for a large query's turn. Throws if the query is cancelled or out of time. */
  async pause(): Promise<void> {
    if (this.#hasBecomeLarge) await this.#waitAsLarge();
    await this.#slice.next();
    if (Date.now() > this.#deadline) throw queryTimedOut(this.scopedLogs.limits.queryMs, ADVICE);
  }

  /** For a tail that has sent its first lines: it keeps nothing more, and has no time limit. */
  startFollowing(): void {
    this.#releaseMemory();
    this.#deadline = Infinity;
  }

  /** The cursor's entries, a batch at a time. Past the first `stride` of them, it counts as a long scan. */
  async *entries(cursor: Cursor, stride: number): AsyncGenerator<Entry[], void> {
    let isScan = false;
    let seen = 0;
    try {
      for await (const sequences of cursor.walk(stride)) {
        if (seen >= stride && !isScan) isScan = this.#startScan();
        for await (const batch of cursor.load(sequences)) {
          if (seen > 0) await this.pause();
          seen += batch.sequences.length;
          yield entriesOf(batch);
        }
      }
    } finally {
      if (isScan) this.#queries.scans--;
    }
  }

  get #hasBecomeLarge(): boolean {
    return !this.#isLarge && this.#bytes > this.scopedLogs.limits.smallQueryBytes;
  }

  async #waitAsLarge(): Promise<void> {
    const { large } = this.#queries;
    const { largeQueries, queryMs } = this.scopedLogs.limits;
    if (large.waiting >= largeQueries) {
      const advice = 'Try again shortly, or ask for fewer lines, series or steps.';
      throw new LogError('EAGAIN', `${largeQueries} large queries are already waiting. ${advice}`, {
        status: 429,
      });
    }
    const timeout = AbortSignal.timeout(Math.max(this.#deadline - Date.now(), 0));
    await large.acquire(AbortSignal.any([this.signal, timeout])).catch((error: unknown) => {
      throw timeout.aborted ? queryTimedOut(queryMs, 'Ask for fewer lines, series or steps.') : error;
    });
    this.#isLarge = true;
    if (this.signal.aborted) this.#releaseMemory();
  }

  #releaseMemory(): void {
    if (this.#isLarge) this.#queries.large.release();
    this.#isLarge = false;
    this.#bytes = 0;
  }

  #startScan(): true {
    const { scans } = this.scopedLogs.limits;
    if (this.#queries.scans >= scans) throw tooManyScans(scans);
    this.#queries.scans++;
    return true;
  }
}
