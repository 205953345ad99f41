import { blocksIn, type Block } from '../../blocks/block.js';
import { hashText } from '../../blocks/bloom.js';
import { BlockBuilder } from '../../blocks/builder.js';
import { addChunk, emptyColumns, FLAG, TIME_COLUMNS, type Columns } from '../../blocks/columns.js';
import { directoryOf, placeOf } from '../../blocks/directory.js';
import { BLOCK_SIZE, blockOf } from '../../blocks/summary.js';
import { Chunk, COLUMN, packChunks, type StoredChunk } from '../../chunks/chunk.js';
import type { Range } from '../../contract.js';
import { unlessDamaged } from '../../health.js';
import { DICTIONARIES, NO_FINDING, type Dictionary } from '../dictionaries/dictionaries.js';
import { LINE_DICTIONARIES } from '../read/load.js';
import { chunksWith, numbersIn, type Log } from '../log.js';

/** The blocks of one step, and the dictionary entries of one fetch. */
const STEP = { blocks: 16, dictionaryEntries: 500 };

export interface CheckStep {
  /** What is damaged, each to follow "is damaged in". */
  damage: string[];
  /** The entries that can be read. */
  count: number;
  /** The entries that are known to have been there, and cannot be read. */
  lost: Range[];
  /** Numbers that have no entry, where no index says whether they had one. */
  gaps: Range[];
  /** The block at which to go on, if any. */
  next: number | undefined;
}

export function addRange(ranges: Range[], low: number, high = low): void {
  const before = ranges.at(-1);
  if (before?.high === low - 1) before.high = high;
  else if (low <= high) ranges.push({ low, high });
}

/** Those of the ids whose dictionary entry is there and passes its checksum. */
function soundIds({ backend }: Log, dictionary: Dictionary, ids: number[]): Set<number> {
  const sound = new Set(dictionary === 'finding' ? [NO_FINDING] : []);
  for (let start = 0; start < ids.length; start += STEP.dictionaryEntries) {
    const entries = backend.dictionaryEntries(dictionary, ids.slice(start, start + STEP.dictionaryEntries));
    for (const [id, digest, members] of entries) if (hashText(members) === digest) sound.add(id);
  }
  return sound;
}

/** Checks what belongs to no block, and returns what is damaged. A filter reads unused dictionary entries too. */
export function checkShared(log: Log, isRepair: boolean): string[] {
  const { backend, counters } = log;
  const damage: string[] = [];
  for (const dictionary of DICTIONARIES) {
    const ids = backend.dictionaryIds(dictionary, 0);
    const sound = soundIds(log, dictionary, ids);
    const damaged = ids.filter((id) => !sound.has(id));
    for (const id of damaged) damage.push(`the fields that entries share as ${dictionary} ${id}`);
    const highest = ids.at(-1) ?? 0;
    if (highest > counters.ids[dictionary]) damage.push(`the last id of its ${dictionary} dictionary`);
    if (!isRepair) continue;
    if (damaged.length > 0) backend.removeDictionaryEntries(dictionary, damaged);
    counters.ids[dictionary] = Math.max(counters.ids[dictionary], highest);
  }
  const before = [log.first, log.last].join();
  log.first = Math.min(log.first, backend.firstFrom(0) ?? log.first);
  for (let next; (next = backend.firstFrom(log.last + 1)) !== undefined;) {
    const [beyond] = chunksWith(log, [Math.max(next, log.last + 1)]);
    if (!beyond || !Chunk.unpack(beyond)) break;
    log.last = beyond.last;
  }
  if ([log.first, log.last].join() !== before) damage.push('its first or last sequence number');
  return damage;
}

function agrees(block: Block, columns: Columns): boolean {
  const stored = [
    ...DICTIONARIES.map((name) => block.ids(name)),
    ...TIME_COLUMNS.map((name) => block.times(name)),
  ];
  const actual = [...DICTIONARIES, ...TIME_COLUMNS].map((name) => columns[name]);
  // Reading them checks their checksums.
  block.bloomFilter('terms');
  block.bloomFilter('trigrams');
  return columns.flags.every(
    (flag, index) =>
      !flag ||
      (flag === block.flags[index] && stored.every((column, at) => column[index] === actual[at]?.[index])),
  );
}

/** Removes the entries that are not to be kept, and saves a new index for the others. */
function repairBlock(
  log: Log,
  number: number,
  chunks: Map<StoredChunk, Chunk | undefined>,
  isKept: (sequence: number) => boolean,
  findings: Set<number>,
): void {
  const builder = new BlockBuilder(number);
  for (const [stored, chunk] of chunks) {
    const kept = chunk?.rows().filter(({ sequence }) => isKept(sequence)) ?? [];
    const lacksFindings = kept.some(({ finding }) => !findings.has(finding));
    if (chunk && kept.length === chunk.count && !lacksFindings) {
      builder.add(chunk);
      continue;
    }
    // A finding is derived. This has the next start decode the log again.
    if (lacksFindings) log.explained = 0;
    const rows = kept.map((row) => (findings.has(row.finding) ? row : { ...row, finding: NO_FINDING }));
    log.backend.replaceChunks(
      [stored.last],
      packChunks(rows, (packed) => builder.add(packed)),
    );
  }
  if (number >= blockOf(log.last + 1)) return;
  log.backend.saveBlock([number, null], log.counters.edits, []);
  builder.save(log);
}

