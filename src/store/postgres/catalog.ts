import type { PastAnnotation } from '../../entry/annotation.js';
import { noSuchLog } from '../../entry/status.js';
import { lossMarkOf } from '../../log/numbering.js';
import type { LogInfo, Usage } from '../../log/store.js';
import { blockOf } from '../blocks/summary.js';
import { checkRoomForLog } from '../contract.js';
import { parseCounters, type LogState } from '../engine/backend.js';
import { historyIn } from '../engine/history.js';
import type { Database } from './connection/database.js';
import { literal, type Session } from './connection/session.js';
import type { LossDetector } from './timeline.js';

/** A log as one transaction sees it. */
export interface Log {
  id: number;
  session: Session;
  state: LogState;
  /** What the transaction has added to the log's running totals, and not saved yet. */
  growth: { bytes: number; identities: number };
}

/** What an identity takes, with its index, as measured on errpt entries. */
const BYTES_PER_IDENTITY = 140;

export type StateRow = [
  id: number,
  first: number,
  last: number,
  count: number,
  explained: number,
  counters: string,
  origin: string,
];

/** After a failover or a restore, the same numbers may name other entries. Either changes the origin. */
export const STATE = `id, first, last, count, explained, ledger, pg_relation_filenode(logs.tableoid) || ' ' || pg_postmaster_start_time()`;

export function stateFrom(
  name: string,
  [id, first, last, count, explained, counters, origin]: readonly [...StateRow, ...unknown[]],
): LogState {
  return { id, name, first, last, count, explained, origin, counters: parseCounters(counters) };
}

/** The FROM and WHERE that give a log's row, or none. */
export function fromLog(name: string): string {
  return `FROM logs WHERE name = ${literal(name)} AND NOT dropped`;
}

/** The row of a statement that selects `fromLog`. */
export function rowOfLog<Found>([row]: Found[], name: string): Found {
  if (!row) throw noSuchLog(name);
  return row;
}

export async function listLogs(database: Database): Promise<LogInfo[]> {
  const rows = await database.read<[string, number, number, number]>(
    'SELECT name, first, last, count FROM logs WHERE NOT dropped ORDER BY name',
  );
  return rows.map(([name, first, last, count]) => ({ name, first, last, count }));
}

export async function loadHistory(
  database: Database,
  name: string,
  sequence: number,
): Promise<PastAnnotation[]> {
  const rows = `SELECT json FROM history WHERE log = logs.id AND block = ${blockOf(sequence)} ORDER BY number`;
  const [found] = rowOfLog(
    await database.read<[string[]]>(`SELECT to_json(ARRAY(${rows})) ${fromLog(name)}`),
    name,
  );
  return historyIn(found, sequence);
}

export async function logIn(session: Session, name: string, lock = ''): Promise<Log> {
  const state = stateFrom(
    name,
    rowOfLog(await session.rows<StateRow>(`SELECT ${STATE} ${fromLog(name)} ${lock}`), name),
  );
  return { id: state.id, session, state, growth: { bytes: 0, identities: 0 } };
}

/** Waits for the log's other writers, on every instance, and keeps them out until the transaction ends. */
export function lockLog(session: Session, name: string): Promise<Log> {
  return logIn(session, name, 'FOR UPDATE');
}

/** Locks a log that is to hand out numbers, and notes whether it may have lost writes since it last did. */
export async function lockLogForAppend(session: Session, name: string, losses: LossDetector): Promise<Log> {
  const sql = `SELECT timeline, current_timeline(), ${STATE} ${fromLog(name)} FOR UPDATE`;
  const [notedTimeline, timeline, ...row] = rowOfLog(
    await session.rows<[string, string, ...StateRow]>(sql),
    name,
  );
  const state = stateFrom(name, row);
  if (losses.mayHaveLostWrites({ last: state.last, notedTimeline, timeline }, losses.highestOf(name)))
    state.counters.numbering.mayHaveLostWrites = true;
  if (notedTimeline !== timeline)
    await session.rows(`UPDATE logs SET timeline = DEFAULT WHERE name = ${literal(name)}`);
  return { id: state.id, session, state, growth: { bytes: 0, identities: 0 } };
}

/**
 * Must end every change to a log, even one that changed nothing. Only a commit that wrote something waits for the
 * standby, and this change may have skipped a repeat whose first copy the standby does not have yet.
 */
export async function saveLog(log: Log): Promise<void> {
  const { name, first, last, count, explained, counters } = log.state;
  const { bytes, identities } = log.growth;
  log.growth = { bytes: 0, identities: 0 };
  await log.session.rows(
    `UPDATE logs SET first = ${first}, last = ${last}, count = ${count}, explained = ${explained},
       ledger = ${literal(JSON.stringify(counters))}, bytes = bytes + ${bytes}, identities = identities + ${identities}
     WHERE name = ${literal(name)}`,
  );
}

export async function lossMarkIn(session: Session, name: string, losses: LossDetector): Promise<string> {
  // Taken first, because the row is not locked and the log may grow meanwhile.
  const highest = losses.highestOf(name);
  const [row] = await session.rows<[string, string, number, string]>(
    `SELECT timeline, current_timeline(), last, ledger FROM logs WHERE name = ${literal(name)}`,
  );
  if (!row) return '';
  const [notedTimeline, timeline, last, counters] = row;
  const isNew = losses.mayHaveLostWrites({ last, notedTimeline, timeline }, highest);
  return lossMarkOf(parseCounters(counters).numbering, isNew ? timeline : undefined);
}

export async function createLog(session: Session, name: string): Promise<void> {
  // The format's row serves as the lock that keeps two instances from both taking the last place.
  const existing = await session.rows<[string]>(
    'SELECT FROM errlogd_format FOR UPDATE; SELECT name FROM logs WHERE NOT dropped',
  );
  checkRoomForLog(name, existing.flat());
  await session.rows('INSERT INTO logs (name) VALUES ($1) ON CONFLICT (name) DO UPDATE SET dropped = false', [
    name,
  ]);
}

/** Gives the log a new id, which detaches its rows at once. Maintenance deletes them later. */
export async function dropLog({ session, id, state }: Log): Promise<void> {
  await session.rows(
    `INSERT INTO discarded VALUES (${id});
     DELETE FROM removals WHERE log = ${literal(state.name)};
     -- A removal that lists no entries stands for the whole log.
     INSERT INTO removals (log, count) VALUES (${literal(state.name)}, 1);
     UPDATE logs SET id = DEFAULT, dropped = true, first = last + 1, count = 0, bytes = 0, identities = 0,
       ledger = ${literal(JSON.stringify({ numbering: state.counters.numbering }))}
     WHERE name = ${literal(state.name)}`,
  );
}

/** From running totals: the size of PostgreSQL's files does not fall when rows are deleted. */
export async function usageOf(database: Database): Promise<Usage> {
  const [[bytes, identities] = [0, 0]] = await database.read<[number, number]>(
    'SELECT sum(bytes), sum(identities) FROM logs',
  );
  const identityBytes = identities * BYTES_PER_IDENTITY;
  return { bytes: bytes + identityBytes, identityBytes };
}
