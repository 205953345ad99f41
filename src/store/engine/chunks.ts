import { Run, type Sieve, type StoredRun } from '../chunks/chunk.js';
import type { Range } from '../contract.js';
import type { LogState } from './backend.js';
import { damaged, type Log } from './log.js';

export function numbersIn({ low, high }: Range): number[] {
  const numbers: number[] = [];
  for (let number = low; number <= high; number++) numbers.push(number);
  return numbers;
}

export function unpack(log: LogState, stored: StoredRun): Run;
export function unpack(log: LogState, stored: StoredRun, sieve: Sieve | undefined): Run | null;
export function unpack(log: LogState, stored: StoredRun, sieve?: Sieve): Run | null {
  const run = Run.unpack(stored, sieve);
  if (run !== undefined) return run;
  const { first, last } = stored;
  const cure = `, or give them up by clearing with match=sequence>=${first} and sequence<=${last}`;
  throw damaged(log, `entries ${first} to ${last}`, cure);
}

/** The runs that hold some numbers, which rise. */
export function* runsWith({ shelf }: Log, sequences: number[]): Generator<StoredRun> {
  for (let start = 0; start < sequences.length;) {
    const { runs, consumed } = shelf.runs(sequences.slice(start));
    start += consumed;
    yield* runs;
  }
}
