import type { SignedAnnotation } from '../../../entry/entry.js';
import { signatureOf } from '../../../entry/packed.js';
import { blocksIn } from '../../blocks/block.js';
import { flagsOf } from '../../blocks/columns.js';
import { packHeader } from '../../blocks/directory.js';
import { BLOCK_SIZE, blockOf } from '../../blocks/summary.js';
import { packChunks, type Row, type StoredChunk } from '../../chunks/chunk.js';
import { DICTIONARIES } from '../dictionaries/dictionaries.js';
import { numbersIn, chunksWith, unpack } from '../log.js';
import type { Log } from '../log.js';
import { recordRemovals } from './removals.js';

/** What becomes of an entry. Without one, it is removed. */
type Change = ((row: Row) => Row) | undefined;

/** Rewrites the chunks of one block, and updates `flags`. Returns how many of the entries existed. */
function rewriteChunks(log: Log, wanted: Set<number>, flags: Uint8Array, change: Change): number {
  const gone: number[] = [];
  const added: StoredChunk[] = [];
  let count = 0;
  for (const chunk of chunksWith(log, [...wanted])) {
    gone.push(chunk.last);
    const numbers = numbersIn({ low: chunk.first, high: chunk.last });
    // A chunk that goes whole is not read, which also lets a damaged one go.
    if (!change && numbers.every((sequence) => wanted.has(sequence) || !flags[sequence % BLOCK_SIZE])) {
      count += chunk.count;
      continue;
    }
    const rows = unpack(log, chunk)
      .rows()
      .flatMap((row) => {
        if (!wanted.has(row.sequence)) return row;
        count++;
        const changed = change?.(row);
        if (changed) flags[row.sequence % BLOCK_SIZE] = flagsOf(changed);
        return changed ?? [];
      });
    added.push(...packChunks(rows));
  }
  if (!change) for (const sequence of wanted) flags[sequence % BLOCK_SIZE] = 0;
  log.backend.replaceChunks(gone, added);
  return count;
}

function rewrite(log: Log, sequences: number[], change: Change): number {
  const byBlock = new Map<number, number[]>();
  for (const sequence of sequences.toSorted((a, b) => a - b)) {
    if (sequence < log.first || sequence > log.last) continue;
    if (!byBlock.get(blockOf(sequence))?.push(sequence)) byBlock.set(blockOf(sequence), [sequence]);
  }
  const edit = log.counters.edits + 1;
  let count = 0;
  for (const [number, listed] of byBlock) {
    const [block] = blocksIn(log, { low: number * BLOCK_SIZE, high: number * BLOCK_SIZE });
    const flags = block?.flags.slice();
    const wanted = new Set(listed.filter((sequence) => flags?.[sequence % BLOCK_SIZE]));
    if (!block || !flags || wanted.size === 0) continue;
    count += rewriteChunks(log, wanted, flags, change);
    if (!block.isIndexed) continue;
    const header = packHeader(block.bounds, flags);
    log.backend.saveBlock([number, header], edit, header ? undefined : []);
  }
  if (count > 0) log.counters.edits = edit;
  return count;
}

/** Removes the dictionary entries that no entry refers to. */
export function sweep(log: Log): void {
  const { backend, counters } = log;
  for (const dictionary of DICTIONARIES) {
    const used = new Uint8Array(counters.ids[dictionary] + 1);
    for (const block of blocksIn(log, { low: log.first, high: log.last })) {
      const [ids, flags] = [block.ids(dictionary), block.flags];
      for (let index = 0; index < BLOCK_SIZE; index++) if (flags[index]) used[ids[index] ?? 0] = 1;
    }
    const unused = backend.dictionaryIds(dictionary, 0).filter((id) => !used[id]);
    if (unused.length === 0) continue;
    backend.removeDictionaryEntries(dictionary, unused);
    counters.sweeps++;
  }
  counters.unswept = 0;
}

/** Removes entries, and leaves the log's start where it is. */
export function removeEntries(log: Log, sequences: number[], successors?: Map<number, number>): number {
  recordRemovals(log, sequences, successors);
  const removed = rewrite(log, sequences, undefined);
  log.count -= removed;
  log.counters.unswept += removed;
  return removed;
}

export function remove(log: Log, sequences: number[]): number {
  const { backend } = log;
  const removed = removeEntries(log, sequences);
  if (removed === 0) return 0;
  backend.removeReplaced(sequences);
  const first = backend.firstFrom(log.first) ?? log.last + 1;
  if (blockOf(first) > blockOf(log.first)) backend.removeBlocksBefore(blockOf(first));
  log.first = first;
  // A sweep reads the whole block index, so it waits until the removed entries are an eighth of the log.
  if (log.counters.unswept * 8 >= log.count) sweep(log);
  return removed;
}

export function annotate(log: Log, sequences: number[], change: SignedAnnotation): number {
  const { acknowledged, note } = change;
  const written = note ? JSON.stringify(note.toWellFormed()) : undefined;
  const signature = acknowledged ? signatureOf(change) : undefined;
  return rewrite(log, sequences, (row) => ({
    ...row,
    acknowledged: acknowledged ?? row.acknowledged,
    note: note === undefined ? row.note : written,
    signature: acknowledged === false ? undefined : (row.signature ?? signature),
  }));
}
