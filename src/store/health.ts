import { LogError } from '../entry/status.js';
import type { JobLogger } from '../log/leadership.js';
import type { Damage, StorageHealth } from '../log/store.js';

export const REPAIR_ADVICE = 'Run "errlogd repair" or restore a backup';

const MOST_LISTED = 100;

export type Finding = Omit<Damage, 'at'>;

/** The code is also that of a foreign or a newer store, so the message decides. */
export function isDamage(error: unknown): error is LogError {
  return error instanceof LogError && error.code === 'LE_ERR_INVFILE' && error.message.includes('is damaged');
}

export function isDiskFull(error: unknown): boolean {
  return error instanceof LogError && error.code === 'ENOSPC';
}

/** Undefined if what `read` needs is damaged. */
export function unlessDamaged<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch (error) {
    if (isDamage(error)) return undefined;
    throw error;
  }
}

/** The damage that a store has met since it was opened, and whether its disk is full. It logs each once. */
export class Health {
  readonly #logger: JobLogger | undefined;
  readonly #damage = new Map<string, Damage>();
  #diskFull = false;

  constructor(logger: JobLogger | undefined) {
    this.#logger = logger;
  }

  get report(): StorageHealth {
    return { diskFull: this.#diskFull, damage: [...this.#damage.values()] };
  }

  add({ message, corrected }: Finding): void {
    if (this.#damage.has(message)) return;
    this.#logger?.warn({ corrected }, message);
    this.#damage.set(message, { message, corrected, at: new Date().toISOString() });
    if (this.#damage.size <= MOST_LISTED) return;
    const all = [...this.#damage.values()];
    this.#damage.delete((all.find((damage) => damage.corrected) ?? all[0])?.message ?? '');
  }

  setDiskFull(isFull: boolean): void {
    if (isFull === this.#diskFull) return;
    this.#diskFull = isFull;
    if (isFull) this.#logger?.warn({}, 'the disk is full: new entries are refused until there is room');
    else this.#logger?.info({}, 'the disk has room again');
  }

  /** Takes note of a failed call, if it failed for damage or a full disk. */
  notice(error: unknown): void {
    if (isDamage(error)) this.add({ message: error.message, corrected: false });
    else if (isDiskFull(error)) this.setDiskFull(true);
  }
}
