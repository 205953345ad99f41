import { LIMITS } from '../../entry/limits.js';
import type { PackedEntries } from '../../entry/packed.js';
import type { Appended, Idempotency } from '../../log/store.js';
import { replyToRetry } from '../contract.js';
import type { Log } from '../engine/log.js';
import { allSkipped, append } from '../engine/write/append.js';
import type { Connection } from './connection.js';

/** Appends, unless the log remembers a write with this key. */
export function appendOnce(
  connection: Connection,
  log: Log,
  entries: PackedEntries,
  idempotency: Idempotency,
): Appended {
  const { id } = log;
  const now = Date.now();
  const key = JSON.stringify(idempotency.key);
  const [earlier] = connection.rows<[string, number | null, number | null]>(
    'SELECT fingerprint, first, last FROM writes WHERE log = ? AND key = ?',
    id,
    key,
  );
  if (earlier) {
    const [fingerprint, firstSequence, lastSequence] = earlier;
    return replyToRetry({ fingerprint, firstSequence, lastSequence }, idempotency, entries.count);
  }
  const [appended = allSkipped(entries.count)] = append(log, [entries], now);
  const row = [id, key, idempotency.fingerprint, appended.firstSequence, appended.lastSequence, now];
  connection.run('INSERT INTO writes VALUES (?, ?, ?, ?, ?, ?)', ...row);
  // Each new key retires up to four expired ones, so the table needs no sweeper.
  connection.run(
    'DELETE FROM writes WHERE rowid IN (SELECT rowid FROM writes ORDER BY rowid LIMIT 4) AND at < ?',
    now - LIMITS.idempotencyMs,
  );
  return appended;
}
