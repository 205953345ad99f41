import { LogError } from '../../../entry/status.js';
import { EXPLAIN_VERSION } from '../../../explain/explain.js';
import type { JobLogger } from '../../../log/leadership.js';
import type { LogState } from '../backend.js';
import type { Log } from '../log.js';
import { batchesOf, sizeOf } from '../write/append.js';
import { ChunkWriter, type StoredRow } from '../write/chunk-writer.js';
import { decodedColumnsOf } from '../write/decoded.js';

/** Fills a log with entries that already have numbers: from an earlier format, or from another store. */

export type CopiedRow = Omit<StoredRow, 'decoded' | 'finding'>;

/** What is copied in one commit: it bounds both the memory and the work that a kill can undo. */
export const COPY_STEP = { rows: 8192, characters: 8 * 1024 * 1024 };

/** Takes the next entries, in rising order, into a log whose row already says what it will hold. */
export function copyIn(log: Log, rows: CopiedRow[]): void {
  const { upTo, count } = log.counters.copied ?? { upTo: 0, count: 0 };
  const reach = rows.at(-1)?.sequence ?? upTo;
  const writer = new ChunkWriter(log, upTo, reach);
  for (const batch of batchesOf(rows, sizeOf))
    writer.add(batch.map((row) => ({ ...row, ...decodedColumnsOf(row) })));
  writer.finish(reach);
  log.explained = Math.min(count === 0 ? Infinity : log.explained, EXPLAIN_VERSION);
  log.counters.copied = { upTo: reach, count: count + rows.length };
}

/** Refuses to go on if any entry is missing. */
export function finishCopyIn(log: Log): void {
  const { upTo, count } = log.counters.copied ?? { upTo: 0, count: 0 };
  if (count !== log.count) {
    const message = `The log "${log.name}" should have ${log.count} entries, but ${count} could be read. Restore a backup.`;
    throw new LogError('LE_ERR_INVFILE', message);
  }
  new ChunkWriter(log, upTo, log.last).finish(log.last);
  log.counters.copied = undefined;
}

const EVERY_MS = 2000;

/** Returns a function that logs the progress of an upgrade: at its first call, and then every two seconds. */
export function progressReporter(logger: JobLogger | undefined): (log: LogState) => void {
  let due = 0;
  return ({ name, count, counters }) => {
    if (count === 0 || performance.now() < due) return;
    due = performance.now() + EVERY_MS;
    logger?.info(
      { log: name, moved: counters.copied?.count ?? count, entries: count },
      'moving entries to the new storage format',
    );
  };
}
