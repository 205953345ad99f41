import {
  closeSync,
  constants,
  existsSync,
  fstatSync,
  mkdirSync,
  openSync,
  statSync,
  type BigIntStats,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { LogError, messageOf } from '../../entry/status.js';
import { requireAccess, type Need } from '../../runtime/permissions.js';
import { checkFormat } from '../contract.js';
import { REPAIR_ADVICE } from '../health.js';
import { settleRepair } from './check/swap.js';
import { Connection, isOutsideTheFile, translate } from './connection.js';
import { DatabaseSync, type Database } from './driver.js';
import { WritingConnection } from './pages/writing-connection.js';
import { APPLICATION_ID, migrate, MIGRATIONS } from './schema.js';

/** The structure of a file without page checksums is checked at start-up, up to this size. More would take seconds. */
const FULL_CHECK_BYTES = 64 * 1024 * 1024;

export function dataFileIn(folder: string): string {
  return join(folder, 'errlogd.db');
}

/** The data folder that a file is the store of. A backup has none. */
function homeOf(file: string): string | undefined {
  return file === dataFileIn(dirname(file)) ? dirname(file) : undefined;
}

/** A database is three files. SQLite names the first in its error, whichever of them it could not open. */
function requireDatabaseAccess(file: string, need: Need, home?: string): void {
  for (const suffix of ['', '-wal', '-shm']) requireAccess(file + suffix, need, home);
}

export function requireDataFile(file: string): void {
  requireAccess(file, 'read');
  if (!statSync(file, { throwIfNoEntry: false })?.size) {
    throw new LogError('LE_ERR_NOFILE', `${file} does not exist or is empty.`);
  }
}

/** What a store's threads are given. The descriptor is the main thread's, so that it outlives them. */
export interface OpenFile {
  file: string;
  descriptor: number;
}

/** By the file's device and inode. */
const descriptors = new Map<string, number>();

/**
 * A descriptor for reading and writing pages beside SQLite. It stays open for as long as the file exists, because
 * closing any descriptor of a file drops all of the process's POSIX locks on it, SQLite's included.
 */
export function descriptorOf(file: string): number {
  for (const [key, descriptor] of descriptors) {
    if (fstatSync(descriptor).nlink > 0) continue;
    descriptors.delete(key);
    closeSync(descriptor);
  }
  const keyOf = ({ dev, ino }: BigIntStats): string => `${dev} ${ino}`;
  for (const need of ['read', 'write'] as const) requireDatabaseAccess(file, need, dirname(file));
  const stats = statSync(file, { bigint: true, throwIfNoEntry: false });
  const known = stats && descriptors.get(keyOf(stats));
  if (known !== undefined) return known;
  try {
    const descriptor = openSync(file, constants.O_RDWR | constants.O_CREAT, 0o644);
    descriptors.set(keyOf(fstatSync(descriptor, { bigint: true })), descriptor);
    return descriptor;
  } catch (cause) {
    throw new LogError('LE_ERR_IO', `Cannot open ${file}: ${messageOf(cause)}.`, { cause });
  }
}

/** Node has no file locks, and a pid file outlives a crash. SQLite's locks are the kernel's. */
function takeLock(file: string): Database {
  const lock = new DatabaseSync(file, { timeout: 0 });
  try {
    // SQLite opens a file that it cannot write for reading, and then takes no lock. The change, which is
    // never committed, fails in that case.
    lock.exec('PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE; PRAGMA user_version = 1');
    return lock;
  } catch (error) {
    lock.close();
    throw error;
  }
}

/** Claims the folder, creating it if need be, until the returned function is called or the process dies. */
export function lockFolder(folder: string): () => void {
  const file = join(folder, 'errlogd.lock');
  try {
    requireAccess(folder, 'write', folder);
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    requireAccess(file, 'write', folder);
    const lock = takeLock(file);
    settleRepair(dataFileIn(folder));
    return () => lock.close();
  } catch (cause) {
    if (cause instanceof LogError) throw cause;
    const failure = translate(cause);
    const code = failure instanceof LogError ? failure.code : undefined;
    if (code === 'EAGAIN') {
      throw new LogError(
        'EBUSY',
        `Another errlogd is using ${folder}. Stop it, or reach the log through its URL.`,
      );
    }
    const message =
      code && existsSync(file)
        ? `Cannot lock ${file}: ${messageOf(cause)}. It holds no data: remove it while no errlogd is running, and see that the file system supports locks.`
        : `Cannot use ${folder} as the data folder: ${messageOf(cause)}`;
    throw new LogError('LE_ERR_IO', message, { cause });
  }
}

/** Refuses a foreign or newer file. */
export function checkIdentity(connection: Connection, file: string): void {
  const tables = Number(connection.value('SELECT count(*) FROM sqlite_schema'));
  const application = connection.value('PRAGMA application_id');
  if (tables === 0 && application === 0) return;
  if (application !== APPLICATION_ID) {
    throw new LogError('LE_ERR_INVFILE', `${file} is another program's database, not an errlogd data file.`);
  }
  checkFormat(file, Number(connection.value('PRAGMA user_version')), MIGRATIONS.length);
}

/** Refuses a damaged, foreign or newer file. It only reads, so such a file stays as it is. */
export function checkFile(file: string, structure: 'always' | 'if small' | 'never' = 'if small'): void {
  requireDatabaseAccess(file, 'read', homeOf(file));
  const size = statSync(file, { throwIfNoEntry: false })?.size;
  if (!size) return;
  let connection: Connection | undefined;
  try {
    connection = new Connection(file, 'read');
    checkIdentity(connection, file);
    if (structure === 'never' || (structure === 'if small' && size > FULL_CHECK_BYTES)) return;
    const verdict = String(connection.value('PRAGMA integrity_check(1)'));
    if (verdict !== 'ok') throw new Error(verdict.replaceAll('\n', ' '));
  } catch (cause) {
    if (cause instanceof LogError) throw cause;
    if (isOutsideTheFile(cause)) {
      // Even a reader has to create the write-ahead log's files, or to recover them.
      requireAccess(dirname(file), 'write', homeOf(file));
      requireDatabaseAccess(file, 'write', homeOf(file));
      throw new LogError('LE_ERR_IO', `Cannot open ${file}: ${messageOf(cause)}.`, { cause });
    }
    const message = `${file} is damaged or is not an errlogd data file (${messageOf(cause)}). It was left as it is. ${REPAIR_ADVICE}, or move it away to start afresh.`;
    throw new LogError('LE_ERR_INVFILE', message, { cause });
  } finally {
    connection?.close();
  }
}

/** Opens the one connection that writes. `prepare` may look at the file before its tables are brought up to date. */
export function openForWriting(
  file: string,
  descriptor = descriptorOf(file),
  prepare?: (connection: WritingConnection) => void,
): WritingConnection {
  // SQLite would fall back to reading, and the service would start only to fail every write.
  requireDatabaseAccess(file, 'write', dirname(file));
  const connection = new WritingConnection(file, descriptor);
  try {
    // auto_vacuum gives freed pages back to the system. Setting it is a write, which a full disk would refuse.
    if (connection.value('PRAGMA page_count') === 0)
      connection.database.exec('PRAGMA page_size = 4096; PRAGMA auto_vacuum = FULL');
    // FULL syncs the write-ahead log at every commit; the driver's default for WAL does not.
    connection.database.exec(`
      PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;
      PRAGMA cache_size = -8192; PRAGMA journal_size_limit = 8388608;`);
    connection.keepChecksums();
    prepare?.(connection);
    migrate(connection);
    return connection;
  } catch (error) {
    connection.close();
    throw translate(error);
  }
}
