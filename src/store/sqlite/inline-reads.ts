import type { LogState } from '../engine/backend.js';
import { CACHE_MB, Cache } from '../engine/cache.js';
import { openLog, type Log } from '../engine/log.js';
import { SqliteBackend } from './backend.js';
import { readLog, readState } from './catalog.js';
import type { CommitQueue } from './commit-queue.js';
import type { Connection } from './connection.js';

/**
 * The main thread's reads. Every change passes through that thread, so while the writer is idle a read needs neither
 * a transaction nor a fresh copy of the log's row. Those two cost more than the rest of a lookup.
 */
export class InlineReads {
  readonly #connection: Connection;
  readonly #writer: CommitQueue;
  readonly #cache = new Cache(CACHE_MB.main);
  readonly #states = new Map<string, LogState>();
  #commits = 0;

  constructor(connection: Connection, writer: CommitQueue) {
    this.#connection = connection;
    this.#writer = writer;
  }

  state(name: string): LogState {
    const { isIdle, commits } = this.#writer;
    if (!isIdle) return readState(this.#connection, name);
    if (commits !== this.#commits) this.#states.clear();
    this.#commits = commits;
    let state = this.#states.get(name);
    if (!state) this.#states.set(name, (state = readState(this.#connection, name)));
    return state;
  }

  read<Result>(name: string, read: (log: Log) => Result): Result {
    if (!this.#writer.isIdle) return readLog(this.#connection, this.#cache, name, read);
    const state = this.state(name);
    return read(openLog(state, new SqliteBackend(this.#connection, state.id), this.#cache));
  }
}
