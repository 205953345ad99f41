import { EXPLAIN_VERSION } from '../../../explain/explain.js';
import type { JobLogger } from '../../../log/leadership.js';
import type { LogState } from '../../engine/backend.js';
import { COPY_STEP, progressReporter, type CopiedRow } from '../../engine/upgrade/copy-in.js';
import { DECODING_MESSAGE } from '../../engine/write/decoded.js';
import { lockLog, type Log } from '../catalog.js';
import type { Database } from '../connection/database.js';
import type { Session } from '../connection/session.js';
import type { Writer } from '../threads/jobs.js';
import { lockFormat } from './format.js';

/** The work on entries that a schema may need before it is served. Each step commits, and any instance may take the next. */

async function format1Rows({ session, id, state }: Log): Promise<CopiedRow[]> {
  const rows = await session.rows<
    [number, number, number, boolean | null, string | null, string, string, string, string]
  >(
    `SELECT sequence, timestamp, "receivedAt", acknowledged, note,
       (SELECT members || trailer FROM templates WHERE id = template), (SELECT members FROM former_hosts WHERE id = host),
       (SELECT members FROM devices WHERE id = device), members
     FROM (
       SELECT *, sum(size + coalesce(octet_length(note), 0)) OVER (ORDER BY sequence ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS before
       FROM former_entries WHERE log = ${id} AND sequence > ${state.counters.copied?.upTo ?? 0} ORDER BY sequence LIMIT ${COPY_STEP.rows}
     ) entry WHERE coalesce(before, 0) < ${COPY_STEP.characters} ORDER BY sequence`,
  );
  return rows.map(([sequence, timestamp, receivedAt, acknowledged, note, template, host, device, body]) => ({
    ...{ sequence, timestamp, receivedAt, template, host, device, body },
    ...{ acknowledged: acknowledged ?? undefined, note: note ?? undefined, signature: undefined },
  }));
}

/** Gives the log that it worked on, or undefined once the tables of format 1 are gone. */
async function moveSome(session: Session, writer: Writer): Promise<LogState | undefined> {
  if (!(await hasFormat1Tables(session))) return undefined;
  const [next] = await session.rows<[string]>(
    'SELECT name FROM former_logs JOIN logs ON id = log ORDER BY log LIMIT 1',
  );
  if (!next) {
    await session.rows('DROP TABLE former_logs, former_entries, templates, former_hosts, devices');
    return undefined;
  }
  const log = await lockLog(session, next[0]);
  const rows = await format1Rows(log);
  if (rows.length > 0) await writer.change(log, 'copyIn', [rows]);
  else {
    await writer.change(log, 'finishCopyIn', []);
    await session.rows(`DELETE FROM former_logs WHERE log = ${log.id}`);
  }
  return log.state;
}

async function hasFormat1Tables(session: Session): Promise<boolean> {
  const [found] = await session.row<[boolean]>(
    `SELECT EXISTS (SELECT FROM pg_class WHERE relname = 'former_logs' AND relnamespace = current_schema()::regnamespace)`,
  );
  return found;
}

/** Moves the entries of format 1 into chunks. No instance serves until that is done. */
export async function moveFormat1Entries(
  database: Database,
  writer: Writer,
  logger: JobLogger | undefined,
): Promise<void> {
  if (!(await database.snapshot('read', hasFormat1Tables))) return;
  const report = progressReporter(logger);
  for (;;) {
    const log = await database.write('format', async (session) => {
      await lockFormat(session, database.address);
      return moveSome(session, writer);
    });
    if (!log) return;
    report(log);
  }
}

/** Derives `decoded` again in the logs that an older version has written to. Other instances can go on writing. */
export async function decodeStale(
  database: Database,
  writer: Writer,
  logger: JobLogger | undefined,
  signal?: AbortSignal,
): Promise<void> {
  const sql = `SELECT name, count FROM logs WHERE NOT dropped AND count > 0 AND explained < ${EXPLAIN_VERSION}`;
  for (const [name, entries] of await database.read<[string, number]>(sql)) {
    logger?.info({ log: name, entries }, DECODING_MESSAGE);
    for (let next: number | undefined = 0; next !== undefined && !signal?.aborted;) {
      const from: number = next;
      next = await database.write('write', async (session) =>
        writer.change(await lockLog(session, name), 'decodeAgain', [from]),
      );
    }
  }
}
