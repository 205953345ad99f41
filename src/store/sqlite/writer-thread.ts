import { dirname } from 'node:path';
import { workerData } from 'node:worker_threads';
import type { SignedAnnotation } from '../../entry/entry.js';
import type { PackedEntries } from '../../entry/packed.js';
import { LogError } from '../../entry/status.js';
import type { Appended, Change, Idempotency } from '../../log/store.js';
import type { Cell } from '../../log/tables.js';
import { release } from '../../runtime/buffers.js';
import { failureOf, serve, yieldToRequests, type Outcome } from '../../runtime/threads.js';
import { freesSpace, notAsExpected } from '../contract.js';
import { CACHE_MB, Cache } from '../engine/cache.js';
import type { Log } from '../engine/log.js';
import { append } from '../engine/write/append.js';
import { annotate, remove } from '../engine/write/edit.js';
import { isDiskFull, type Finding } from '../health.js';
import { changeLog, createLog, dropLog, forgetIdentities } from './catalog.js';
import { translate } from './connection.js';
import { DiskSpace } from './disk-space.js';
import { openForWriting, type OpenFile } from './file.js';
import { appendOnce } from './idempotency.js';
import { Scrubber } from './pages/scrubber.js';

yieldToRequests();
const { file, descriptor } = workerData as OpenFile;
const connection = openForWriting(file, descriptor);
const scrubber = new Scrubber(connection);
const space = new DiskSpace(connection, dirname(file));
const cache = new Cache(CACHE_MB.writer);

function inLog<Result>(name: string, change: (log: Log) => Result): Result {
  return changeLog(connection, cache, name, change);
}

const changes = {
  append: (name: string, entries: PackedEntries, idempotency: Idempotency | undefined): Appended =>
    inLog(name, (log) =>
      idempotency
        ? appendOnce(connection, log, entries, idempotency)
        : (append(log, [entries], Date.now())[0] as Appended),
    ),
  remove: (name: string, sequences: number[]): number => inLog(name, (log) => remove(log, sequences)),
  annotate: (name: string, sequences: number[], change: SignedAnnotation): number =>
    inLog(name, (log) => annotate(log, sequences, change)),
  forgetIdentities: (log: string, count: number): number => forgetIdentities(connection, log, count),
  createLog: (log: string): void => createLog(connection, log),
  dropLog: (log: string): void => dropLog(connection, log),
  putRecord: (key: string, value: string): void =>
    void connection.run('REPLACE INTO records VALUES (?, ?)', key, value),
  deleteRecord: (key: string): number => connection.run('DELETE FROM records WHERE key = ?', key),
  execute: (sql: string, lists: Cell[][]): Cell[][] => connection.rowsForEach(sql, lists),
  commit(list: Change[]): number[] {
    for (const change of list) {
      if (
        change.do === 'expect' &&
        connection.value('SELECT value FROM records WHERE key = ?', change.key) !== change.value
      )
        throw notAsExpected(change.key);
    }
    return list.map(apply);
  },
};

function apply(change: Change): number {
  if (change.do === 'append') return changes.append(change.log, change.entries, undefined).accepted;
  if (change.do === 'remove') return changes.remove(change.log, change.sequences);
  if (change.do === 'annotate') return changes.annotate(change.log, change.sequences, change.change);
  if (change.do === 'dropLog') changes.dropLog(change.log);
  if (change.do !== 'record') return 0;
  if (change.value === undefined) changes.deleteRecord(change.key);
  else changes.putRecord(change.key, change.value);
  return 0;
}

export type Changes = typeof changes;

export interface Job {
  change: keyof Changes;
  args: unknown[];
}

function perform({ change, args }: Job): unknown {
  return (changes[change] as (...args: unknown[]) => unknown)(...args);
}

function frees({ change, args }: Job): boolean {
  return change === 'commit'
    ? freesSpace(args[0] as Change[])
    : ['remove', 'dropLog', 'forgetIdentities'].includes(change);
}

/** Runs the jobs in one transaction, so that they share one sync. */
function commit(jobs: Job[], isRetry = false): Outcome[] {
  const packs = jobs.flatMap(({ change, args }) => (change === 'append' ? [args[1] as PackedEntries] : []));
  try {
    if (packs.length > 0) space.requireRoom(packs.reduce((sum, { bytes }) => sum + bytes.length, 0));
    else if (jobs.length > 0) space.lend(jobs.some(frees));
    const outcomes = connection.transaction('write', () => jobs.map((job) => ({ value: perform(job) })));
    space.reclaim();
    return outcomes;
  } catch (cause) {
    const error = translate(cause);
    const wasRefusedByDisk = isDiskFull(error) && error !== cause;
    if (wasRefusedByDisk) space.recover();
    else space.reclaim();
    cache.clear();
    // One job's failure must not take the others with it.
    if (jobs.length > 1) return jobs.flatMap((job) => commit([job]));
    // Now that the disk is known to be full, the reserve is lent to it.
    if (wasRefusedByDisk && packs.length === 0 && !isRetry) return commit(jobs, true);
    return [{ failure: failureOf(error) }];
  }
}

function close(): void {
  try {
    connection.checkpoint();
  } catch {
    // On a full disk the write-ahead log stays, and the next start reads it.
  }
  connection.close();
}

const writer = {
  commit(jobs: Job[]): Outcome[] {
    const outcomes = commit(jobs);
    for (const { change, args } of jobs) if (change === 'append') release((args[1] as PackedEntries).bytes);
    return outcomes;
  },
  /** These four make one transaction of several calls. */
  begin(): void {
    space.lend(false);
    connection.run('BEGIN IMMEDIATE');
  },
  perform(job: Job): unknown {
    // A thread that was started again knows nothing of the transaction, and must not commit a part of it.
    if (!connection.database.isTransaction)
      throw new LogError('EAGAIN', 'The change was interrupted. Try again.');
    return perform(job);
  },
  end(): void {
    connection.commit();
    space.reclaim();
  },
  rollBack(wasDiskFull: boolean): void {
    cache.clear();
    if (connection.database.isTransaction) connection.run('ROLLBACK');
    if (wasDiskFull) space.recover();
    else space.reclaim();
  },
  /** Called every few seconds. Checks some pages, and whether a full disk has room again. */
  inspect(): { findings: Finding[]; isDiskFull: boolean } {
    if (space.isFull) space.check();
    return { findings: scrubber.step(), isDiskFull: space.isFull };
  },
  close,
};

export type Writer = typeof writer;

serve(writer, translate);
