import type { PastAnnotation } from '../../entry/annotation.js';
import type { SignedAnnotation } from '../../entry/entry.js';
import type { PackedEntries } from '../../entry/packed.js';
import { LogError } from '../../entry/status.js';
import type { JobLogger } from '../../log/leadership.js';
import type * as Contract from '../../log/store.js';
import type { Tables } from '../../log/tables.js';
import { freesSpace, logsToAnnounce } from '../contract.js';
import { infoOf } from '../engine/backend.js';
import { NOT_DECODED_MESSAGE } from '../engine/write/decoded.js';
import { Health, isDiskFull } from '../health.js';
import type { Dump } from '../sqlite/dump.js';
import { withHostsForTags } from '../tags.js';
import { append, AppendQueue, type Reply, type Write } from './append.js';
import { forgetIdentities } from './backend.js';
import {
  createLog,
  dropLog,
  listLogs,
  loadHistory,
  lockLog,
  lockLogForAppend,
  usageOf,
  type Log,
} from './catalog.js';
import { commit, getRecords, listRecords } from './commit.js';
import { parseAddress } from './connection/address.js';
import { Database, type Work } from './connection/database.js';
import { reasonOf } from './connection/errors.js';
import { Monitor } from './connection/monitor.js';
import { literal } from './connection/session.js';
import { Leases } from './leases.js';
import { Maintenance } from './maintenance.js';
import { Reader } from './read/reader.js';
import { withReserve } from './reserve.js';
import { postgresTables } from './tables.js';
import { Writer } from './threads/jobs.js';
import { decodeStale, moveFormat1Entries } from './upgrade/entries.js';
import { checkServer, NO_CHECKSUMS, upgrade } from './upgrade/format.js';
import { importDump } from './upgrade/import.js';

const CLOSED = new LogError('EAGAIN', 'The store is closed.');

/** The store that many instances share. Every call reads the log's row, and trusts a cache only as far as that allows. */
export class PostgresStore implements Contract.Store {
  readonly tables: Tables;
  readonly #database: Database;
  readonly #reader: Reader;
  readonly #writer = new Writer();
  readonly #monitor: Monitor;
  readonly #leases: Leases;
  readonly #appends = new AppendQueue((log, writes) => this.#commit(log, writes));
  readonly #listeners = new Set<(log: string) => void>();
  readonly #changes = new Set<Promise<unknown>>();
  #maintenance: Maintenance | undefined;
  #checking: Promise<unknown> | undefined;
  #closing: Promise<void> | undefined;

