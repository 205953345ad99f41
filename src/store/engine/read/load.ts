import { LIMITS } from '../../../entry/limits.js';
import { LOADS, type Loaded } from '../../../log/store.js';
import { COLUMN, slotOf, type Run, type Sieve, type StoredRun } from '../../chunks/chunk.js';
import { lengthOf, print, type Pieces, type Printed } from '../../chunks/serialize.js';
import type { Definition, FetchedRuns } from '../backend.js';
import { unpack } from '../chunks.js';
import type { Dictionary } from '../dictionaries/dictionaries.js';
import { learnPrinted, printedOf, UNPRINTED } from '../dictionaries/entries.js';
import { damaged, type Log } from '../log.js';

/** The dictionaries that a line is made of. A finding prints as part of `decoded`. */
export const PRINTED = ['template', 'host', 'device'] as const satisfies Dictionary[];

export type PrintedDictionary = (typeof PRINTED)[number];

/** Turns fetched runs into lines, in steps between which a store can fetch the definitions that are lacking. */
export class Lines {
  readonly #log: Omit<Log, 'shelf'>;
  /** For each number that was asked for; undefined if its entry is gone. */
  readonly #places: (Pieces | undefined)[] = [];
  readonly #printed: Record<PrintedDictionary, Map<number, Printed>>;

  constructor(log: Omit<Log, 'shelf'>, sequences: number[], { runs, consumed }: FetchedRuns, sieve?: Sieve) {
    this.#log = log;
    this.#printed = {
      template: printedOf(log, 'template'),
      host: printedOf(log, 'host'),
      device: printedOf(log, 'device'),
    };
    const unpacked = new Map<StoredRun, Run | null>();
    let stored: StoredRun | undefined;
    let run: Run | null | undefined;
    for (let place = 0; place < consumed; place++) {
      const sequence = sequences[place] ?? 0;
      if (!stored || sequence < stored.first || sequence > stored.last) {
        stored = runs.find(({ first, last }) => first <= sequence && sequence <= last);
        if (stored && !unpacked.has(stored)) unpacked.set(stored, unpack(log, stored, sieve));
        run = stored && unpacked.get(stored);
      }
      const index = run?.indexOf(sequence) ?? -1;
      this.#places.push(
        run && index >= 0
          ? { run, index, template: UNPRINTED, host: UNPRINTED, device: UNPRINTED }
          : undefined,
      );
    }
  }

  /** Gives the entries their fields of a dictionary, and returns the ids that it has to learn first. */
  resolve(dictionary: PrintedDictionary): number[] {
    const [printed, column] = [this.#printed[dictionary], COLUMN[dictionary]];
    const lacking = new Set<number>();
    for (const pieces of this.#places) {
      if (!pieces) continue;
      const id = pieces.run.at(column, pieces.index) | 0;
      const known = printed.get(id);
      // Spelt out, since a computed key makes this loop several times slower.
      if (!known) lacking.add(id);
      else if (dictionary === 'template') pieces.template = known;
      else if (dictionary === 'host') pieces.host = known;
      else pieces.device = known;
    }
    return [...lacking];
  }

  learn(dictionary: PrintedDictionary, definitions: Definition[]): void {
    learnPrinted(this.#log, dictionary, this.#printed[dictionary], definitions);
    const [lost] = this.resolve(dictionary);
    if (lost !== undefined)
      throw damaged(this.#log, `the fields that entries share as ${dictionary} ${lost}`);
  }

  /** Up to LIMITS.batchBytes, and at least one. */
  print(): Loaded {
    const entries: Pieces[] = [];
    let [length, consumed] = [0, 0];
    for (const pieces of this.#places) {
      if (pieces) {
        const more = lengthOf(pieces);
        if (length > 0 && length + more > LIMITS.batchBytes) break;
        length += more;
        entries.push(pieces);
      }
      consumed++;
    }
    const sequences = entries.map(({ run, index }) => run.at(COLUMN.sequence, index));
    return { sequences, ndjson: print(entries, length), consumed };
  }
}

/** What a search can do without, which makes lines quicker to make and to parse. */
export interface Narrowing {
  /** Lines lack the fields of the others. */
  dictionaries?: readonly PrintedDictionary[];
  /** The entries of a run that it rejects are left out. */
  sieve?: Sieve | undefined;
}

export function load(
  log: Log,
  sequences: number[],
  { dictionaries = PRINTED, sieve }: Narrowing = {},
): Loaded {
  const lines = new Lines(log, sequences, log.shelf.runs(sequences.slice(0, LOADS.most)), sieve);
  for (const dictionary of dictionaries) {
    const lacking = lines.resolve(dictionary);
    if (lacking.length > 0) lines.learn(dictionary, log.shelf.definitions(dictionary, lacking));
  }
  return lines.print();
}

/** All of them, a batch at a time. */
export function* loadAll(log: Log, sequences: number[], narrowing?: Narrowing): Generator<Loaded> {
  for (let consumed = 0; consumed < sequences.length;) {
    const batch = load(log, sequences.slice(consumed, consumed + LOADS.most), narrowing);
    consumed += batch.consumed;
    yield batch;
  }
}

/** About how many runs a load has to inflate. */
export function slotsOf(sequences: number[]): number {
  return new Set(sequences.map(slotOf)).size;
}
