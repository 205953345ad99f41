import { setImmediate } from 'node:timers/promises';
import type { FastifyReply } from 'fastify';
import type { ScopedLogs } from '../../access/scoped-logs.js';
import { entriesOf } from '../../entry/batch.js';
import type { Entry } from '../../entry/entry.js';
import { LogError } from '../../entry/status.js';
import type { Cursor } from '../../log/cursor.js';
import type { Direction, Order } from '../../log/store.js';
import type { Expression } from '../../match/expression.js';
import { logOf } from '../agents/tenant.js';
import { cursorFor, signalFor } from '../selection.js';
import { Nanoseconds } from './nanoseconds.js';

/** How many of a service's queries are running their stages on entries. */
export interface Scans {
  running: number;
}

/** One request's reading of one log, within the limits of a scan. */
export class QueryContext {
  readonly scopedLogs: ScopedLogs;
  readonly log: string;
  readonly signal: AbortSignal;
  readonly nanoseconds: Nanoseconds;
  readonly #reply: FastifyReply;
  readonly #scans: Scans;
  readonly #deadline: number;

  constructor(reply: FastifyReply, scans: Scans) {
    this.scopedLogs = reply.request.scopedLogs;
    this.log = logOf(reply.request);
    this.signal = signalFor(reply);
    this.nanoseconds = new Nanoseconds(this.scopedLogs.source(this.log), this.signal);
    this.#reply = reply;
    this.#scans = scans;
    this.#deadline = Date.now() + this.scopedLogs.limits.queryMs;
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

  /** Lets other requests go first, and throws if this one has had its time. */
  async pause(): Promise<void> {
    await setImmediate();
    this.signal.throwIfAborted();
    if (Date.now() <= this.#deadline) return;
    const advice = 'Shorten the range, or add stream labels or line filters.';
    throw new LogError(
      'EAGAIN',
      `The query ran for more than ${this.scopedLogs.limits.queryMs / 1000} s. ${advice}`,
    );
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
      if (isScan) this.#scans.running--;
    }
  }

  #startScan(): true {
    const { scans } = this.scopedLogs.limits;
    if (this.#scans.running >= scans)
      throw new LogError('EAGAIN', `${scans} long scans are already running. Try again shortly.`, {
        status: 429,
      });
    this.#scans.running++;
    return true;
  }
}