  private constructor(database: Database, logger: JobLogger | undefined) {
    this.#database = database;
    this.#reader = new Reader(database);
    this.#monitor = new Monitor(database, logger, (log) => this.#notifyListeners(log));
    this.#leases = new Leases(database);
    this.tables = postgresTables({
      database,
      write: (work) => this.#write(work),
      apply: (session, changes) => commit(this.#writer, session, database.losses, changes),
      announce: (changes) => logsToAnnounce(changes).forEach((log) => this.#announce(log)),
    });
  }

  /** Connects, and creates the schema or brings it up to date. */
  static async open(url: string, logger?: JobLogger): Promise<PostgresStore> {
    const address = parseAddress(url);
    logger?.info({ database: address.label }, 'opening the PostgreSQL store');
    const store = new PostgresStore(new Database(address, new Health(logger)), logger);
    try {
      const { syncs, hasChecksums } = await checkServer(await store.#monitor.connect(), address);
      if (!syncs)
        logger?.warn({}, 'PostgreSQL runs with fsync off, so a power cut can lose acknowledged entries');
      if (!hasChecksums) logger?.warn({}, NO_CHECKSUMS);
      await upgrade(store.#database);
      await store.#monitor.start();
      await moveFormat1Entries(store.#database, store.#writer, logger);
      await decodeStale(store.#database, store.#writer, logger).catch((error: unknown) => {
        if (!isDiskFull(error)) throw error;
        logger?.warn({ reason: reasonOf(error) }, NOT_DECODED_MESSAGE);
      });
      store.#maintenance = new Maintenance(store.#database, store.#writer, logger);
      return store;
    } catch (error) {
      await store.close();
      if (error instanceof LogError && error.code === 'LE_ERR_INVFILE') throw error;
      const code = error instanceof LogError ? error.code : 'LE_ERR_IO';
      throw new LogError(code, `Cannot open the ${address.label}: ${reasonOf(error)}`);
    }
  }

  listLogs(): Promise<Contract.LogInfo[]> {
    return listLogs(this.#database);
  }

  async describeLog(log: string): Promise<Contract.LogInfo> {
    return infoOf(await this.#reader.state(log));
  }

  createLog(log: string): Promise<void> {
    return this.#write((session) => createLog(session, log));
  }

  dropLog(log: string): Promise<void> {
    return this.#free(() => this.#edit(log, dropLog)).finally(() => {
      this.#announce(log);
      this.#maintenance?.wake();
    });
  }

  append(
    log: string,
    entries: PackedEntries,
    idempotency?: Contract.Idempotency,
  ): Promise<Contract.Appended> {
    return this.#accept(() => this.#appends.submit(log, { entries, idempotency }));
  }

  find(log: string, request: Contract.FindRequest, signal?: AbortSignal): Promise<Contract.Found> {
    return withHostsForTags(this.tables, log, request, (plain) => this.#reader.find(log, plain, signal));
  }

  load(log: string, sequences: number[], options?: Contract.LoadOptions): Promise<Contract.Loaded> {
    return this.#reader.load(log, sequences, options);
  }

  loadReplaced(log: string, sequence: number): Promise<string | undefined> {
    return this.#reader.loadReplaced(log, sequence);
  }

  loadHistory(log: string, sequence: number): Promise<PastAnnotation[]> {
    return loadHistory(this.#database, log, sequence);
  }

  count(log: string, query: Contract.StatsQuery, signal?: AbortSignal): Promise<Contract.Counts> {
    return withHostsForTags(this.tables, log, query, (plain) => this.#reader.count(log, plain, signal));
  }

  remove(log: string, sequences: number[]): Promise<number> {
    return this.#free(() => this.#edit(log, (locked) => this.#writer.change(locked, 'remove', [sequences])));
  }

  annotate(log: string, sequences: number[], change: SignedAnnotation): Promise<number> {
    return this.#edit(log, (locked) => this.#writer.change(locked, 'annotate', [sequences, change]));
  }

  commit(changes: Contract.Change[]): Promise<number[]> {
    const apply = (list: Contract.Change[]): Promise<number[]> =>
      this.#write((session) => commit(this.#writer, session, this.#database.losses, list));
    // An attempt gives the bytes of its entries away, so one that may be repeated works on a copy.
    const applied = freesSpace(changes) ? this.#free(() => apply(structuredClone(changes))) : apply(changes);
    return applied.finally(() => {
      for (const log of logsToAnnounce(changes)) this.#announce(log);
      if (changes.some((change) => change.do === 'dropLog')) this.#maintenance?.wake();
    });
  }

  forgetIdentities(log: string, count: number): Promise<number> {
    return this.#edit(log, (locked) => forgetIdentities(locked, count));
  }

  /** Fills an unused store with the whole of an embedded one, all or nothing. */
  import(dump: Dump, onProgress: (entries: number) => void): Promise<void> {
    return this.#write((session) =>
      importDump(this.#writer, session, this.#database.address, dump, onProgress),
    );
  }

  watch(listener: (log: string) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  readonly records: Contract.Records = {
    list: (prefix, range = {}) => listRecords(this.#database, prefix, range),
    get: (keys) => getRecords(this.#database, keys),
    put: async (key, value) => {
      await this.commit([{ do: 'record', key, value }]);
    },
    delete: async (key) => {
      const sql = `DELETE FROM records WHERE key = ${literal(key)} RETURNING true`;
      return (await this.#write((session) => session.rows(sql))).length > 0;
    },
  };

  lease(name: string): Promise<Contract.Lease | undefined> {
    return this.#accept(() => this.#leases.take(name));
  }

  health(): Contract.StorageHealth {
    return this.#database.health.report;
  }

  usage(): Promise<Contract.Usage> {
    return usageOf(this.#database);
  }

  /** A real commit, since only that shows a missing synchronous standby. */
  async checkReady(): Promise<void> {
    this.#checking ??= this.#database
      .write('control', (session) => session.rows('UPDATE errlogd_format SET version = version'))
      .finally(() => (this.#checking = undefined));
    await this.#checking.catch((error: unknown) => {
      // A balancer must go on sending reads, and the clears that free space.
      if (isDiskFull(error)) return;
      throw new LogError('EAGAIN', `The database cannot take a write: ${reasonOf(error)}`);
    });
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#shutDown());
  }

  async #shutDown(): Promise<void> {
    await Promise.allSettled([...this.#changes, this.#maintenance?.stop()]);
    await this.#leases.close();
    // Last, because it is the monitor that ends the waits above when the server is hung.
    await Promise.all([this.#monitor.stop(), this.#database.close(CLOSED)]);
    await Promise.all([this.#reader.stop(), this.#writer.stop()]);
  }

  /** Starts a change that `close` will wait for. */
  async #accept<Result>(start: () => Promise<Result>): Promise<Result> {
    if (this.#closing) throw CLOSED;
    const change = start();
    this.#changes.add(change);
    return change.finally(() => this.#changes.delete(change));
  }

  /** Makes a change that frees space, even on a full disk. */
  #free<Result>(remove: () => Promise<Result>): Promise<Result> {
    return withReserve(this.#database, remove).finally(() => {
      if (this.health().diskFull) this.#maintenance?.wake();
    });
  }

  #write<Result>(work: Work<Result>): Promise<Result> {
    return this.#accept(() => this.#database.write('write', work));
  }

  #edit<Result>(log: string, work: (locked: Log) => Promise<Result>): Promise<Result> {
    return this.#write(async (session) => work(await lockLog(session, log)));
  }

  async #commit(name: string, writes: Write[]): Promise<Reply[]> {
    const { losses } = this.#database;
    const [replies, last] = await this.#database.write('write', async (session) => {
      const log = await lockLogForAppend(session, name, losses);
      return [await append(this.#writer, log, writes), log.state.last] as const;
    });
    losses.see(name, last);
    this.#database.health.setDiskFull(false);
    this.#announce(name);
    return replies;
  }

  #announce(log: string): void {
    this.#monitor.announce(log);
    this.#notifyListeners(log);
  }

  #notifyListeners(log: string): void {
    for (const listener of this.#listeners) listener(log);
  }
}
