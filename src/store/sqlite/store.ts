import { randomUUID } from 'node:crypto';
import { readdirSync, rmSync } from 'node:fs';
import { open, rm } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import type { PastAnnotation } from '../../entry/annotation.js';
import type { SignedAnnotation } from '../../entry/entry.js';
import type { PackedEntries } from '../../entry/packed.js';
import { LogError } from '../../entry/status.js';
import type { JobLogger } from '../../log/leadership.js';
import type * as Contract from '../../log/store.js';
import type { Tables } from '../../log/tables.js';
import { keyRange, logsToAnnounce } from '../contract.js';
import { infoOf, type LogState } from '../engine/backend.js';
import { continueFind, findByCounting, findQuickly } from '../engine/read/find.js';
import { LineCache } from '../engine/read/line-cache.js';
import { load, slotsOf } from '../engine/read/load.js';
import { ReaderThreads } from '../engine/read/threads.js';
import { withHostsForTags } from '../tags.js';
import { Health } from '../health.js';
import { listLogs, loadHistory, loadReplaced, usageOf } from './catalog.js';
import { CommitQueue } from './commit-queue.js';
import { Connection, translate } from './connection.js';
import { InlineReads } from './inline-reads.js';
import type { Reader } from './reader-thread.js';
import { prepareFolder, type PreparedFolder } from './startup.js';
import { sqliteTables } from './tables.js';

/** A default page loads faster here than the trip to a thread would take, unless it is scattered over many chunks. */
const INLINE = { entries: 128, slots: 8 };
const INSPECT_MS = 5000;
const BACKUP_PREFIX = 'backup-in-progress-';

/**
 * The embedded store. The main thread does only reads of a small, fixed cost. One thread writes; others
 * scan in short steps, or count, which needs one snapshot throughout.
 */
class SqliteStore implements Contract.Store {
  readonly tables: Tables;
  readonly #folder: string;
  readonly #unlock: () => void;
  readonly #connection: Connection;
  readonly #reads: InlineReads;
  readonly #lines = new LineCache();
  readonly #writer: CommitQueue;
  readonly #readers: ReaderThreads<Reader>;
  readonly #listeners = new Set<(log: string) => void>();
  readonly #leases = new Map<string, AbortController>();
  readonly #health: Health;
  #inspector: NodeJS.Timeout | undefined;
  #closing: Promise<void> | undefined;

  constructor({ file, descriptor, release }: PreparedFolder, health: Health) {
    this.#folder = dirname(file);
    this.#unlock = release;
    this.#health = health;
    this.#connection = new Connection(file, 'read');
    this.#writer = new CommitQueue({ file, descriptor });
    this.tables = sqliteTables({
      connection: this.#connection,
      writer: this.#writer,
      use: (work) => this.#use(work),
      announce: (log) => this.#announce(log),
    });
    this.#reads = new InlineReads(this.#connection, this.#writer);
    this.#readers = new ReaderThreads('store/sqlite/reader-thread.js', { file, descriptor });
    this.#inspectLater();
  }

  listLogs(): Promise<Contract.LogInfo[]> {
    return this.#use(() => listLogs(this.#connection));
  }

  describeLog(log: string): Promise<Contract.LogInfo> {
    return this.#use(() => infoOf(this.#reads.state(log)));
  }

  createLog(log: string): Promise<void> {
    return this.#use(() => this.#writer.submit('createLog', [log]));
  }

  dropLog(log: string): Promise<void> {
    return this.#use(() => this.#writer.submit('dropLog', [log]).finally(() => this.#announce(log)));
  }

