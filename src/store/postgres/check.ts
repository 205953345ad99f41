import { LogError } from '../../entry/status.js';
import { isServiceLog, SYSTEM_LOG } from '../../log/store.js';
import { Thread } from '../../runtime/threads.js';
import type { Range } from '../contract.js';
import { CACHE_MB } from '../engine/cache.js';
import {
  addReport,
  checkLog,
  lossEntry,
  type Progress,
  type Repair,
  type RepairOptions,
  type Report,
  type Verification,
} from '../engine/check/check-log.js';
import { isDamage } from '../health.js';
import { listLogs, lockLog, logIn } from './catalog.js';
import { commit } from './commit.js';
import { parseAddress } from './connection/address.js';
import { Database } from './connection/database.js';
import { reasonOf } from './connection/errors.js';
import { MIGRATIONS } from './schema.js';
import { PostgresStore } from './store.js';
import type { Engine } from './threads/engine-thread.js';
import { ENGINE_SCRIPT, runJob, Writer } from './threads/jobs.js';
import { checkServer, NO_CHECKSUMS, versionOf } from './upgrade/format.js';

interface Findings extends Verification {
  damagedTables: string[];
  damagedIndexes: string[];
  /** For each damaged log, the entries that cannot be read. */
  lost: Map<string, Range[]>;
}

/** The result of a query under some planner settings, or the server's words if it meets damage. */
async function probe<Row extends unknown[]>(database: Database, sql: string): Promise<Row | string> {
  try {
    return await database.snapshot('format', (session) => session.row<Row>(sql));
  } catch (error) {
    if (isDamage(error)) return reasonOf(error);
    throw error;
  }
}

/** Reads every row, and every index in its order, which makes the server check their pages' checksums. */
async function checkTables(database: Database, found: Findings, progress: Progress): Promise<void> {
  const tables = await database.read<[string, [name: string, definition: string][] | null]>(
    `SELECT oid::regclass::text, (
       SELECT json_agg(ARRAY[indexrelid::regclass::text, pg_get_indexdef(indexrelid)]) FROM pg_index WHERE indrelid = pg_class.oid
     ) FROM pg_class WHERE relnamespace = current_schema()::regnamespace AND relkind = 'r' AND relname !~ '^damaged_'`,
  );
  for (const [done, [table, indexes]] of tables.entries()) {
    const rows = await probe(
      database,
      `SET LOCAL enable_seqscan = on; SELECT sum(length(whole::text)) FROM ${table} whole`,
    );
    if (typeof rows === 'string') {
      found.damage.push(`The table ${table} is damaged (${rows}).`);
      found.damagedTables.push(table);
      continue;
    }
    for (const [index, definition] of indexes ?? []) {
      const [, columns, condition = 'true'] = /USING btree \((.*?)\)(?: WHERE (.*))?$/.exec(definition) ?? [];
      if (!columns) continue;
      // No index can serve the CASE, so the second count is the table's own.
      const counts = await probe<[boolean]>(
        database,
        `SET LOCAL enable_sort = off; SET LOCAL enable_incremental_sort = off; SET LOCAL enable_indexonlyscan = off;
         SELECT (SELECT count(*) FROM (SELECT FROM ${table} WHERE ${condition} ORDER BY ${columns} OFFSET 0) ordered)
           = (SELECT count(CASE WHEN ${condition} THEN 1 END) FROM ${table})`,
      );
      if (typeof counts !== 'string' && counts[0]) continue;
      found.damage.push(
        `The index ${index} is damaged (${typeof counts === 'string' ? counts : 'it does not list every row'}).`,
      );
      found.damagedIndexes.push(index);
    }
    progress('tables and indexes', done + 1, tables.length);
  }
}

async function checkLogs(database: Database, found: Findings, progress: Progress): Promise<void> {
  const thread = new Thread<Engine>(ENGINE_SCRIPT, CACHE_MB.reader);
  try {
    for (const { name, count } of await listLogs(database)) {
      const report = await database.snapshot('format', async (session) => {
        const log = await logIn(session, name);
        return checkLog(
          log.state,
          {
            checkShared: () => runJob(thread, log, 'checkShared', [false]),
            checkBlocks: (from) => runJob(thread, log, 'checkBlocks', [from, false]),
          },
          progress,
        );
      });
      addReport(found, report);
      if (report.damage.length > 0) found.lost.set(name, report.lost);
      if (!isServiceLog(name)) found.entries += count;
    }
  } finally {
    await thread.stop();
  }
}

