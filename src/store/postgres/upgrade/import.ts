import { LogError } from '../../../entry/status.js';
import { SYSTEM_LOG } from '../../../log/store.js';
import { COPY_STEP } from '../../engine/upgrade/copy-in.js';
import { batchesOf, sizeOf } from '../../engine/write/append.js';
import { unescapeRows } from '../../portable-sql.js';
import type { Dump, DumpedLog } from '../../sqlite/dump.js';
import { saveWrites } from '../append.js';
import { backendOf } from '../backend.js';
import { lockLog } from '../catalog.js';
import type { Address } from '../connection/address.js';
import type { Session } from '../connection/session.js';
import { saveRows } from '../tables.js';
import type { Writer } from '../threads/jobs.js';

async function importLog(
  writer: Writer,
  session: Session,
  dumped: DumpedLog,
  onProgress: (entries: number) => void,
): Promise<void> {
  const { name, first, last, count, dropped, numbering } = dumped;
  await session.rows('INSERT INTO logs (name) VALUES ($1) ON CONFLICT DO NOTHING', [name]);
  const log = await lockLog(session, name);
  const backend = backendOf(log);
  log.state = { ...log.state, first, last, count, counters: { ...log.state.counters, numbering } };
  for (const rows of batchesOf(dumped.entries(), sizeOf, COPY_STEP)) {
    await writer.change(log, 'copyIn', [rows]);
    onProgress(rows.length);
  }
  for (const rows of batchesOf(dumped.replaced(), ([, , line]) => line.length))
    await backend.addReplaced(rows);
  for (const rows of batchesOf(dumped.history(), ([, , json]) => json.length))
    await backend.replaceHistory(rows);
  for (const identities of batchesOf(dumped.identities(), ({ length }) => length))
    await backend.addIdentities(identities);
  for (const writes of batchesOf(dumped.writes(), ({ key }) => key.length)) await saveWrites(log, writes);
  await writer.change(log, 'finishCopyIn', []);
  await session.rows('UPDATE logs SET dropped = $2 WHERE name = $1', [name, dropped]);
}

/** Copies an embedded store within the session's transaction. */
export async function importDump(
  writer: Writer,
  session: Session,
  { label }: Address,
  dump: Dump,
  onProgress: (entries: number) => void,
): Promise<void> {
  // The lock keeps any running instance from writing meanwhile.
  const [used] = await session.row<[boolean]>(
    `LOCK TABLE logs, records IN EXCLUSIVE MODE;
     SELECT EXISTS (SELECT FROM logs WHERE last > 0 OR name !~ '^(_|${SYSTEM_LOG}$)') OR EXISTS (SELECT FROM records)
       OR EXISTS (SELECT FROM hosts) OR EXISTS (SELECT FROM silences) OR EXISTS (SELECT FROM rules)`,
  );
  if (used) {
    throw new LogError(
      'EEXIST',
      `The ${label} is already in use, and was left as it is. Migrate into a new database, or name a new schema with ?schema=NAME in the URL.`,
    );
  }
  for (const log of dump.logs) await importLog(writer, session, log, onProgress);
  for (const { key, value } of dump.records)
    await session.rows('INSERT INTO records VALUES ($1, $2)', [key, value]);
  for (const table of dump.tables)
    for (const rows of batchesOf(table.rows(), (row) => row.join().length))
      await saveRows(session, table, unescapeRows(rows));
  await session.rows("SELECT setval('removals_id_seq', max(id)) FROM removals");
}
