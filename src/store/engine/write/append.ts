import { withImpliedSeverity } from '../../../catalogue/severity.js';
import { type PackedRow, unpackEntries, type PackedEntries } from '../../../entry/packed.js';
import { EXPLAIN_VERSION } from '../../../explain/explain.js';
import { lastUnsafeNumber, withUnused } from '../../../log/numbering.js';
import type { Appended } from '../../../log/store.js';
import { Pairing } from '../../../versions/pairing.js';
import type { Log } from '../log.js';
import { ChunkWriter, type StoredRow } from './chunk-writer.js';
import { decodedColumnsOf } from './decoded.js';
import { preparePairing, replaceEntries } from './stored-versions.js';

/** The rows handled at a time. A larger batch would outlive the young generation of the heap. */
const BATCH = { rows: 512, characters: 256 * 1024 };

export function* batchesOf<Item>(
  items: Iterable<Item>,
  size: (item: Item) => number,
  most = BATCH,
): Generator<Item[]> {
  let batch: Item[] = [];
  let characters = 0;
  for (const item of items) {
    characters += size(item);
    if (batch.push(item) < most.rows && characters < most.characters) continue;
    yield batch;
    batch = [];
    characters = 0;
  }
  if (batch.length > 0) yield batch;
}

/** About the length of an entry's line. */
export function sizeOf({
  template,
  host,
  device,
  body,
  note = '',
}: Pick<PackedRow, 'template' | 'host' | 'device' | 'body' | 'note'>): number {
  return template.length + host.length + device.length + body.length + note.length;
}

/** The result of a write of `count` entries, before any of them is accepted. */
export function allSkipped(count: number): Appended {
  return { accepted: 0, skipped: count, firstSequence: null, lastSequence: null, severities: {} };
}

/** Decides, within one transaction, which rows a log takes, and numbers them. */
class Sequencer {
  readonly pairing = new Pairing();
  last: number;
  readonly #now: number;

  constructor(last: number, now: number) {
    this.last = last;
    this.#now = now;
  }

  /** `isUnseen` is false if the log knows the row's identity. What is taken is counted in `result`. */
  accept(offered: PackedRow, isUnseen: boolean, result: Appended): StoredRow | undefined {
    const sequence = this.last + 1;
    const placed = this.pairing.place(offered, isUnseen, sequence);
    if (!placed) return undefined;
    // After pairing, so that the catalogue has no effect on which entries are one event.
    const row = withImpliedSeverity(placed);
    this.last = result.lastSequence = sequence;
    result.firstSequence ??= sequence;
    result.accepted++;
    result.skipped--;
    if (placed !== offered) result.replaced = (result.replaced ?? 0) + 1;
    result.severities[row.severity] = (result.severities[row.severity] ?? 0) + 1;
    const { timestamp = this.#now, acknowledged, note, signature, template, host, device, body } = row;
    const { decoded, finding } = decodedColumnsOf(row);
    // prettier-ignore
    return { sequence, timestamp, receivedAt: this.#now, acknowledged, note, signature, template, host, device, body, decoded, finding };
  }
}

function* rowsOf(writes: [PackedEntries, Appended][]): Generator<[PackedRow, Appended]> {
  for (const [entries, result] of writes) for (const row of unpackEntries(entries)) yield [row, result];
}

/** Stores several writes, in order, and gives the result of each. */
export function append(log: Log, packs: PackedEntries[], now: number): Appended[] {
  const { backend, counters } = log;
  if (counters.numbering.mayHaveLostWrites)
    skipSequences(log, lastUnsafeNumber(counters.numbering, log.last, now) - log.last);
  counters.numbering.writtenAt = now;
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
  log.counters.numbering = withUnused(log.counters.numbering, { after: log.last, through: log.last + count });
  log.last += count;
  if (log.count === 0) log.first = log.last + 1;
}
