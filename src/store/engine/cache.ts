import { LRUCache } from 'lru-cache';
import { LIMITS } from '../../entry/limits.js';

/** One log's or one block's cached values, by name. */
export type CacheMap = Map<string, unknown>;

/** The size of each kind of thread's cache. A reader's holds the columns of about a million entries. */
export const CACHE_MB = { main: 16, writer: 24, reader: 32 };

/** The bytes that a cached value takes besides its own. */
const OVERHEAD = 300;

/** One thread's cache, with a limit on its size. When it is full, the oldest values are evicted. */
export class Cache {
  readonly #budget: number;
  readonly #logs = new LRUCache<string, CacheMap>({ max: LIMITS.logs });
  readonly #held = new Map<object, [map: CacheMap, name: string]>();
  readonly #sizes = new WeakMap<object, number>();
  #bytes = 0;

  constructor(megabytes: number) {
    this.#budget = megabytes * 1024 * 1024;
  }

  /** A log's cached values. `key` must change whenever they could be out of date. */
  forLog(key: string): CacheMap {
    let map = this.#logs.get(key);
    if (!map) this.#logs.set(key, (map = new Map<string, unknown>()));
    return map;
  }

  /** Caches a value until it is evicted. After a value has grown, call it again with the bytes added. */
  put<Value extends object>(map: CacheMap, name: string, value: Value, bytes: number): Value {
    this.#release(value);
    const size = (this.#sizes.get(value) ?? OVERHEAD) + bytes;
    this.#sizes.set(value, size);
    if (size > this.#budget) return value;
    for (const oldest of this.#held.keys()) {
      if (this.#bytes + size <= this.#budget) break;
      this.#release(oldest);
    }
    map.set(name, value);
    this.#held.set(value, [map, name]);
    this.#bytes += size;
    return value;
  }

  /** To be called after a rollback, since what was cached may have come from it. */
  clear(): void {
    this.#logs.clear();
    this.#held.clear();
    this.#bytes = 0;
  }

  #release(value: object): void {
    const [map, name = ''] = this.#held.get(value) ?? [];
    if (!map) return;
    if (map.get(name) === value) map.delete(name);
    this.#held.delete(value);
    this.#bytes -= this.#sizes.get(value) ?? 0;
  }
}