function checkBlock(log: Log, number: number, isRepair: boolean, step: CheckStep): void {
  const start = number * BLOCK_SIZE;
  const range = { low: Math.max(start, log.first), high: Math.min(start + BLOCK_SIZE - 1, log.last) };
  const span = `entries ${range.low} to ${range.high}`;
  const isIndexed = number < blockOf(log.last + 1);
  const [block] = isIndexed ? blocksIn(log, range) : [];
  const damageBefore = step.damage.length;

  const chunks = new Map<StoredChunk, Chunk | undefined>();
  const columns = emptyColumns();
  const expected = block && !block.hasDamagedHeader ? block.flags : undefined;
  const inDamagedChunk = new Uint8Array(BLOCK_SIZE);
  for (const stored of chunksWith(log, numbersIn(range))) {
    const chunk = Chunk.unpack(stored) ?? undefined;
    if (chunk && blockOf(chunk.at(COLUMN.sequence, 0)) !== number) continue;
    chunks.set(stored, chunk);
    if (chunk) addChunk(columns, chunk);
    else {
      step.damage.push(`entries ${stored.first} to ${stored.last}`);
      inDamagedChunk.fill(1, Math.max(stored.first - start, 0), stored.last - start + 1);
    }
  }

  const sound = new Map(
    DICTIONARIES.map((name) => [
      name,
      soundIds(log, name, [...new Set(columns[name].filter((_, at) => columns.flags[at]))]),
    ]),
  );
  const has = (name: Dictionary, index: number): boolean =>
    sound.get(name)?.has(columns[name][index] ?? 0) ?? false;
  const isKept = (sequence: number): boolean =>
    Boolean(columns.flags[sequence - start]) &&
    LINE_DICTIONARIES.every((name) => has(name, sequence - start));
  const problems = new Set<string>();
  for (const sequence of numbersIn(range)) {
    const index = sequence - start;
    const isStored = Boolean(columns.flags[index]);
    if (isStored && !DICTIONARIES.every((name) => has(name, index))) problems.add(`shared fields of ${span}`);
    if (isKept(sequence)) step.count++;
    else if (isStored || (expected ? expected[index] : inDamagedChunk[index])) addRange(step.lost, sequence);
    else if (!expected) addRange(step.gaps, sequence);
    if (!isStored && !inDamagedChunk[index] && (expected?.[index] ?? 0) & FLAG.present)
      problems.add(`${span}, of which some are missing`);
  }
  const hasEntries = columns.flags.some(Boolean);
  const isIndexSound = block
    ? expected && unlessDamaged(() => agrees(block, columns))
    : !isIndexed || !hasEntries;
  if (!isIndexSound) problems.add(`the index of ${span}`);
  step.damage.push(...problems);
  if (isRepair && step.damage.length > damageBefore)
    repairBlock(log, number, chunks, isKept, sound.get('finding') ?? new Set());
}

/** The first block from `from` on that has a chunk or an index. */
function nextBlock(log: Log, from: number): number | undefined {
  const { headers } = directoryOf(log);
  const byChunk = blockOf(log.backend.firstFrom(from * BLOCK_SIZE) ?? Infinity);
  const next = Math.max(from, Math.min(byChunk, headers[placeOf(headers, from)]?.block ?? Infinity));
  return next <= blockOf(log.last) ? next : undefined;
}

/** Checks some blocks from `from` on against their chunks. With `isRepair`, it removes what is lost and indexes the rest. */
export function checkBlocks(log: Log, from: number, isRepair: boolean): CheckStep {
  const step: CheckStep = { damage: [], count: 0, lost: [], gaps: [], next: from };
  for (let done = 0; done < STEP.blocks && step.next !== undefined; done++) {
    const number = nextBlock(log, step.next);
    const skippedTo = number === undefined ? log.last : number * BLOCK_SIZE - 1;
    addRange(step.gaps, Math.max(step.next * BLOCK_SIZE, log.first), skippedTo);
    if (number !== undefined) checkBlock(log, number, isRepair, step);
    step.next = number === undefined ? undefined : number + 1;
  }
  return step;
}

/** Makes the log's row agree with the `count` entries that are left, and every cache miss. */
export function finishRepair(log: Log, count: number): void {
  log.count = count;
  log.first = log.backend.firstFrom(0) ?? log.last + 1;
  log.counters.generation++;
  log.counters.edits++;
}
