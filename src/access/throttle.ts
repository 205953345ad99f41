import { LRUCache } from 'lru-cache';
import { LogError } from '../entry/status.js';
import { pause } from '../runtime/pause.js';

const RESET_AFTER_MS = 60_000;
const DELAY = { stepMs: 100, mostMs: 2000 };
/** Refusals that one address may have waiting. Each holds a socket. */
const MOST_WAITING = 16;
const MOST_ADDRESSES = 10_000;

/** Holds back the refusals of an address that keeps sending wrong tokens. A right token never comes here. */
export class Throttle {
  readonly #free: number;
  readonly #addresses = new LRUCache<string, { failures: number; waiting: number }>({
    max: MOST_ADDRESSES,
    ttl: RESET_AFTER_MS,
  });

  /** The first `free` failures are not slowed. */
  constructor(free: number) {
    this.#free = free;
  }

  async slow(address: string, signal: AbortSignal): Promise<void> {
    const state = this.#addresses.get(address) ?? { failures: 0, waiting: 0 };
    this.#addresses.set(address, state);
    const excess = ++state.failures - this.#free;
    if (excess <= 0) return;
    if (state.waiting >= MOST_WAITING)
      throw new LogError('EAGAIN', 'Too many wrong tokens came from this address. Wait a minute.', {
        status: 429,
      });
    state.waiting++;
    await pause(Math.min(excess * DELAY.stepMs, DELAY.mostMs), signal);
    state.waiting--;
  }
}
