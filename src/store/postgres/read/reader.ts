import { LRUCache } from 'lru-cache';
import { LIMITS } from '../../../entry/limits.js';
import {
  LOADS,
  type Counts,
  type FindRequest,
  type Found,
  type Loaded,
  type LoadOptions,
  type StatsQuery,
} from '../../../log/store.js';
import { readsEntries } from '../../blocks/selectors.js';
import type { LogState } from '../../engine/backend.js';
import { CACHE_MB, Cache } from '../../engine/cache.js';
import { cacheKeyOf } from '../../engine/log.js';
import { findByCounting } from '../../engine/read/find.js';
import { LineCache } from '../../engine/read/line-cache.js';
import { Lines, LINE_DICTIONARIES } from '../../engine/read/load.js';
import { ReaderThreads } from '../../engine/read/threads.js';
import { fetchedFrom, readChunks, selectDictionaryEntries, type ChunkRow } from '../backend.js';
import { fromLog, logIn, type Log, rowOfLog, STATE, stateFrom, type StateRow } from '../catalog.js';
import type { Database } from '../connection/database.js';
import type { Engine } from '../threads/engine-thread.js';
import { ENGINE_SCRIPT, runJob } from '../threads/jobs.js';
import { SharedReads } from './shared-reads.js';

const STATE_COLUMNS = 7;

/** A log's row, from a statement that was sent after `began`, by performance.now(). */
interface StateRead {
  state: LogState;
  began: number;
}

interface Statements {
  rows<Row extends unknown[]>(sql: string): Promise<Row[]>;
}

/** This instance's reads. Loads are done on the main thread, and finds and counts on workers. */
export class Reader {
  readonly #database: Database;
  readonly #cache = new Cache(CACHE_MB.main);
  readonly #lines = new LineCache();
  readonly #lastReads = new LRUCache<string, StateRead>({ max: LIMITS.logs });
  readonly #states: SharedReads<LogState>;
  readonly #threads = new ReaderThreads<Engine>(ENGINE_SCRIPT, CACHE_MB.reader);

  constructor(database: Database) {
    this.#database = database;
    this.#states = new SharedReads(async (name) => {
      const began = performance.now();
      const rows = await database.read<StateRow>(`SELECT ${STATE} ${fromLog(name)}`);
      return this.#noteState(name, rowOfLog(rows, name), began);
    });
  }

  /** The log's row, as read by a statement that starts after this call. */
  state(name: string): Promise<LogState> {
    return this.#states.next(name);
  }

  async find(name: string, request: FindRequest, signal?: AbortSignal): Promise<Found> {
    signal?.throwIfAborted();
    if (readsEntries(request.filter)) return this.#findInThread(name, request, signal);
    const state = await this.state(name);
    return findByCounting(state, request) ?? this.#findInThread(name, request, signal, state);
  }

  async load(
    name: string,
    sequences: number[],
    { isBulk, asOf = Infinity }: LoadOptions = {},
  ): Promise<Loaded> {
    const fetch = async (lacking: number[]): Promise<[LogState, Loaded]> =>
      // Between two statements, a clear may take a dictionary entry away. So that is tried again, on one snapshot.
      this.#fetch({ rows: (sql) => this.#database.read(sql) }, name, lacking).catch((error: unknown) => {
        if ((error as { code?: string }).code !== 'LE_ERR_INVFILE') throw error;
        return this.#database.snapshot('read', (session) => this.#fetch(session, name, lacking));
      });
    if (isBulk) return (await fetch(sequences))[1];
    const lastRead = this.#lastReads.get(name);
    const isFresh = lastRead !== undefined && lastRead.began > asOf;
    return this.#lines.load(lastRead?.state, sequences, fetch, isFresh ? undefined : () => this.state(name));
  }

  async loadReplaced(name: string, sequence: number): Promise<string | undefined> {
    const sql = `SELECT (SELECT line FROM replaced WHERE log = logs.id AND sequence = ${sequence}) ${fromLog(name)}`;
    return rowOfLog(await this.#database.read<[string | null]>(sql), name)[0] ?? undefined;
  }

  count(name: string, query: StatsQuery, signal?: AbortSignal): Promise<Counts> {
    return this.#threads.read(
      (thread, turn, isSlow) =>
        this.#inSnapshot(name, isSlow, signal, (log) => runJob(thread, log, 'count', [query, turn])),
      { signal, isCount: true },
    );
  }

  stop(): Promise<void> {
    return this.#threads.stop();
  }

  /** With `state`, it first tries with only what the thread has cached. */
  #findInThread(name: string, request: FindRequest, signal?: AbortSignal, state?: LogState): Promise<Found> {
    return this.#threads.read(
      async (thread, turn, isSlow) => {
        const cached =
          state && !isSlow ? await thread.call('run', ['find', state, [request, turn]]) : undefined;
        if (cached) return cached.value as Found;
        return this.#inSnapshot(name, isSlow, signal, (log) => runJob(thread, log, 'find', [request, turn]));
      },
      { signal },
    );
  }

  /** Called once a read has its thread, so that reads that wait for one hold no connection. */
  #inSnapshot<Result>(
    name: string,
    isSlow: boolean,
    signal: AbortSignal | undefined,
    read: (log: Log) => Promise<Result>,
  ): Promise<Result> {
    return this.#database.snapshot(
      isSlow ? 'count' : 'read',
      async (session) => read(await logIn(session, name)),
      signal,
    );
  }

  async #fetch(statements: Statements, name: string, sequences: number[]): Promise<[LogState, Loaded]> {
    const began = performance.now();
    const rows = await statements.rows<[...StateRow, ...ChunkRow]>(
      `SELECT state.*, runs.* FROM (SELECT ${STATE} ${fromLog(name)}) state, ${readChunks('id', sequences.slice(0, LOADS.most))} runs`,
    );
    const state = this.#noteState(name, rowOfLog(rows, name), began);
    const log = { ...state, cache: this.#cache, cached: this.#cache.forLog(cacheKeyOf(state)) };
    const lines = new Lines(
      log,
      sequences,
      fetchedFrom(rows.map((row) => row.slice(STATE_COLUMNS) as ChunkRow)),
    );
    for (const dictionary of LINE_DICTIONARIES) {
      const lacking = lines.resolve(dictionary);
      if (lacking.length > 0)
        lines.addFields(
          dictionary,
          await statements.rows(selectDictionaryEntries(state.id, dictionary, lacking)),
        );
    }
    return [state, lines.serialize()];
  }

  #noteState(name: string, row: readonly [...StateRow, ...unknown[]], began: number): LogState {
    const state = stateFrom(name, row);
    if (began >= (this.#lastReads.get(name)?.began ?? 0)) this.#lastReads.set(name, { state, began });
    return state;
  }
}
