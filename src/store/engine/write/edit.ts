import { entryTag } from '../../../entry/annotation.js';
import type { SignedAnnotation } from '../../../entry/entry.js';
import { signatureOf } from '../../../entry/packed.js';
import { LogError } from '../../../entry/status.js';
import { blocksIn } from '../../blocks/block.js';
import { flagsOf } from '../../blocks/columns.js';
import { damagedIndex, packHeader } from '../../blocks/directory.js';
import { BLOCK_SIZE, blockOf } from '../../blocks/summary.js';
import { packChunks, type Row, type StoredChunk } from '../../chunks/chunk.js';
import { unlessDamaged } from '../../health.js';
import { DICTIONARIES } from '../dictionaries/dictionaries.js';
import { addHistory, annotationStateOf, removeHistory } from '../history.js';
import { chunksWith, numbersIn, unpack, type Log } from '../log.js';
import { recordRemovals } from './removals.js';

/** What becomes of an entry. Without one, it is removed. */
type Change = ((row: Row) => Row) | undefined;

/** Rewrites the chunks of one block, updates `flags`, and leaves in `wanted` the entries that existed. */
function rewriteChunks(log: Log, wanted: Set<number>, flags: Uint8Array, change: Change): void {
  const gone: number[] = [];
  const added: StoredChunk[] = [];
  const surplus: number[] = [];
  for (const chunk of chunksWith(log, [...wanted])) {
    gone.push(chunk.last);
    const numbers = numbersIn({ low: chunk.first, high: chunk.last });
    // A chunk that goes whole is not read, which also lets a damaged one go.
    if (!change && numbers.every((sequence) => wanted.has(sequence) || !flags[sequence % BLOCK_SIZE])) {
      // All the numbers of a damaged chunk are flagged, but only its count says how many had an entry.
      surplus.push(...numbers.filter((sequence) => wanted.has(sequence)).slice(chunk.count));
      continue;
    }
    const rows = unpack(log, chunk)
      .rows()
      .flatMap((row) => {
        if (!wanted.has(row.sequence)) return row;
        const changed = change?.(row);
        if (changed) flags[row.sequence % BLOCK_SIZE] = flagsOf(changed);
        return changed ?? [];
      });
    added.push(...packChunks(rows));
  }
  if (!change) for (const sequence of wanted) flags[sequence % BLOCK_SIZE] = 0;
  for (const sequence of surplus) wanted.delete(sequence);
  log.backend.replaceChunks(gone, added);
}

/** Returns the numbers of the entries that existed. */
function rewrite(log: Log, sequences: number[], change: Change): number[] {
  const byBlock = new Map<number, number[]>();
  for (const sequence of sequences.toSorted((a, b) => a - b)) {
    if (sequence < log.first || sequence > log.last) continue;
    if (!byBlock.get(blockOf(sequence))?.push(sequence)) byBlock.set(blockOf(sequence), [sequence]);
  }
  const edit = log.counters.edits + 1;
  const existing: number[] = [];
  for (const [number, listed] of byBlock) {
    const [block] = blocksIn(log, { low: number * BLOCK_SIZE, high: number * BLOCK_SIZE });
    const flags = block?.flags.slice();
    const wanted = new Set(listed.filter((sequence) => flags?.[sequence % BLOCK_SIZE]));
    if (!block || !flags || wanted.size === 0) continue;
    if (block.hasDamagedHeader) throw damagedIndex(log, number);
    rewriteChunks(log, wanted, flags, change);
    existing.push(...wanted);
    if (!block.isIndexed) continue;
    const header = packHeader(block.bounds, flags);
    log.backend.saveBlock([number, header], edit, header ? undefined : []);
  }
  if (existing.length > 0) log.counters.edits = edit;
  return existing;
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
export function removeEntries(log: Log, sequences: number[], successors?: Map<number, number>): number[] {
  recordRemovals(log, sequences, successors);
  const removed = rewrite(log, sequences, undefined);
  log.count -= removed.length;
  log.counters.unswept += removed.length;
  return removed;
}

export function remove(log: Log, sequences: number[]): number {
  const { backend } = log;
  const removed = removeEntries(log, sequences);
  if (removed.length === 0) return 0;
  removeHistory(log, [...removed, ...backend.removeReplaced(removed)]);
  const first = backend.firstFrom(log.first) ?? log.last + 1;
  if (blockOf(first) > blockOf(log.first)) backend.removeBlocksBefore(blockOf(first));
  log.first = first;
  // A sweep reads the whole block index, so it waits until the removed entries are an eighth of the log.
  if (log.counters.unswept * 8 >= log.count) unlessDamaged(() => sweep(log));
  return removed.length;
}

export function annotate(log: Log, sequences: number[], { ifMatch, ...change }: SignedAnnotation): number {
  const { acknowledged, undoneBy: by = change.by } = change;
  const note = change.note?.toWellFormed() ?? change.note;
  const at = new Date().toISOString();
  const written = note ? JSON.stringify(note) : undefined;
  const signature = acknowledged ? signatureOf(change, change.at ?? at) : undefined;
  const changed: Row[] = [];
  const existing = rewrite(log, sequences, (row) => {
    if (ifMatch && !ifMatch.includes(entryTag(annotationStateOf(row))))
      throw new LogError('EBUSY', `Entry ${row.sequence} has changed since it was read.`, { status: 412 });
    const after = {
      ...row,
      acknowledged: acknowledged ?? row.acknowledged,
      note: note === undefined ? row.note : written,
      signature: acknowledged === false ? undefined : (row.signature ?? signature),
    };
    if (after.note !== row.note || !after.acknowledged !== !row.acknowledged) changed.push(row);
    return after;
  });
  addHistory(log, { at, by, acknowledged, note }, changed);
  return existing.length;
}
