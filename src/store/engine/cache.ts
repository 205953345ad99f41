import { LRUCache } from 'lru-cache';
import { LIMITS } from '../../entry/limits.js';

/** Things made from a store's bytes, by name. */
export type Holder = Map<string, unknown>;

/** The size of each kind of thread's cache. A reader's holds the columns of about a million entries. */
export const CACHE_MB = { main: 16, writer: 24, reader: 32 };

/** What a thing costs besides its own bytes. */
const OVERHEAD = 300;

/** What one thread keeps of a store between calls. When it is full, the oldest things go. */
export class Memory {
  readonly #budget: number;
  readonly #logs = new LRUCache<string, Holder>({ max: LIMITS.logs });
  readonly #held = new Map<object, [holder: Holder, name: string]>();
  readonly #sizes = new WeakMap<object, number>();
  #bytes = 0;

  constructor(megabytes: number) {
    this.#budget = megabytes * 1024 * 1024;
  }

  /** The holder for a log. `key` must change whenever its contents could be wrong. */
  of(key: string): Holder {
    let holder = this.#logs.get(key);
    if (!holder) this.#logs.set(key, (holder = new Map<string, unknown>()));
    return holder;
  }

  /** Puts a thing in a holder, until its room is needed. A thing that grows is kept again, for the bytes added. */
  keep<Value extends object>(holder: Holder, name: string, value: Value, bytes: number): Value {
    this.#release(value);
    const size = (this.#sizes.get(value) ?? OVERHEAD) + bytes;
    this.#sizes.set(value, size);
    if (size > this.#budget) return value;
    for (const oldest of this.#held.keys()) {
      if (this.#bytes + size <= this.#budget) break;
      this.#release(oldest);
    }
    holder.set(name, value);
    this.#held.set(value, [holder, name]);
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
    const [holder, name = ''] = this.#held.get(value) ?? [];
    if (!holder) return;
    if (holder.get(name) === value) holder.delete(name);
    this.#held.delete(value);
    this.#bytes -= this.#sizes.get(value) ?? 0;
  }
}
