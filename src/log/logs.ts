import { LIMITS, type Limits } from '../entry/limits.js';
import type { PackedEntries } from '../entry/packed.js';
import { excerpt, invalid, LogError } from '../entry/status.js';
import type { Expression } from '../match/expression.js';
import { Cursor } from './cursor.js';
import { Feed } from './feed.js';
import type { Search, Source } from './source.js';
import {
  isServiceLog,
  SYSTEM_LOG,
  type Appended,
  type Counts,
  type Direction,
  type Found,
  type Idempotency,
  type Order,
  type StatsQuery,
  type Store,
} from './store.js';

export const LOG_NAME = /^(?:[A-Za-z0-9][A-Za-z0-9_.-]{0,63}|_audit)$/;

export function checkLogName(name: string): string {
  if (LOG_NAME.test(name)) return name;
  throw invalid(`${excerpt(name)} is not a log name. Use up to 64 letters, digits, "_", "." or "-".`);
}

export function checkDroppable(name: string): string {
  if (name === SYSTEM_LOG)
    throw invalid('The system log cannot be dropped. DELETE /entries?all=true empties it.');
  return name;
}

export function tooManyScans(most: number): LogError {
  return new LogError('EAGAIN', `${most} long scans are already running. Try again shortly.`, {
    status: 429,
  });
}

export function queryTimedOut(ms: number, advice = 'Narrow it with since, until, node or label.'): LogError {
  return new LogError('EAGAIN', `The query ran for more than ${ms / 1000} s. ${advice}`);
}

export type WriteListener = (appended: Appended, nodes: string[]) => void;

/** A store's logs, as the routes, the listeners and the library use them, within the limits. */
export class Logs {
  readonly store: Store;
  readonly limits: Limits;
  /** Whether the catalogue of AIX's errors judges new entries and incidents. */
  readonly builtinRules: boolean;
  readonly #feed: Feed;
  readonly #writeListeners: WriteListener[] = [];
  #scans = 0;

  constructor(store: Store, limits: Partial<Limits> = {}, builtinRules = true) {
    this.builtinRules = builtinRules;
    this.store = store;
    this.limits = { ...LIMITS, ...limits };
    this.#feed = new Feed(store);
  }

  /** The long scans and counts that are running. */
  get scans(): number {
    return this.#scans;
  }

  source(log: string): Source {
    return {
      extent: () => this.store.describeLog(log),
      search: (request, signal) => this.#search(log, request, signal),
      load: (sequences, options) => this.store.load(log, sequences, options),
      loadReplaced: (sequence) => this.store.loadReplaced(log, sequence),
      follow: (filter, position, signal) => this.#feed.next(log, filter, position, signal),
    };
  }

  /** The caller closes it. */
  cursor(log: string, filter: Expression | undefined, direction: Direction, order?: Order): Cursor {
    return new Cursor(this.source(log), filter, direction, order);
  }

  /** The entries, with the settings of this instance that affect how they are stored. */
  withSettings(entries: PackedEntries): PackedEntries {
    return this.builtinRules ? entries : { ...entries, keepsTypeSeverity: true };
  }

  async write(log: string, entries: PackedEntries, idempotency?: Idempotency): Promise<Appended> {
    if (isServiceLog(log)) throw new LogError('EACCES', `Only the service itself changes ${log}.`);
    const appended = await this.store.append(log, this.withSettings(entries), idempotency);
    for (const listener of this.#writeListeners) listener(appended, entries.nodes);
    return appended;
  }

  /** Hears of this instance's own writes. */
  onWrite(listener: WriteListener): void {
    this.#writeListeners.push(listener);
  }

  count(log: string, query: StatsQuery, signal: AbortSignal): Promise<Counts> {
    return this.#asScan(signal, (limited) => this.store.count(log, query, limited));
  }

  async close(): Promise<void> {
    this.#feed.stop();
    await this.store.close();
  }

  async #search(log: string, search: Search, signal: AbortSignal): Promise<Found> {
    const { filter, direction, limit, eager } = search;
    const request = { filter, direction, position: search.position, time: search.time, limit };
    const enough = (found: Found): boolean => found.done || found.sequences.length >= (eager ? 1 : limit);
    let found = await this.store.find(log, request, signal);
    if (enough(found)) return found;
    return this.#asScan(signal, async (limited) => {
      do {
        const { sequences, times, position, time } = found;
        const step = await this.store.find(
          log,
          { ...request, position, time, limit: limit - sequences.length },
          limited,
        );
        found = {
          ...step,
          sequences: sequences.concat(step.sequences),
          times: times?.concat(step.times ?? []),
        };
      } while (!enough(found));
      return found;
    });
  }

  async #asScan<Result>(
    signal: AbortSignal,
    scan: (signal: AbortSignal) => Promise<Result>,
  ): Promise<Result> {
    const { scans, queryMs } = this.limits;
    signal.throwIfAborted();
    if (this.#scans >= scans) throw tooManyScans(scans);
    const limited = new AbortController();
    const leave = (): void => limited.abort(signal.reason);
    const timer = setTimeout(() => limited.abort(queryTimedOut(queryMs)), queryMs);
    signal.addEventListener('abort', leave);
    this.#scans++;
    try {
      return await scan(limited.signal);
    } finally {
      this.#scans--;
      clearTimeout(timer);
      signal.removeEventListener('abort', leave);
    }
  }
}
