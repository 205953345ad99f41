import pg from 'pg';
import { LogError, messageOf } from '../../../entry/status.js';
import { REPAIR_ADVICE } from '../../health.js';

const DISK_FULL = '53100';
/** A page failed its checksum, or a table or an index makes no sense. */
const DAMAGED = ['XX001', 'XX002'];
/** A statement or a wait for a lock ran out of time. */
const TOO_SLOW = ['57014', '55P03'];
/** Temporary SQLSTATE classes: connection, read-only server, login, no database, deadlock, resources, shutdown. */
const PASSING = ['08', '25', '28', '3D', '40', '53', '55', '57'];

export function unavailable(cause: unknown): LogError {
  return new LogError('EAGAIN', 'The database is not available. Try again shortly.', { cause });
}

export function unconfirmed(cause: unknown): LogError {
  return new LogError(
    'EAGAIN',
    'The database did not confirm the change, so it may or may not have been kept. Send it again; a listing, or a write with an Idempotency-Key, is not stored twice.',
    { cause },
  );
}

/** Turns the driver's errors into LogErrors. Any error that is not the server's answer means a broken connection. */
export function translate(cause: unknown): LogError {
  if (!(cause instanceof pg.DatabaseError)) return unavailable(cause);
  const { code = '', message } = cause;
  if (code === DISK_FULL) {
    return new LogError(
      'ENOSPC',
      "The database's disk is full. Free some space or clear some entries, then try again.",
      { cause },
    );
  }
  if (DAMAGED.includes(code)) {
    return new LogError('LE_ERR_INVFILE', `The database is damaged (${message}). ${REPAIR_ADVICE}.`, {
      cause,
    });
  }
  if (TOO_SLOW.includes(code)) {
    return new LogError('EAGAIN', 'The database took too long. Try again shortly.', { cause });
  }
  if (PASSING.includes(code.slice(0, 2))) return unavailable(cause);
  return new LogError('LE_ERR_IO', `The database refused a statement: ${message}.`, { cause });
}

/** What went wrong in the driver's or the server's words, which are for the operator and not for clients. */
export function reasonOf(error: unknown): string {
  if (error instanceof AggregateError) return error.errors.map(reasonOf).join('; ');
  return error instanceof Error && error.cause ? reasonOf(error.cause) : messageOf(error);
}
