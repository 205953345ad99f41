import { EMPTY_BATCH } from '../entry/batch.js';
import type { Expression } from '../match/expression.js';
import { gapAfter, resetPosition } from './numbering.js';
import type { Delivery } from './source.js';
import type { Store } from './store.js';

/** Small, since every stalled subscriber keeps its last delivery in memory. */
const DELIVERY_ENTRIES = 128;

interface Waiter {
  resolve(delivery: Delivery): void;
  reject(error: unknown): void;
}

/** The followers of one filter at one position, who will all get the same delivery. */
interface WaitGroup {
  waiters: Set<Waiter>;
  /** Aborted when the last waiter leaves, which stops the group's search. */
  abandoned: AbortController;
  /** Set while the group waits at the end of the log. */
  wake?: (() => void) | undefined;
}

interface LogState {
  /** Rises with every change. */
  version: number;
  /** The log's end, if it has been read since the last change. */
  end: number | undefined;
  groups: Map<string, WaitGroup>;
}

const filterKeys = new WeakMap<Expression, string>();

function keyOf(filter: Expression | undefined): string {
  if (!filter) return '';
  const key = filterKeys.get(filter) ?? JSON.stringify(filter);
  filterKeys.set(filter, key);
  return key;
}

/**
 * Waits at the end of logs. A change only wakes followers, who then read from the store, so old and new entries take
 * one path and nobody has a queue. Followers with the same filter and position share one read.
 */
export class Feed {
  readonly #store: Store;
  readonly #logs = new Map<string, LogState>();
  readonly stop: () => void;

  constructor(store: Store) {
    this.#store = store;
    this.stop = store.watch((log) => {
      const state = this.#logs.get(log);
      if (!state) return;
      state.version++;
      state.end = undefined;
      for (const group of state.groups.values()) group.wake?.();
    });
  }

  next(
    log: string,
    filter: Expression | undefined,
    position: number,
    signal: AbortSignal,
  ): Promise<Delivery> {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const group = this.#groupAt(log, filter, position);
      const leave = (): void => {
        group.waiters.delete(waiter);
        if (group.waiters.size === 0) {
          group.abandoned.abort();
          group.wake?.();
        }
        waiter.reject(signal.reason);
      };
      const settle =
        <Outcome>(finish: (outcome: Outcome) => void) =>
        (outcome: Outcome): void => {
          signal.removeEventListener('abort', leave);
          finish(outcome);
        };
      const waiter: Waiter = { resolve: settle(resolve), reject: settle(reject) };
      group.waiters.add(waiter);
      signal.addEventListener('abort', leave);
    });
  }

  #groupAt(log: string, filter: Expression | undefined, position: number): WaitGroup {
    const state = this.#logs.get(log) ?? { version: 0, end: undefined, groups: new Map<string, WaitGroup>() };
    this.#logs.set(log, state);
    const key = `${position} ${keyOf(filter)}`;
    const existing = state.groups.get(key);
    if (existing && !existing.abandoned.signal.aborted) return existing;

    const group: WaitGroup = { waiters: new Set(), abandoned: new AbortController() };
    state.groups.set(key, group);
    const deliver = async (): Promise<void> => {
      try {
        let at = position;
        do {
          const step = await this.#step(log, state, group, filter, at);
          if (typeof step === 'number') {
            at = step;
            continue;
          }
          for (const waiter of group.waiters) waiter.resolve(step);
          return;
        } while (group.waiters.size > 0);
      } catch (error) {
        for (const waiter of group.waiters) waiter.reject(error);
      } finally {
        if (state.groups.get(key) === group) state.groups.delete(key);
      }
    };
    void deliver();
    return group;
  }

  /** Waits or reads once. Returns a delivery, or else the position to try from next. */
  async #step(
    log: string,
    state: LogState,
    group: WaitGroup,
    filter: Expression | undefined,
    position: number,
  ): Promise<Delivery | number> {
    if (position === state.end) {
      await new Promise<void>((resolve) => (group.wake = resolve));
      group.wake = undefined;
      return position;
    }
    const { version } = state;
    const found = await this.#store.find(
      log,
      {
        filter,
        direction: 'forward',
        position,
        limit: DELIVERY_ENTRIES,
      },
      group.abandoned.signal,
    );
    if (state.version === version) state.end = found.last;
    const reset = resetPosition(position, found.last, found.unused);
    if (reset !== undefined) return { batch: EMPTY_BATCH, position: reset, resetFrom: position };
    const gap = gapAfter(position, found.first, found.unused);
    if (gap) return { batch: EMPTY_BATCH, position: gap.to, gap };
    if (found.sequences.length === 0) return found.position;

    const batch = await this.#store.load(log, found.sequences);
    // Some were removed since the find. Looking again tells whether that makes a gap.
    if (batch.sequences.length < batch.consumed) return position;
    const whole = batch.consumed === found.sequences.length;
    return { batch, position: whole ? found.position : (batch.sequences.at(-1) ?? position) };
  }
}
