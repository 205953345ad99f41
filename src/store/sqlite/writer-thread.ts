import { workerData } from 'node:worker_threads';
import type { SignedAnnotation } from '../../entry/entry.js';
import type { PackedEntries } from '../../entry/packed.js';
import { LogError } from '../../entry/status.js';
import type { Appended, Change, Idempotency } from '../../log/store.js';
import type { Cell } from '../../log/tables.js';
import { release } from '../../runtime/buffers.js';
import { failureOf, serve, yieldToRequests, type Outcome } from '../../runtime/threads.js';
import { notAsExpected } from '../contract.js';
import { CACHE_MB, Cache } from '../engine/cache.js';
import type { Log } from '../engine/log.js';
import { append } from '../engine/write/append.js';
import { annotate, remove } from '../engine/write/edit.js';
import { changeLog, createLog, dropLog, forgetIdentities } from './catalog.js';
import { translate } from './connection.js';
import { openForWriting } from './file.js';
import { appendOnce } from './idempotency.js';

yieldToRequests();
const connection = openForWriting(workerData as string);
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

/** Runs the jobs in one transaction, so that they share one sync. */
function commit(jobs: Job[]): Outcome[] {
  try {
    return connection.transaction('write', () => jobs.map((job) => ({ value: perform(job) })));
  } catch (error) {
    cache.clear();
    // One job's failure must not take the others with it.
    return jobs.length > 1
      ? jobs.flatMap((job) => commit([job]))
      : [{ failure: failureOf(translate(error)) }];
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
  begin: (): void => void connection.run('BEGIN IMMEDIATE'),
  perform(job: Job): unknown {
    // A thread that was started again knows nothing of the transaction, and must not commit a part of it.
    if (!connection.database.isTransaction)
      throw new LogError('EAGAIN', 'The change was interrupted. Try again.');
    return perform(job);
  },
  end: (): void => void connection.run('COMMIT'),
  rollBack(): void {
    cache.clear();
    if (connection.database.isTransaction) connection.run('ROLLBACK');
  },
  close,
};

export type Writer = typeof writer;

serve(writer, translate);
