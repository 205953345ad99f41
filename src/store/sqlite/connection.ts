import { constants } from 'node:os';
import { LRUCache } from 'lru-cache';
import { LogError } from '../../entry/status.js';
import { REPAIR_ADVICE } from '../health.js';
import { DatabaseSync, type Database, type Statement } from './driver.js';

export type Parameter = string | number | null | Uint8Array;

const SQLITE = {
  ERROR: 1,
  PERM: 3,
  BUSY: 5,
  READONLY: 8,
  IOERR: 10,
  CORRUPT: 11,
  FULL: 13,
  CANTOPEN: 14,
  NOTADB: 26,
};
/** SQLITE_IOERR_WRITE and SQLITE_IOERR_SHMSIZE: a file did not grow. */
const NOT_WRITTEN = [778, 4874];
const NO_ROOM = [constants.errno.ENOSPC, constants.errno.EDQUOT, constants.errno.EFBIG];

/** The packaged driver gives no code with an error from `all` or `iterate`, only SQLite's text. */
const CODES_BY_TEXT: Partial<Record<string, number>> = {
  'database is locked': SQLITE.BUSY,
  'attempt to write a readonly database': SQLITE.READONLY,
  'disk I/O error': SQLITE.IOERR,
  'database disk image is malformed': SQLITE.CORRUPT,
  'database or disk is full': SQLITE.FULL,
  'unable to open database file': SQLITE.CANTOPEN,
  'file is not a database': SQLITE.NOTADB,
};

/** SQLite's extended result code. Undefined for an error that is not SQLite's. */
function codeOf(error: unknown): number | undefined {
  if (!(error instanceof Error)) return undefined;
  if ('errcode' in error) return Number(error.errcode);
  return 'code' in error && error.code === 'ERR_SQLITE_ERROR'
    ? (CODES_BY_TEXT[error.message] ?? SQLITE.ERROR)
    : undefined;
}

export const DISK_FULL =
  'The disk is full, and nothing was changed. Free some space or clear some entries, then try again.';

/** Whether the error is about permissions, locks or the disk, and not about the file's contents. */
export function isOutsideTheFile(error: unknown): boolean {
  const { PERM, BUSY, READONLY, IOERR, FULL, CANTOPEN } = SQLITE;
  return [PERM, BUSY, READONLY, IOERR, FULL, CANTOPEN].includes((codeOf(error) ?? 0) & 0xff);
}

/** Turns SQLite's errors into LogErrors that say what to do. */
export function translate(error: unknown): unknown {
  const extended = codeOf(error);
  if (!(error instanceof Error) || extended === undefined) return error;
  const code = extended & 0xff;
  const errno = 'systemErrno' in error ? Number(error.systemErrno) : 0;
  if (code === SQLITE.FULL || (code === SQLITE.IOERR && NO_ROOM.includes(errno))) {
    return new LogError('ENOSPC', DISK_FULL);
  }
  // Without an errno, as from node:sqlite, a quota cannot be told from a fault.
  if (errno === 0 && NOT_WRITTEN.includes(extended)) {
    return new LogError(
      'ENOSPC',
      'The disk took no more, and nothing was changed. It is full, over its quota or failing.',
    );
  }
  if (code === SQLITE.CORRUPT || code === SQLITE.NOTADB) {
    return new LogError('LE_ERR_INVFILE', `The data file is damaged (${error.message}). ${REPAIR_ADVICE}.`);
  }
  if (code === SQLITE.BUSY)
    return new LogError('EAGAIN', 'Another program has locked the data file. Try again.');
  return new LogError('LE_ERR_IO', `The data file could not be used: ${error.message}.`, { cause: error });
}

/**
 * One connection, with its prepared statements. The drivers cut strings at a NUL, so
 * users' text crosses it only as JSON or as bytes.
 */
export class Connection {
  readonly database: Database;
  readonly #statements = new LRUCache<string, Statement>({ max: 256 });

  constructor(file: string, mode: 'read' | 'write') {
    this.database = new DatabaseSync(file, { readOnly: mode === 'read', timeout: 5000 });
  }

  prepare(sql: string): Statement {
    let statement = this.#statements.get(sql);
    if (!statement) {
      statement = this.database.prepare(sql);
      statement.setReturnArrays(true);
      this.#statements.set(sql, statement);
    }
    return statement;
  }

  /** Returns the number of rows changed. */
  run(sql: string, ...parameters: Parameter[]): number {
    return this.prepare(sql).run(...parameters).changes;
  }

  rows<Row extends unknown[]>(sql: string, ...parameters: Parameter[]): Row[] {
    return this.prepare(sql).all(...parameters) as Row[];
  }

  /** The rows of one statement that is run for each list of parameters. */
  rowsForEach<Row extends unknown[]>(sql: string, lists: Parameter[][]): Row[] {
    const statement = this.prepare(sql);
    return lists.flatMap((parameters) => statement.all(...parameters) as Row[]);
  }

  *iterate<Row extends unknown[]>(sql: string, ...parameters: Parameter[]): Generator<Row> {
    yield* this.prepare(sql).iterate(...parameters) as Iterable<Row>;
  }

  /** The first column of the first row. */
  value(sql: string, ...parameters: Parameter[]): unknown {
    return this.rows(sql, ...parameters)[0]?.[0];
  }

  /** A query's one column, named `n`. As a single JSON array it crosses the driver far faster than as rows. */
  numbers(sql: string, ...parameters: Parameter[]): number[] {
    return JSON.parse(
      this.value(`SELECT json_group_array(n) FROM (${sql})`, ...parameters) as string,
    ) as number[];
  }

  /** Runs `work` on one snapshot; for `write`, all or nothing. */
  transaction<Result>(mode: 'read' | 'write', work: () => Result): Result {
    this.run(mode === 'write' ? 'BEGIN IMMEDIATE' : 'BEGIN');
    try {
      const result = work();
      this.commit();
      return result;
    } catch (error) {
      if (this.database.isTransaction) this.database.exec('ROLLBACK');
      throw error;
    }
  }

  commit(): void {
    this.run('COMMIT');
  }

  close(): void {
    if (this.database.isOpen) this.database.close();
  }
}
