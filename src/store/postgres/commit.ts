import type { Change, RecordRange, StoredRecord } from '../../log/store.js';
import { keyRange, notAsExpected } from '../contract.js';
import { append } from './append.js';
import { dropLog, lockLog, lockLogForAppend } from './catalog.js';
import type { Database } from './connection/database.js';
import { literal, type Session } from './connection/session.js';
import type { Writer } from './threads/jobs.js';
import type { LossDetector } from './timeline.js';

export async function listRecords(
  database: Database,
  prefix: string,
  { after = '', limit }: RecordRange,
): Promise<StoredRecord[]> {
  const [from, to] = keyRange(prefix, after);
  const rows = await database.read<[string, string]>(
    `SELECT key, value FROM records WHERE key >= ${literal(from)} AND key < ${literal(to)} ORDER BY key LIMIT ${limit ?? 'ALL'}`,
  );
  return rows.map(([key, value]) => ({ key, value }));
}

export async function getRecords(database: Database, keys: string[]): Promise<(string | undefined)[]> {
  const rows = await database.read<[string | null]>(
    `SELECT (SELECT value FROM records WHERE key = wanted COLLATE "C")
     FROM unnest(ARRAY[${keys.map(literal).join(', ')}]::text[]) WITH ORDINALITY given (wanted, place) ORDER BY place`,
  );
  return rows.map(([value]) => value ?? undefined);
}

/** Holds the key until the transaction ends. A record that does not exist has no row to lock. */
async function expectRecord(session: Session, key: string, value: string | undefined): Promise<void> {
  const [[found] = []] = await session.rows<[string]>(
    `SELECT pg_advisory_xact_lock(hashtextextended(current_schema() || ${literal(key)}, 0));
     SELECT value FROM records WHERE key = ${literal(key)} FOR UPDATE`,
  );
  if (found !== value) throw notAsExpected(key);
}

async function changeLog(
  writer: Writer,
  session: Session,
  losses: LossDetector,
  change: Change,
): Promise<number> {
  if (!('log' in change)) return 0;
  const log = await (change.do === 'append'
    ? lockLogForAppend(session, change.log, losses)
    : lockLog(session, change.log));
  if (change.do === 'remove') return writer.change(log, 'remove', [change.sequences]);
  if (change.do === 'annotate') return writer.change(log, 'annotate', [change.sequences, change.change]);
  if (change.do === 'dropLog') return dropLog(log).then(() => 0);
  const [reply] = await append(writer, log, [{ entries: change.entries, idempotency: undefined }]);
  return reply?.().accepted ?? 0;
}

/** Locks are taken in one order (expected keys, logs, records), so that two commits cannot deadlock. */
export async function commit(
  writer: Writer,
  session: Session,
  losses: LossDetector,
  changes: Change[],
): Promise<number[]> {
  const expected = changes
    .filter((change) => change.do === 'expect')
    .sort((a, b) => (a.key < b.key ? -1 : 1));
  for (const { key, value } of expected) await expectRecord(session, key, value);
  const logs = [...new Set(changes.flatMap((change) => ('log' in change ? change.log : [])))].sort();
  if (logs.length > 1) for (const log of logs) await lockLog(session, log);
  const counts: number[] = [];
  for (const change of changes) counts.push(await changeLog(writer, session, losses, change));

  const records = new Map(
    changes.flatMap((change) => (change.do === 'record' ? [[change.key, change.value]] : [])),
  );
  if (records.size === 0) return counts;
  await session.rows(
    `WITH given AS (SELECT key COLLATE "C", value FROM unnest($1::text[], $2::text[]) given (key, value)),
     deleted AS (DELETE FROM records WHERE key = ANY(ARRAY(SELECT key FROM given WHERE value IS NULL)))
     INSERT INTO records SELECT * FROM given WHERE value IS NOT NULL ORDER BY key
     ON CONFLICT (key) DO UPDATE SET value = excluded.value`,
    [[...records.keys()], [...records.values()]],
  );
  return counts;
}
