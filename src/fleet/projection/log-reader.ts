import { eachEntry, type Batch } from '../../entry/batch.js';
import type { Entry } from '../../entry/entry.js';
import type { Logs } from '../../log/logs.js';
import type { Expression } from '../../match/expression.js';
import { release } from '../../runtime/buffers.js';

/** The entries, incidents or removals that one commit deals with. On SQLite, other writes wait for it. */
export const STEP = 1000;
/** Large entries make a step shorter. */
const STEP_BYTES = 8 * 1024 * 1024;

export interface Step {
  entries: Entry[];
  /** Everything up to here has been read. */
  position: number;
  /** Nothing was left to read. */
  isLast: boolean;
}

function parse(batch: Batch): Entry[] {
  const entries = [...eachEntry(batch)];
  release(batch.ndjson);
  return entries;
}

/** Reads one log for its fleet. */
export class LogReader {
  readonly #logs: Logs;
  readonly #log: string;
  readonly #signal: AbortSignal;

  constructor(logs: Logs, log: string, signal: AbortSignal) {
    this.#logs = logs;
    this.#log = log;
    this.#signal = signal;
  }

  /** One short step of a scan, from after `position` up to `end`. It may find nothing and still not be the last. */
  async step(filter: Expression | undefined, position: number, end: number): Promise<Step> {
    const { store } = this.#logs;
    const found = await store.find(
      this.#log,
      { filter, direction: 'forward', position, limit: STEP },
      this.#signal,
    );
    const sequences = found.sequences.filter((sequence) => sequence <= end);
    const entries: Entry[] = [];
    for (let [read, bytes] = [0, 0]; read < sequences.length;) {
      if (bytes > STEP_BYTES) return { entries, position: sequences[read - 1] ?? position, isLast: false };
      const batch = await store.load(this.#log, sequences.slice(read), { isBulk: true });
      read += batch.consumed;
      bytes += batch.ndjson.length;
      entries.push(...parse(batch));
    }
    return { entries, position: Math.min(found.position, end), isLast: found.done || found.position >= end };
  }

  /** In order of sequence, without those that are gone. */
  async *load(sequences: Iterable<number>): AsyncGenerator<Entry[], void> {
    const wanted = [...new Set(sequences)].sort((a, b) => a - b);
    if (wanted.length === 0) return;
    for await (const batch of this.#logs.cursor(this.#log, undefined, 'forward').load(wanted)) {
      this.#signal.throwIfAborted();
      yield parse(batch);
    }
  }

  async loadAll(sequences: Iterable<number>): Promise<Entry[]> {
    const all: Entry[] = [];
    for await (const entries of this.load(sequences)) all.push(...entries);
    return all;
  }
}
