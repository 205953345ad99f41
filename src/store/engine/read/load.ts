import { LIMITS } from '../../../entry/limits.js';
import { LOADS, type Loaded } from '../../../log/store.js';
import { checkpoint } from '../../../match/cost.js';
import { COLUMN, slotOf, type Chunk, type ChunkFilter, type StoredChunk } from '../../chunks/chunk.js';
import { lengthOf, serialize, type LineParts, type SerializedFields } from '../../chunks/serialize.js';
import type { DictionaryEntry, FetchedChunks } from '../backend.js';
import type { Dictionary } from '../dictionaries/dictionaries.js';
import { cacheSerialized, serializedOf, NO_FIELDS } from '../dictionaries/entries.js';
import { damaged, unpack, type Log } from '../log.js';

/** The dictionaries that a line is made of. A finding's keys are already in `decoded`. */
export const LINE_DICTIONARIES = ['template', 'host', 'device'] as const satisfies Dictionary[];

export type LineDictionary = (typeof LINE_DICTIONARIES)[number];

/**
 * Turns fetched chunks into JSON lines, in steps, so that a store can fetch missing dictionary entries between them.
 */
export class Lines {
  readonly #log: Omit<Log, 'backend'>;
  /** For each number that was asked for; undefined if its entry is gone. */
  readonly #places: (LineParts | undefined)[] = [];
  readonly #serialized: Record<LineDictionary, Map<number, SerializedFields>>;

  constructor(
    log: Omit<Log, 'backend'>,
    sequences: number[],
    { chunks, consumed }: FetchedChunks,
    chunkFilter?: ChunkFilter,
  ) {
    this.#log = log;
    this.#serialized = {
      template: serializedOf(log, 'template'),
      host: serializedOf(log, 'host'),
      device: serializedOf(log, 'device'),
    };
    const unpacked = new Map<StoredChunk, Chunk | null>();
    let stored: StoredChunk | undefined;
    let chunk: Chunk | null | undefined;
    for (let place = 0; place < consumed; place++) {
      const sequence = sequences[place] ?? 0;
      if (!stored || sequence < stored.first || sequence > stored.last) {
        stored = chunks.find(({ first, last }) => first <= sequence && sequence <= last);
        if (stored && !unpacked.has(stored)) unpacked.set(stored, unpack(log, stored, chunkFilter));
        chunk = stored && unpacked.get(stored);
      }
      const index = chunk?.indexOf(sequence) ?? -1;
      this.#places.push(
        chunk && index >= 0
          ? { chunk, index, template: NO_FIELDS, host: NO_FIELDS, device: NO_FIELDS }
          : undefined,
      );
    }
  }

  /** Gives the entries their cached fields of a dictionary, and returns the ids that must be fetched. */
  resolve(dictionary: LineDictionary): number[] {
    const [serialized, column] = [this.#serialized[dictionary], COLUMN[dictionary]];
    const lacking = new Set<number>();
    for (const parts of this.#places) {
      if (!parts) continue;
      const id = parts.chunk.at(column, parts.index) | 0;
      const known = serialized.get(id);
      // Spelt out, since a computed key makes this loop several times slower.
      if (!known) lacking.add(id);
      else if (dictionary === 'template') parts.template = known;
      else if (dictionary === 'host') parts.host = known;
      else parts.device = known;
    }
    return [...lacking];
  }

  addFields(dictionary: LineDictionary, dictionaryEntries: DictionaryEntry[]): void {
    cacheSerialized(this.#log, dictionary, this.#serialized[dictionary], dictionaryEntries);
    const [lost] = this.resolve(dictionary);
    if (lost !== undefined)
      throw damaged(this.#log, `the fields that entries share as ${dictionary} ${lost}`);
  }

  /** Up to LIMITS.batchBytes, and at least one. */
  serialize(): Loaded {
    const entries: LineParts[] = [];
    let [length, consumed] = [0, 0];
    for (const parts of this.#places) {
      if (parts) {
        const more = lengthOf(parts);
        if (length > 0 && length + more > LIMITS.batchBytes) break;
        length += more;
        entries.push(parts);
      }
      consumed++;
    }
    const sequences = entries.map(({ chunk, index }) => chunk.at(COLUMN.sequence, index));
    return { sequences, ndjson: serialize(entries, length), consumed };
  }
}

/** What a search can do without, which makes lines quicker to make and to parse. */
export interface Narrowing {
  /** Lines lack the fields of the others. */
  dictionaries?: readonly LineDictionary[];
  /** The entries of a chunk that it rejects are left out. */
  chunkFilter?: ChunkFilter | undefined;
}

export function load(
  log: Log,
  sequences: number[],
  { dictionaries = LINE_DICTIONARIES, chunkFilter }: Narrowing = {},
): Loaded {
  const lines = new Lines(log, sequences, log.backend.chunks(sequences.slice(0, LOADS.most)), chunkFilter);
  for (const dictionary of dictionaries) {
    const lacking = lines.resolve(dictionary);
    if (lacking.length > 0) lines.addFields(dictionary, log.backend.dictionaryEntries(dictionary, lacking));
  }
  return lines.serialize();
}

/** All of them, a batch at a time. */
export function* loadAll(log: Log, sequences: number[], narrowing?: Narrowing): Generator<Loaded> {
  for (let consumed = 0; consumed < sequences.length;) {
    checkpoint();
    const batch = load(log, sequences.slice(consumed, consumed + LOADS.most), narrowing);
    consumed += batch.consumed;
    yield batch;
  }
}

/** About how many chunks a load has to inflate. */
export function slotsOf(sequences: number[]): number {
  return new Set(sequences.map(slotOf)).size;
}
