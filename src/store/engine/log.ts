import { LogError } from '../../entry/status.js';
import type { LogState, Shelf } from './backend.js';
import type { Holder, Memory } from './cache.js';

/** A log as one transaction sees it. A change updates its state, which the store then saves. */
export interface Log extends LogState {
  shelf: Shelf;
  memory: Memory;
  /** What this thread has cached of it. */
  cache: Holder;
}

export function cacheKeyOf({ origin, id, ledger }: LogState): string {
  return `${origin} ${id} ${ledger.generation}`;
}

export function openLog(state: LogState, shelf: Shelf, memory: Memory): Log {
  const { id, name, first, last, count, origin, explained, ledger } = state;
  return {
    id,
    name,
    first,
    last,
    count,
    origin,
    explained,
    ledger,
    shelf,
    memory,
    cache: memory.of(cacheKeyOf(state)),
  };
}

export function stateOf({ shelf, memory, cache, ...state }: Log): LogState {
  return state;
}

export function damaged({ name }: LogState, what: string, cure = ''): LogError {
  return new LogError('LE_ERR_INVFILE', `The log "${name}" is damaged in ${what}. Restore a backup${cure}.`);
}
