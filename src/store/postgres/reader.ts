import { availableParallelism } from 'node:os';
import { LRUCache } from 'lru-cache';
import { LIMITS } from '../../entry/limits.js';
import {
  LOADS,
  type Counts,
  type FindRequest,
  type Found,
  type Loaded,
  type LoadOptions,
  type StatsQuery,
} from '../../log/store.js';
import { ThreadPool } from '../../runtime/threads.js';
import { readsEntries } from '../blocks/selectors.js';
import { cancellable } from '../engine/cancellation.js';
import { findByCounting } from '../engine/find.js';
import { LineCache } from '../engine/line-cache.js';
import { Lines, PRINTED } from '../engine/load.js';
import { cacheKeyOf } from '../engine/log.js';
import { CACHE_MB, Memory } from '../engine/memory.js';
import type { LogState } from '../engine/shelf.js';
import { fromLog, logIn, rowOfLog, STATE, stateFrom, type StateRow } from './catalog.js';
import type { Database } from './database.js';
import type { Engine } from './engine-thread.js';
import { ENGINE_SCRIPT, runJob } from './jobs.js';
import { fetchedFrom, readRuns, selectDefinitions, type RunRow } from './shelf.js';
import { Turns } from './turns.js';

const STATE_COLUMNS = 7;

/** A log's row, from a statement that was sent after `began`, by performance.now(). */
interface Look {
  state: LogState;
  began: number;
}

interface Statements {
  rows<Row extends unknown[]>(sql: string): Promise<Row[]>;
}

/** This instance's reads. Loads are short, and done here. Scans and counts have threads of their own. */
export class Reader {
  readonly #database: Database;
  readonly #memory = new Memory(CACHE_MB.main);
  readonly #lines = new LineCache();
  readonly #lastLooks = new LRUCache<string, Look>({ max: LIMITS.logs });
  readonly #states: Turns<LogState>;
  readonly #scanners: ThreadPool<Engine>;
  readonly #counters: ThreadPool<Engine>;

  constructor(database: Database) {
    const threads = Math.min(Math.max(availableParallelism(), 2), 4);
    this.#database = database;
    this.#scanners = new ThreadPool(threads, ENGINE_SCRIPT, CACHE_MB.reader);
    this.#counters = new ThreadPool(threads, ENGINE_SCRIPT, CACHE_MB.reader);
    this.#states = new Turns(async (name) => {
      const began = performance.now();
      const rows = await database.read<StateRow>(`SELECT ${STATE} ${fromLog(name)}`);
      return this.#see(name, rowOfLog(rows, name), began);
    });
  }

  /** The log's row, as read by a statement that starts after this call. */
  state(name: string): Promise<LogState> {
    return this.#states.next(name);
  }

  async find(name: string, request: FindRequest, signal?: AbortSignal): Promise<Found> {
    signal?.throwIfAborted();
    if (readsEntries(request.filter)) return this.#findInSnapshot(name, request, signal);
    const state = await this.state(name);
    const counted = findByCounting(state, request);
    if (counted) return counted;
    const thread = this.#scanners.next;
    const cached = await thread.call('run', ['find', state, [request]]);
    return (cached?.value as Found | undefined) ?? this.#findInSnapshot(name, request, signal, thread);
  }

  async load(
    name: string,
    sequences: number[],
    { isBulk, asOf = Infinity }: LoadOptions = {},
  ): Promise<Loaded> {
    const fetch = async (lacking: number[]): Promise<[LogState, Loaded]> =>
      // Between two statements, a clear may take a definition away. So that is tried again, on one snapshot.
      this.#fetch({ rows: (sql) => this.#database.read(sql) }, name, lacking).catch((error: unknown) => {
        if ((error as { code?: string }).code !== 'LE_ERR_INVFILE') throw error;
        return this.#database.snapshot('read', (session) => this.#fetch(session, name, lacking));
      });
    if (isBulk) return (await fetch(sequences))[1];
    const look = this.#lastLooks.get(name);
    const isFresh = look !== undefined && look.began > asOf;
    return this.#lines.load(look?.state, sequences, fetch, isFresh ? undefined : () => this.state(name));
  }

  async loadReplaced(name: string, sequence: number): Promise<string | undefined> {
    const sql = `SELECT (SELECT line FROM replaced WHERE log = logs.id AND sequence = ${sequence}) ${fromLog(name)}`;
    return rowOfLog(await this.#database.read<[string | null]>(sql), name)[0] ?? undefined;
  }

  count(name: string, query: StatsQuery, signal?: AbortSignal): Promise<Counts> {
    return cancellable(signal, (cancelled) =>
      this.#database.snapshot(
        'count',
        async (session) => {
          const log = await logIn(session, name);
          return runJob(this.#counters.next, log, 'count', [query, cancelled]);
        },
        signal,
      ),
    );
  }

  async stop(): Promise<void> {
    await Promise.all([this.#scanners.stop(), this.#counters.stop()]);
  }

  #findInSnapshot(
    name: string,
    request: FindRequest,
    signal?: AbortSignal,
    thread?: ThreadPool<Engine>['next'],
  ): Promise<Found> {
    return this.#database.snapshot(
      'read',
      async (session) => {
        const log = await logIn(session, name);
        return runJob(thread ?? this.#scanners.next, log, 'find', [request]);
      },
      signal,
    );
  }

  async #fetch(statements: Statements, name: string, sequences: number[]): Promise<[LogState, Loaded]> {
    const began = performance.now();
    const rows = await statements.rows<[...StateRow, ...RunRow]>(
      `SELECT state.*, runs.* FROM (SELECT ${STATE} ${fromLog(name)}) state, ${readRuns('id', sequences.slice(0, LOADS.most))} runs`,
    );
    const state = this.#see(name, rowOfLog(rows, name), began);
    const log = { ...state, memory: this.#memory, cache: this.#memory.of(cacheKeyOf(state)) };
    const lines = new Lines(
      log,
      sequences,
      fetchedFrom(rows.map((row) => row.slice(STATE_COLUMNS) as RunRow)),
    );
    for (const dictionary of PRINTED) {
      const lacking = lines.resolve(dictionary);
      if (lacking.length > 0)
        lines.learn(dictionary, await statements.rows(selectDefinitions(state.id, dictionary, lacking)));
    }
    return [state, lines.print()];
  }

  #see(name: string, row: readonly [...StateRow, ...unknown[]], began: number): LogState {
    const state = stateFrom(name, row);
    if (began >= (this.#lastLooks.get(name)?.began ?? 0)) this.#lastLooks.set(name, { state, began });
    return state;
  }
}
