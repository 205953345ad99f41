import { LogError, messageOf } from '../../entry/status.js';
import { EXPLAIN_VERSION } from '../../explain/explain.js';
import type { JobLogger } from '../../log/leadership.js';
import { CACHE_MB, Cache } from '../engine/cache.js';
import type { Log } from '../engine/log.js';
import {
  COPY_STEP,
  copyIn,
  finishCopyIn,
  progressReporter,
  type CopiedRow,
} from '../engine/upgrade/copy-in.js';
import { decodeAgain } from '../engine/upgrade/decode-again.js';
import { batchesOf, sizeOf } from '../engine/write/append.js';
import { DECODING_MESSAGE, NOT_DECODED_MESSAGE } from '../engine/write/decoded.js';
import { isDamage, isDiskFull } from '../health.js';
import { changeLog, readState } from './catalog.js';
import { translate, type Connection } from './connection.js';
import type { WritingConnection } from './pages/writing-connection.js';
import { dropFirstTables } from './schema.js';

/** The work on entries that a file may need before it is served. Each step commits, so a kill loses only that step. */

const AUTO_VACUUM_NONE = 0;

/** The logs that still have entries in the tables of format 1. */
export function format1Logs(connection: Connection): string[] {
  return connection
    .rows<[string]>(
      `SELECT name FROM logs WHERE 'entries_' || id IN (SELECT name FROM sqlite_schema) ORDER BY id`,
    )
    .flat();
}

function* format1Rows(connection: Connection, log: number): Generator<CopiedRow> {
  const rows = connection.iterate<
    [number, number, number, number | null, string | null, string, string, string, string]
  >(
    `SELECT sequence, timestamp, receivedAt, acknowledged, note,
       template.members || template.trailer, host.members, device.members, entry.members
     FROM entries_${log} entry CROSS JOIN template_${log} template ON template.id = entry.template
       CROSS JOIN host_${log} host ON host.id = entry.host CROSS JOIN device_${log} device ON device.id = entry.device
     ORDER BY sequence`,
  );
  for (const [sequence, timestamp, receivedAt, flag, note, template, host, device, body] of rows) {
    const marks = {
      acknowledged: flag === null ? undefined : flag === 1,
      note: note ?? undefined,
      signature: undefined,
    };
    yield { sequence, timestamp, receivedAt, template, host, device, body, ...marks };
  }
}

/** The rows that it moves are deleted, and their pages take the next chunks, so the file does not grow. */
function moveSome(connection: Connection, log: Log): boolean {
  const [rows] = batchesOf(format1Rows(connection, log.id), sizeOf, COPY_STEP);
  if (!rows) {
    finishCopyIn(log);
    dropFirstTables(connection, log.id);
    return false;
  }
  const deleted = connection.run(
    `DELETE FROM entries_${log.id} WHERE sequence <= ?`,
    rows.at(-1)?.sequence ?? 0,
  );
  if (deleted !== rows.length)
    throw new LogError(
      'LE_ERR_INVFILE',
      `The log "${log.name}" has entries that cannot be read. Restore a backup.`,
    );
  copyIn(log, rows);
  return true;
}

/** A file of format 1 cannot give pages back until it has been rewritten once. */
function shrink(connection: WritingConnection, logger: JobLogger | undefined): void {
  if (connection.value('PRAGMA auto_vacuum') !== AUTO_VACUUM_NONE) return;
  try {
    connection.database.exec('PRAGMA auto_vacuum = FULL; VACUUM');
    connection.checkpoint();
  } catch (error) {
    const reason = messageOf(translate(error));
    logger?.warn(
      { reason },
      'the data file could not be made smaller; it works as it is, and the next start tries again',
    );
  }
}

export function upgradeEntries(connection: WritingConnection, logger?: JobLogger): void {
  const cache = new Cache(CACHE_MB.writer);
  const step = <Result>(name: string, change: (log: Log) => Result): Result =>
    connection.transaction('write', () => changeLog(connection, cache, name, change));
  const report = progressReporter(logger);
  for (const name of format1Logs(connection))
    while (step(name, (log) => moveSome(connection, log))) report(readState(connection, name));
  shrink(connection, logger);

  const stale = 'SELECT name, count FROM logs WHERE NOT dropped AND count > 0 AND explained <> ?';
  for (const [name, entries] of connection.rows<[string, number]>(stale, EXPLAIN_VERSION)) {
    logger?.info({ log: name, entries }, DECODING_MESSAGE);
    try {
      for (let next: number | undefined = 0; next !== undefined;) {
        const from: number = next;
        next = step(name, (log) => decodeAgain(log, from));
      }
    } catch (cause) {
      const error = translate(cause);
      if (!isDamage(error) && !isDiskFull(error)) throw error;
      logger?.warn({ log: name, reason: messageOf(error) }, NOT_DECODED_MESSAGE);
    }
  }
}
