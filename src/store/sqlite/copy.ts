import {
  chmodSync,
  closeSync,
  copyFileSync,
  existsSync,
  fsyncSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { resolve } from 'node:path';
import { LogError } from '../../entry/status.js';
import type { LogInfo } from '../../log/store.js';
import { requireAccess } from '../../runtime/permissions.js';
import { Cache } from '../engine/cache.js';
import { skipSequences } from '../engine/write/append.js';
import { checkChunks } from './backend.js';
import { changeLog, listLogs, readState } from './catalog.js';
import { Connection, translate } from './connection.js';
import { checkFile, dataFileIn, lockFolder, openForWriting } from './file.js';
import { upgradeEntries } from './upgrade.js';

function requireDataFile(file: string): void {
  requireAccess(file, 'read');
  if (!statSync(file, { throwIfNoEntry: false })?.size) {
    throw new LogError('LE_ERR_NOFILE', `${file} does not exist or is empty.`);
  }
}

function closing<Result>(connection: Connection, work: (connection: Connection) => Result): Result {
  try {
    return work(connection);
  } catch (error) {
    throw translate(error);
  } finally {
    connection.close();
  }
}

/** Syncs a finished file before renaming it, so that a half-written file never has the final name. */
export function publish(draft: string, file: string): void {
  const descriptor = openSync(draft, 'r+');
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
  renameSync(draft, file);
}

/** Copies a data folder's store to a new or empty file. A service may be writing to it meanwhile. */
export function copyStore(folder: string, target: string): void {
  const file = dataFileIn(resolve(folder));
  requireDataFile(file);
  checkFile(file);
  closing(new Connection(file, 'read'), (connection) => connection.run('VACUUM INTO ?', resolve(target)));
}

/** Checks every page and every chunk of a copy, and says what it holds. */
export function verifyCopy(file: string): LogInfo[] {
  requireDataFile(file);
  checkFile(file, true);
  return closing(new Connection(file, 'read'), (connection) => {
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
