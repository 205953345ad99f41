import { LogError } from '../../../entry/status.js';
import { EXPLAIN_VERSION } from '../../../explain/explain.js';
import type { Log } from '../log.js';
import { Appender } from '../write/chunk-writer.js';
import { explanationOf } from '../write/decoded.js';
import { chunksOf, sizeOf, type StoredRow } from '../write/sequencer.js';

/** Filling a log with entries that have their numbers already: from an earlier format, or from another store. */

export type CopiedRow = Omit<StoredRow, 'decoded' | 'finding'>;

/** What is copied in one commit: it bounds both the memory and the work that a kill can undo. */
export const COPY_STEP = { rows: 8192, characters: 8 * 1024 * 1024 };

/** Takes the next entries, in rising order, into a log whose row already says what it will hold. */
export function adopt(log: Log, rows: CopiedRow[]): void {
  const { upTo, count } = log.ledger.copied ?? { upTo: 0, count: 0 };
  const reach = rows.at(-1)?.sequence ?? upTo;
  const appender = new Appender(log, upTo, reach);
  for (const chunk of chunksOf(rows, sizeOf))
    appender.add(chunk.map((row) => ({ ...row, ...explanationOf(row) })));
  appender.finish(reach);
  log.explained = Math.min(count === 0 ? Infinity : log.explained, EXPLAIN_VERSION);
  log.ledger.copied = { upTo: reach, count: count + rows.length };
}

/** Refuses to go on if any entry is missing. */
export function finishAdopting(log: Log): void {
  const { upTo, count } = log.ledger.copied ?? { upTo: 0, count: 0 };
  if (count !== log.count) {
    const message = `The log "${log.name}" should have ${log.count} entries, but ${count} could be read. Restore a backup.`;
    throw new LogError('LE_ERR_INVFILE', message);
  }
  new Appender(log, upTo, log.last).finish(log.last);
  log.ledger.copied = undefined;
}
