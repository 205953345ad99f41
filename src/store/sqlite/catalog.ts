import type { PastAnnotation } from '../../entry/annotation.js';
import { noSuchLog } from '../../entry/status.js';
import type { LogInfo, Usage } from '../../log/store.js';
import { blockOf } from '../blocks/summary.js';
import { checkRoomForLog } from '../contract.js';
import { parseCounters, type LogState } from '../engine/backend.js';
import type { Cache } from '../engine/cache.js';
import { historyIn } from '../engine/history.js';
import { openLog, type Log } from '../engine/log.js';
import { SqliteBackend } from './backend.js';
import type { Connection } from './connection.js';
import { createLogTables, dropLogTables } from './schema.js';

/** What an identity takes in its index, as measured on errpt entries. */
const BYTES_PER_IDENTITY = 48;

export function readState(connection: Connection, name: string): LogState {
  const [row] = connection.rows<[number, number, number, number, number, string]>(
    'SELECT id, first, last, count, explained, ledger FROM logs WHERE name = ? AND NOT dropped',
    name,
  );
  if (!row) throw noSuchLog(name);
  const [id, first, last, count, explained, counters] = row;
  return { id, name, first, last, count, origin: '', explained, counters: parseCounters(counters) };
}

/** A log as the connection sees it now. */
export function logIn(connection: Connection, cache: Cache, name: string): Log {
  const state = readState(connection, name);
  return openLog(state, new SqliteBackend(connection, state.id), cache);
}

/** Runs `read` on one snapshot of a log. */
export function readLog<Result>(
  connection: Connection,
  cache: Cache,
  name: string,
  read: (log: Log) => Result,
): Result {
  return connection.transaction('read', () => read(logIn(connection, cache, name)));
}

/** Within a transaction, makes a change to a log and saves its state. */
export function changeLog<Result>(
  connection: Connection,
  cache: Cache,
  name: string,
  change: (log: Log) => Result,
): Result {
  const log = logIn(connection, cache, name);
  const result = change(log);
  const sql = 'UPDATE logs SET first = ?, last = ?, count = ?, explained = ?, ledger = ? WHERE id = ?';
  connection.run(sql, log.first, log.last, log.count, log.explained, JSON.stringify(log.counters), log.id);
  return result;
}

export function listLogs(connection: Connection): LogInfo[] {
  return connection
    .rows<[string, number, number, number]>(
      'SELECT name, first, last, count FROM logs WHERE NOT dropped ORDER BY name',
    )
    .map(([name, first, last, count]) => ({ name, first, last, count }));
}

export function createLog(connection: Connection, name: string): void {
  checkRoomForLog(
    name,
    listLogs(connection).map((log) => log.name),
  );
  connection.run('INSERT INTO logs (name) VALUES (?) ON CONFLICT DO UPDATE SET dropped = 0', name);
  createLogTables(connection, readState(connection, name).id);
}

export function dropLog(connection: Connection, name: string): void {
  const { id, counters } = readState(connection, name);
  dropLogTables(connection, id);
  connection.run('DELETE FROM writes WHERE log = ?', id);
  connection.run('DELETE FROM removals WHERE log = ?', name);
  // A removal that lists no entries stands for the whole log.
  connection.run('INSERT INTO removals (log, count) VALUES (?, 1)', name);
  connection.run('DELETE FROM history WHERE log = ?', id);
  connection.run(
    'UPDATE logs SET dropped = 1, first = last + 1, count = 0, identities = 0, ledger = ? WHERE id = ?',
    JSON.stringify({ generation: counters.generation + 1, numbering: counters.numbering }),
    id,
  );
}

export function forgetIdentities(connection: Connection, name: string, count: number): number {
  const { id } = readState(connection, name);
  const table = `identities_${id}`;
  const sql = `DELETE FROM ${table} WHERE identity IN (SELECT identity FROM ${table} ORDER BY identity LIMIT ?)`;
  const forgotten = connection.run(sql, count);
  connection.run('UPDATE logs SET identities = identities - ? WHERE id = ?', forgotten, id);
  return forgotten;
}

export function loadReplaced(connection: Connection, name: string, sequence: number): string | undefined {
  const sql = `SELECT line FROM replaced_${readState(connection, name).id} WHERE sequence = ?`;
  return connection.value(sql, sequence) as string | undefined;
}

export function loadHistory(connection: Connection, name: string, sequence: number): PastAnnotation[] {
  const rows = new SqliteBackend(connection, readState(connection, name).id).history([blockOf(sequence)]);
  return historyIn(
    rows.map(([, , json]) => json),
    sequence,
  );
}

export function usageOf(connection: Connection): Usage {
  const pragma = (name: string): number => Number(connection.value(`PRAGMA ${name}`));
  return {
    bytes: (pragma('page_count') - pragma('freelist_count')) * pragma('page_size'),
    identityBytes: Number(connection.value('SELECT sum(identities) FROM logs')) * BYTES_PER_IDENTITY,
  };
}
