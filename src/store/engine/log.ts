import { LogError } from '../../entry/status.js';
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
  return new LogError('LE_ERR_INVFILE', `The log "${name}" is damaged in ${what}. Restore a backup${cure}.`);
}
