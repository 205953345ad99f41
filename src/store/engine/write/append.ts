import { unpackEntries, type PackedEntries, type PackedRow } from '../../../entry/packed.js';
import { EXPLAIN_VERSION } from '../../../explain/explain.js';
import type { Appended } from '../../../log/store.js';
import type { Log } from '../log.js';
import { Appender } from './chunk-writer.js';
import { Admission, allSkipped, chunksOf, sizeOf } from './sequencer.js';
import { preparePairing, retire } from './stored-versions.js';

function* rowsOf(writes: [PackedEntries, Appended][]): Generator<[PackedRow, Appended]> {
  for (const [entries, result] of writes) for (const row of unpackEntries(entries)) yield [row, result];
}

/** Stores several writes, in order, and gives the result of each. */
export function append(log: Log, packs: PackedEntries[], now: number): Appended[] {
  const { shelf } = log;
  const writes = packs.map((entries): [PackedEntries, Appended] => [entries, allSkipped(entries.count)]);
  const appender = new Appender(
    log,
    log.last,
    packs.reduce((reach, { count }) => reach + count, log.last),
  );
  const admission = new Admission(log.last, now);
  const { pairing } = admission;

  for (const chunk of chunksOf(rowsOf(writes), ([row]) => sizeOf(row))) {
    const rows = chunk.map(([row]) => row);
    const unseen = preparePairing(log, pairing, rows);
    const admitted = [];
    for (const [row, result] of chunk) {
      const stored = admission.admit(row, row.identity === undefined || unseen.delete(row.identity), result);
      if (stored) admitted.push(stored);
    }
    appender.add(admitted);
  }
  for (const marks of chunksOf(pairing.marks, ({ length }) => length)) shelf.remember(marks);
  appender.finish(admission.last);

  if (admission.last > log.last)
    log.explained = Math.min(log.count === 0 ? Infinity : log.explained, EXPLAIN_VERSION);
  log.count += admission.last - log.last;
  log.last = admission.last;
  const { replacements } = pairing;
  if (replacements.length > 0) retire(log, replacements);
  return writes.map(([, result]) => result);
}

/** Leaves the next `count` sequence numbers unused. */
export function skipSequences(log: Log, count: number): void {
  new Appender(log, log.last, log.last + count).finish(log.last + count);
  log.last += count;
  if (log.count === 0) log.first = log.last + 1;
}
