import { type } from 'node:os';
import { pathToFileURL } from 'node:url';
import type { JobLogger } from '../../log/leadership.js';
import type { Health } from '../health.js';
import { Connection, translate } from './connection.js';
import { checkFile, dataFileIn, descriptorOf, lockFolder, openForWriting, type OpenFile } from './file.js';
import { PageFile } from './pages/page-file.js';
import { checkBeforeOpening, Scrubber } from './pages/scrubber.js';
import type { WritingConnection } from './pages/writing-connection.js';
import { hasRoom, Reserve } from './reserve.js';
import { upgradeEntries } from './upgrade.js';

export interface PreparedFolder extends OpenFile {
  /** To be closed once the store has a connection of its own. */
  connection: Connection;
  /** Gives the folder up. */
  release: () => void;
}

/**
 * SQLite needs a file of shared memory even to read. While this connection is open, all the connections of this
 * process use ordinary memory instead, and other processes are locked out.
 */
function withoutSharedMemory(file: string): Connection {
  const connection = new Connection(`${pathToFileURL(file).href}?vfs=unix-excl`, 'write');
  connection.database.exec('PRAGMA wal_autocheckpoint = 0; SELECT count(*) FROM sqlite_schema');
  return connection;
}

/** Restores the pages that it can, and refuses a file that cannot be served. Returns whether damage is left. */
function checkPages(
  { file, descriptor }: OpenFile,
  health: Health,
): { hasChecksums: boolean; hasDamage: boolean } {
  const pages = new PageFile(file, descriptor);
  try {
    const { restored, hasDamage } = checkBeforeOpening(pages);
    for (const finding of restored) health.add(finding);
    return { hasChecksums: pages.trailer !== undefined, hasDamage };
  } finally {
    pages.close();
  }
}

/** Locks a data folder, checks its file, and brings that up to date. */
export function prepareFolder(folder: string, health: Health, logger: JobLogger | undefined): PreparedFolder {
  const unlock = lockFolder(folder);
  let exclusive: Connection | undefined;
  let connection: WritingConnection | undefined;
  const release = (): void => {
    exclusive?.close();
    unlock();
  };
  try {
    const file = dataFileIn(folder);
    const descriptor = descriptorOf(file);
    const { hasChecksums, hasDamage } = checkPages({ file, descriptor }, health);
    if (!hasRoom(folder)) {
      health.setDiskFull(true);
      new Reserve(folder).release();
      if (!hasRoom(folder) && type() !== 'Windows_NT') exclusive = withoutSharedMemory(file);
    }
    checkFile(file, hasChecksums ? 'never' : 'if small');
    connection = openForWriting(file, descriptor, (opened) => {
      if (hasDamage) for (const finding of new Scrubber(opened).step(true)) health.add(finding);
    });
    upgradeEntries(connection, logger);
    return { file, descriptor, connection, release };
  } catch (error) {
    connection?.close();
    release();
    throw translate(error);
  }
}