  append(
    log: string,
    entries: PackedEntries,
    idempotency?: Contract.Idempotency,
  ): Promise<Contract.Appended> {
    // Announced on failure too: a writer that dies may have committed first.
    return this.#use(() =>
      this.#writer
        .submit('append', [log, entries, idempotency], entries.bytes)
        .then((appended) => (this.#health.setDiskFull(false), appended))
        .finally(() => this.#announce(log)),
    );
  }

  find(log: string, request: Contract.FindRequest, signal?: AbortSignal): Promise<Contract.Found> {
    return withHostsForTags(this.tables, log, request, (plain) => this.#find(log, plain, signal));
  }

  #find(log: string, request: Contract.FindRequest, signal?: AbortSignal): Promise<Contract.Found> {
    return this.#use(() => {
      signal?.throwIfAborted();
      const counted = request.filter ? undefined : findByCounting(this.#reads.state(log), request);
      const found = counted ?? this.#reads.read(log, (opened) => findQuickly(opened, request));
      return continueFind(request, found, (rest) =>
        this.#readers.read((thread, turn) => thread.call('find', [log, rest, turn]), { signal }),
      );
    });
  }

  load(log: string, sequences: number[], options?: Contract.LoadOptions): Promise<Contract.Loaded> {
    if (options?.isBulk)
      return this.#use(() => this.#readers.read((thread) => thread.call('load', [log, sequences])));
    const fetch = (lacking: number[]): [LogState, Contract.Loaded] | Promise<[LogState, Contract.Loaded]> =>
      lacking.length <= INLINE.entries && slotsOf(lacking) <= INLINE.slots
        ? this.#reads.read(log, (opened) => [opened, load(opened, lacking)])
        : this.#readers
            .read((thread) => thread.call('load', [log, lacking]))
            .then(({ state, ...loaded }) => [state, loaded]);
    return this.#use(() => this.#lines.load(this.#reads.state(log), sequences, fetch));
  }

  loadReplaced(log: string, sequence: number): Promise<string | undefined> {
    return this.#use(() => loadReplaced(this.#connection, log, sequence));
  }

  loadHistory(log: string, sequence: number): Promise<PastAnnotation[]> {
    return this.#use(() => loadHistory(this.#connection, log, sequence));
  }

  count(log: string, query: Contract.StatsQuery, signal?: AbortSignal): Promise<Contract.Counts> {
    return withHostsForTags(this.tables, log, query, (plain) =>
      this.#use(() =>
        this.#readers.read((thread, turn) => thread.call('count', [log, plain, turn]), {
          signal,
          isCount: true,
        }),
      ),
    );
  }

  remove(log: string, sequences: number[]): Promise<number> {
    return this.#use(() => this.#writer.submit('remove', [log, sequences]));
  }

  annotate(log: string, sequences: number[], change: SignedAnnotation): Promise<number> {
    return this.#use(() => this.#writer.submit('annotate', [log, sequences, change]));
  }

  commit(changes: Contract.Change[]): Promise<number[]> {
    return this.#use(() =>
      this.#writer.submit('commit', [changes]).finally(() => {
        for (const log of logsToAnnounce(changes)) this.#announce(log);
      }),
    );
  }

  forgetIdentities(log: string, count: number): Promise<number> {
    return this.#use(() => this.#writer.submit('forgetIdentities', [log, count]));
  }

  watch(listener: (log: string) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  readonly records: Contract.Records = {
    list: (prefix, { after = '', limit = -1 } = {}) =>
      this.#use(() =>
        this.#connection
          .rows<[string, string]>(
            'SELECT key, value FROM records WHERE key >= ? AND key < ? ORDER BY key LIMIT ?',
            ...keyRange(prefix, after),
            limit,
          )
          .map(([key, value]) => ({ key, value })),
      ),
    get: (keys) =>
      this.#use(() =>
        this.#connection
          .rows<[string | null]>(
            'SELECT (SELECT value FROM records WHERE key = wanted.value) FROM json_each(?) wanted',
            JSON.stringify(keys),
          )
          .map(([value]) => value ?? undefined),
      ),
    put: (key, value) => this.#use(() => this.#writer.submit('putRecord', [key, value])),
    delete: (key) => this.#use(async () => (await this.#writer.submit('deleteRecord', [key])) > 0),
  };

  /** The folder's lock already keeps other processes out. */
  lease(name: string): Promise<Contract.Lease | undefined> {
    return this.#use(() => {
      if (this.#leases.has(name)) return undefined;
      const holder = new AbortController();
      this.#leases.set(name, holder);
      holder.signal.addEventListener('abort', () => this.#leases.delete(name));
      const release = (): Promise<void> => {
        holder.abort();
        return Promise.resolve();
      };
      return { signal: holder.signal, release };
    });
  }

  usage(): Promise<Contract.Usage> {
    return this.#use(() => usageOf(this.#connection));
  }

  health(): Contract.StorageHealth {
    return this.#health.report;
  }

  checkReady(): Promise<void> {
    return this.#use(() => this.#writer.check());
  }

  backup(): Promise<{ size: number; bytes: NodeJS.ReadableStream }> {
    return this.#use(async () => {
      const copy = join(this.#folder, BACKUP_PREFIX + randomUUID());
      try {
        await this.#readers.runLong((thread) => thread.call('copyTo', [copy]));
        const file = await open(copy);
        return { size: (await file.stat()).size, bytes: file.createReadStream() };
      } finally {
        // The open stream keeps the bytes until it closes.
        await rm(copy, { force: true });
      }
    });
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#shutDown());
  }

  #inspectLater(): void {
    const inspect = async (): Promise<void> => {
      // A failure is noted as any other call's is, and the next inspection tries again.
      const found = await this.#use(() => this.#writer.inspect()).catch(() => undefined);
      for (const finding of found?.findings ?? []) this.#health.add(finding);
      if (found) this.#health.setDiskFull(found.isDiskFull);
      if (!this.#closing) this.#inspectLater();
    };
    this.#inspector = setTimeout(() => void inspect(), INSPECT_MS).unref();
  }

  async #shutDown(): Promise<void> {
    clearTimeout(this.#inspector);
    for (const holder of this.#leases.values()) holder.abort();
    try {
      await this.#readers.stop((thread) => thread.call('close', []));
      this.#connection.close();
      await this.#writer.close();
    } finally {
      this.#unlock();
    }
  }

  async #use<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    if (this.#closing) throw new LogError('EAGAIN', 'The store is closed.');
    try {
      return await work();
    } catch (cause) {
      const error = translate(cause);
      this.#health.notice(error);
      throw error;
    }
  }

  #announce(log: string): void {
    for (const listener of this.#listeners) listener(log);
  }
}

/** Opens the store in a data folder, creating both if need be. One process at a time may have it open. */
export async function openSqliteStore(path: string, logger?: JobLogger): Promise<Contract.Store> {
  const folder = resolve(path);
  const health = new Health(logger);
  const prepared = prepareFolder(folder, health, logger);
  let store: SqliteStore;
  try {
    for (const name of readdirSync(folder)) if (name.startsWith(BACKUP_PREFIX)) rmSync(join(folder, name));
    store = new SqliteStore(prepared, health);
    // Reading first keeps the write-ahead log's files in place, so that reads work even on a full disk.
    await store.listLogs();
  } catch (error) {
    prepared.release();
    throw translate(error);
  } finally {
    prepared.connection.close();
  }
  await store.checkReady();
  return store;
}
