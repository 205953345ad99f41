import type { Entry } from './entry.js';

/** Entries as they left the store: one JSON object a line, so most replies need no parsing. */
export interface Batch {
  sequences: number[];
  /** A line for each of `sequences`, each ending in a newline. */
  ndjson: Uint8Array;
}

export const EMPTY_BATCH: Batch = { sequences: [], ndjson: new Uint8Array() };

const NEWLINE = 0x0a;
const decoder = new TextDecoder();

export function linesOf(batch: Batch): string[] {
  return decoder.decode(batch.ndjson).split('\n').slice(0, -1);
}

export function entriesOf(batch: Batch): Entry[] {
  return linesOf(batch).map((line) => JSON.parse(line) as Entry);
}

/** Parses one entry at a time, so that no large string or array reaches V8's old generation. */
export function* eachEntry({ ndjson }: Batch): Generator<Entry> {
  for (let start = 0; start < ndjson.length;) {
    const end = ndjson.indexOf(NEWLINE, start) + 1 || ndjson.length;
    yield JSON.parse(decoder.decode(ndjson.subarray(start, end))) as Entry;
    start = end;
  }
}

export function batchOf(entries: Partial<Entry>[]): Batch {
  return {
    sequences: entries.map(({ sequence = 0 }) => sequence),
    ndjson: new TextEncoder().encode(entries.map((entry) => `${JSON.stringify(entry)}\n`).join('')),
  };
}
