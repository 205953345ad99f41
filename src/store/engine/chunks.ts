import { Chunk, type ChunkFilter, type StoredChunk } from '../chunks/chunk.js';
import type { Range } from '../contract.js';
import type { LogState } from './backend.js';
import { damaged, type Log } from './log.js';

export function numbersIn({ low, high }: Range): number[] {
  const numbers: number[] = [];
  for (let number = low; number <= high; number++) numbers.push(number);
  return numbers;
}

export function unpack(log: LogState, stored: StoredChunk): Chunk;
export function unpack(
  log: LogState,
  stored: StoredChunk,
  chunkFilter: ChunkFilter | undefined,
): Chunk | null;
export function unpack(log: LogState, stored: StoredChunk, chunkFilter?: ChunkFilter): Chunk | null {
  const chunk = Chunk.unpack(stored, chunkFilter);
  if (chunk !== undefined) return chunk;
  const { first, last } = stored;
  const cure = `, or give them up by clearing with match=sequence>=${first} and sequence<=${last}`;
  throw damaged(log, `entries ${first} to ${last}`, cure);
}

/** The runs that hold some numbers, which rise. */
export function* chunksWith({ backend }: Log, sequences: number[]): Generator<StoredChunk> {
  for (let start = 0; start < sequences.length;) {
    const { chunks, consumed } = backend.chunks(sequences.slice(start));
    start += consumed;
    yield* chunks;
  }
}
