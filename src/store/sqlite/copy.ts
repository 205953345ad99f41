import {
  chmodSync,
  closeSync,
  copyFileSync,
  existsSync,
  fstatSync,
  fsyncSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { resolve } from 'node:path';
import { LogError } from '../../entry/status.js';
import type { LogInfo } from '../../log/store.js';
import { Cache } from '../engine/cache.js';
import { skipSequences } from '../engine/write/append.js';
import { REPAIR_ADVICE } from '../health.js';
import { checkChunks } from './backend.js';
import { changeLog, listLogs, readState } from './catalog.js';
import { Connection, translate } from './connection.js';
import { checkFile, dataFileIn, lockFolder, openForWriting, requireDataFile } from './file.js';
import { extendSums, pageSizeOf, writeTrailer } from './pages/checksums.js';
import { findPageDamage } from './pages/damage.js';
import { upgradeEntries } from './upgrade.js';

function closing<Opened extends Connection, Result>(
  connection: Opened,
  work: (connection: Opened) => Result,
): Result {
  try {
    return work(connection);
  } catch (error) {
    throw translate(error);
  } finally {
    connection.close();
  }
}

function withDescriptor<Result>(file: string, flags: string, use: (descriptor: number) => Result): Result {
  const descriptor = openSync(file, flags);
  try {
    return use(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Syncs a finished file before renaming it, so that a half-written file never has the final name. */
export function publish(draft: string, file: string): void {
  withDescriptor(draft, 'r+', fsyncSync);
  renameSync(draft, file);
}

/** A copy of a damaged page would get a new checksum, and pass for sound. */
export function requireSoundPages(connection: Connection, file: string, descriptor: number): void {
  const [damage] = findPageDamage(connection, file, descriptor) ?? [];
  if (damage) throw new LogError('LE_ERR_INVFILE', `${damage} ${REPAIR_ADVICE}.`);
}

/** Copies the connection's database to a new or empty file, with checksums of its own. */
export function copyDatabase(connection: Connection, file: string, descriptor: number, target: string): void {
  requireSoundPages(connection, file, descriptor);
  connection.run('VACUUM INTO ?', target);
  withDescriptor(target, 'r+', (copy) => {
    const pageSize = pageSizeOf(copy);
    const sums = extendSums(copy, pageSize, Buffer.alloc(0), fstatSync(copy).size / pageSize);
    writeTrailer(copy, { pageSize, sums, needsWal: false });
  });
}

/** Copies a data folder's store to a new or empty file. A service may be writing to it meanwhile. */
export function copyStore(folder: string, target: string): void {
  const file = dataFileIn(resolve(folder));
  requireDataFile(file);
  checkFile(file);
  withDescriptor(file, 'r', (descriptor) =>
    closing(new Connection(file, 'read'), (connection) =>
      copyDatabase(connection, file, descriptor, resolve(target)),
    ),
  );
}

/** Checks every page and every chunk of a copy, and says what it holds. */
export function verifyCopy(file: string): LogInfo[] {
  requireDataFile(file);
  checkFile(file, 'always');
  return closing(new Connection(file, 'read'), (connection) => {
    withDescriptor(file, 'r', (descriptor) => requireSoundPages(connection, file, descriptor));
    const logs = listLogs(connection);
    // Format 1 has no checksums of its own.
    if (connection.value('PRAGMA user_version') !== 1)
      for (const { name } of logs) checkChunks(connection, readState(connection, name));
    return logs;
  });
}

/**
 * Copies a backup to `draft` in today's format, leaving the next `skip` numbers of each log unused. Without `skip`,
 * each log's next write leaves enough of them.
 */
export function draftStore(copy: string, draft: string, skip: number | undefined): void {
  copyFileSync(copy, draft);
  // The copy takes the backup's mode, and backups are often kept read-only.
  chmodSync(draft, statSync(draft).mode | 0o600);
  closing(openForWriting(draft), (connection) => {
    upgradeEntries(connection);
    connection.transaction('write', () => {
      // The backup may itself be of a restored store, whose fleets have taken note of that restore.
      if (skip !== 0) connection.run("UPDATE fleets SET loss_mark = 'before a restore'");
      if (skip === undefined)
        connection.run(
          "UPDATE logs SET ledger = json_set(ledger, '$.numbering.mayHaveLostWrites', json('true'))",
        );
      else if (skip > 0)
        for (const { name } of listLogs(connection))
          changeLog(connection, new Cache(1), name, (log) => skipSequences(log, skip));
    });
    connection.checkpoint();
  });
}

/** Gives a folder that has no store the one that `write` drafts. `write` must leave the draft closed. */
export async function installStore(folder: string, write: (draft: string) => Promise<void>): Promise<void> {
  const file = dataFileIn(resolve(folder));
  const draft = `${file}.restoring`;
  const removeDraft = (): void => {
    for (const suffix of ['', '-wal', '-shm']) rmSync(draft + suffix, { force: true });
  };
  const unlock = lockFolder(folder);
  try {
    if (existsSync(file) || existsSync(`${file}-wal`)) {
      throw new LogError(
        'EEXIST',
        `${folder} already holds a store. Move it away, or restore into an empty folder.`,
      );
    }
    // A restore that was killed may have left its draft, under another owner.
    removeDraft();
    await write(draft);
    publish(draft, file);
  } finally {
    removeDraft();
    unlock();
  }
}
