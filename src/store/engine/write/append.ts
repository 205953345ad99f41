import { unpackEntries, type PackedEntries, type PackedRow } from '../../../entry/packed.js';
import { EXPLAIN_VERSION } from '../../../explain/explain.js';
import type { Appended } from '../../../log/store.js';
import type { Log } from '../log.js';
import { ChunkWriter } from './chunk-writer.js';
import { Sequencer, allSkipped, batchesOf, sizeOf } from './sequencer.js';
import { preparePairing, replaceEntries } from './stored-versions.js';

function* rowsOf(writes: [PackedEntries, Appended][]): Generator<[PackedRow, Appended]> {
  for (const [entries, result] of writes) for (const row of unpackEntries(entries)) yield [row, result];
}

/** Stores several writes, in order, and gives the result of each. */
export function append(log: Log, packs: PackedEntries[], now: number): Appended[] {
  const { backend } = log;
  const writes = packs.map((entries): [PackedEntries, Appended] => [entries, allSkipped(entries.count)]);
  const writer = new ChunkWriter(
    log,
    log.last,
    packs.reduce((reach, { count }) => reach + count, log.last),
  );
  const sequencer = new Sequencer(log.last, now);
  const { pairing } = sequencer;

  for (const batch of batchesOf(rowsOf(writes), ([row]) => sizeOf(row))) {
    const rows = batch.map(([row]) => row);
    const unseen = preparePairing(log, pairing, rows);
    const accepted = [];
    for (const [row, result] of batch) {
      const stored = sequencer.accept(row, row.identity === undefined || unseen.delete(row.identity), result);
      if (stored) accepted.push(stored);
    }
    writer.add(accepted);
  }
  for (const marks of batchesOf(pairing.marks, ({ length }) => length)) backend.addIdentities(marks);
  writer.finish(sequencer.last);

  if (sequencer.last > log.last)
    log.explained = Math.min(log.count === 0 ? Infinity : log.explained, EXPLAIN_VERSION);
  log.count += sequencer.last - log.last;
  log.last = sequencer.last;
  const { replacements } = pairing;
  if (replacements.length > 0) replaceEntries(log, replacements);
  return writes.map(([, result]) => result);
}

/** Leaves the next `count` sequence numbers unused. */
export function skipSequences(log: Log, count: number): void {
  new ChunkWriter(log, log.last, log.last + count).finish(log.last + count);
  log.last += count;
  if (log.count === 0) log.first = log.last + 1;
}