async function check(database: Database, progress: Progress): Promise<Findings> {
  const { address } = database;
  const [{ hasChecksums }, version] = await database.snapshot(
    'read',
    async (session) =>
      [await checkServer(session, address), await versionOf(session, address, MIGRATIONS.length)] as const,
  );
  if (!version) throw new LogError('LE_ERR_NOFILE', `There is no store in the ${address.label}.`);
  if (version < MIGRATIONS.length)
    throw new LogError(
      'LE_ERR_INVFILE',
      `The ${address.label} has an older format. Start "errlogd serve" on it once, then try again.`,
    );
  const found: Findings = {
    ...{ damage: [], losses: [], warnings: hasChecksums ? [] : [`${NO_CHECKSUMS}.`], entries: 0 },
    ...{ damagedTables: [], damagedIndexes: [], lost: new Map() },
  };
  await checkTables(database, found, progress);
  // The logs are read through the tables and indexes.
  if (found.damage.length === 0) await checkLogs(database, found, progress);
  return found;
}

async function withDatabase<Result>(
  url: string,
  use: (database: Database) => Promise<Result>,
): Promise<Result> {
  const database = new Database(parseAddress(url));
  try {
    return await use(database);
  } catch (error) {
    if (!(error instanceof LogError) || error.code !== 'EAGAIN') throw error;
    throw new LogError('EAGAIN', `Cannot use the ${database.address.label}: ${reasonOf(error)}`);
  } finally {
    await database.close(new LogError('EAGAIN', 'The store is closed.'));
  }
}

/** Checks a store, and changes nothing. Instances may be using it meanwhile. */
export function verifyDatabase(url: string, progress: Progress): Promise<Verification> {
  return withDatabase(url, (database) => check(database, progress));
}

/** One transaction, so that a kill leaves the store as it was. Returns the tables that keep the damaged rows. */
function repairLogs(
  database: Database,
  found: Findings,
  progress: Progress,
): Promise<Report & { keptIn: string }> {
  const writer = new Writer();
  const stamp = new Date().toISOString().replace(/\D/g, '');
  const [chunks, dictionaries] = [`damaged_runs_${stamp}`, `damaged_definitions_${stamp}`];
  return database
    .write('format', async (session) => {
      const report: Report = { damage: found.damage, losses: [] };
      await session.rows(
        `CREATE TABLE ${chunks} (LIKE runs); CREATE TABLE ${dictionaries} (LIKE definitions)`,
      );
      // In the order in which every commit locks logs.
      for (const name of [...new Set([...found.lost.keys(), SYSTEM_LOG])].sort())
        await lockLog(session, name);
      for (const [name, lost] of found.lost) {
        const log = await lockLog(session, name);
        await session.rows(
          `INSERT INTO ${dictionaries} SELECT * FROM definitions WHERE log = ${log.id};
           INSERT INTO ${chunks} SELECT * FROM runs WHERE log = ${log.id}
             AND int8range(least(first, last), last, '[]') && '{${lost.map(({ low, high }) => `[${low},${high}]`).join()}}'::int8multirange`,
        );
        const jobs = {
          checkShared: () => writer.change(log, 'checkShared', [true]),
          checkBlocks: (from: number) => writer.change(log, 'checkBlocks', [from, true]),
          finishRepair: (count: number) => writer.change(log, 'finishRepair', [count]),
        };
        addReport(report, await checkLog(log.state, jobs, progress));
      }
      if (report.losses.length > 0)
        await commit(writer, session, database.losses, [
          { do: 'append', log: SYSTEM_LOG, entries: lossEntry(report) },
        ]);
      return { ...report, keptIn: `the tables ${chunks} and ${dictionaries}` };
    })
    .finally(() => writer.stop());
}

async function repair(database: Database, { mayLose, progress }: RepairOptions): Promise<Repair> {
  let found = await check(database, progress);
  const { damage, damagedTables, damagedIndexes } = found;
  if (damagedTables.length > 0) {
    const cure = `Restore a backup. Or have a superuser give up the damaged pages with "SET zero_damaged_pages = on; VACUUM FULL ${damagedTables.map((table) => `${database.address.schema}.${table}`).join(', ')}", and run this again.`;
    throw new LogError('LE_ERR_INVFILE', `${damage.join(' ')} Nothing was changed. ${cure}`);
  }
  if (damagedIndexes.length > 0) {
    for (const index of damagedIndexes)
      await database.write('format', (session) => session.rows(`REINDEX INDEX ${index}`));
    found = await check(database, progress);
    addReport(found, { damage, losses: [] });
  }
  const { losses } = found;
  if (losses.length > 0 && !mayLose) return { damage: found.damage, losses, isDone: false };
  return {
    damage: found.damage,
    losses,
    ...(found.lost.size > 0 && (await repairLogs(database, found, progress))),
    isDone: true,
  };
}

/** Repairs a store. Instances may be using it meanwhile, but their writes wait. */
export async function repairDatabase(url: string, options: RepairOptions): Promise<Repair> {
  const result = await withDatabase(url, (database) => repair(database, options));
  if (!result.isDone) return result;
  const store = await PostgresStore.open(url);
  await options.rebuild(store).finally(() => store.close());
  return result;
}
