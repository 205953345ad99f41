import { LogError } from '../../entry/status.js';
import { Chunk, type ChunkFilter, type StoredChunk } from '../chunks/chunk.js';
import type { Range } from '../contract.js';
import { REPAIR_ADVICE } from '../health.js';
import type { LogState, Backend } from './backend.js';
import type { CacheMap, Cache } from './cache.js';

/** A log as one transaction sees it. A change updates its state, which the store then saves. */
export interface Log extends LogState {
  backend: Backend;
  cache: Cache;
  /** What this thread has cached of it. */
  cached: CacheMap;
}

export function cacheKeyOf({ origin, id, counters }: LogState): string {
  return `${origin} ${id} ${counters.generation}`;
}

export function openLog(state: LogState, backend: Backend, cache: Cache): Log {
  const { id, name, first, last, count, origin, explained, counters } = state;
  return {
    id,
    name,
    first,
    last,
    count,
    origin,
    explained,
    counters,
    backend,
    cache,
    cached: cache.forLog(cacheKeyOf(state)),
  };
}

export function stateOf({ backend, cache, cached, ...state }: Log): LogState {
  return state;
}

export function damaged({ name }: LogState, what: string, cure = ''): LogError {
  return new LogError('LE_ERR_INVFILE', `The log "${name}" is damaged in ${what}. ${REPAIR_ADVICE}${cure}.`);
}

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

/** The chunks that hold some numbers, which rise. */
export function* chunksWith({ backend }: Log, sequences: number[]): Generator<StoredChunk> {
  for (let start = 0; start < sequences.length;) {
    const { chunks, consumed } = backend.chunks(sequences.slice(start));
    start += consumed;
    yield* chunks;
  }
}
