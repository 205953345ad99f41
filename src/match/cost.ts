/**
 * Bounds the work that users' filters cause. Work is counted, not timed, so a busy machine refuses no more than an
 * idle one. A unit is about a nanosecond on the machine of docs/performance.md.
 */

import { LIMITS } from '../entry/limits.js';
import { excerpt, LogError } from '../entry/status.js';

/** Added to an entry's allowance for each character of its longest text, so that long entries are not held against a filter. */
const ALLOWANCE_PER_CHARACTER = 50;
const WORK_BETWEEN_CHECKPOINTS = 250_000;

/** The work on the current entry. Filters are tested synchronously, so a thread has one such meter. */
const meter = {
  isRunning: false,
  spent: 0,
  allowance: 0,
  longestText: 0,
  mayBorrow: true,
  pattern: undefined as string | undefined,
};

let onCheckpoint: (() => void) | undefined;
let sinceCheckpoint = 0;

function allowanceOfEntry(): number {
  return meter.allowance + Math.min(meter.longestText * ALLOWANCE_PER_CHARACTER, LIMITS.entryWork / 2);
}

function tooCostly(): LogError {
  return new LogError(
    'E2BIG',
    meter.pattern === undefined
      ? 'The filter is too costly to test on entries of this size. Use fewer terms, or narrow it with since, node or label.'
      : `The pattern ${excerpt(meter.pattern)} is too costly to test on these entries. Use smaller repeat counts, ` +
          'add plain text that a match must contain, or narrow the filter with since, node or label.',
  );
}

export function isTooCostly(error: unknown): error is LogError {
  return error instanceof LogError && error.code === 'E2BIG';
}

/** Calls `check` about every millisecond while `work` tests filters. It stops the work by throwing. */
export function withCheckpoints<Result>(check: () => void, work: () => Result): Result {
  const outer = onCheckpoint;
  onCheckpoint = check;
  try {
    return work();
  } finally {
    onCheckpoint = outer;
  }
}

/** For long loops that may test no filter. Outside `withCheckpoints` it does nothing. */
export function checkpoint(): void {
  sinceCheckpoint = 0;
  onCheckpoint?.();
}

/** Counts work on the current entry, before it is done. `pattern` is named in the error, if there is one. */
export function spend(units: number, pattern?: string): void {
  if (!meter.isRunning) return;
  meter.pattern = pattern ?? meter.pattern;
  if ((meter.spent += units) > (meter.mayBorrow ? LIMITS.entryWork : allowanceOfEntry())) {
    // How much more it needed is unknown, so it is charged the most.
    meter.spent = LIMITS.entryWork;
    throw tooCostly();
  }
  if ((sinceCheckpoint += units) > WORK_BETWEEN_CHECKPOINTS) checkpoint();
}

/** Counts one pass over a text. */
export function spendOnText(text: string, unitsPerCharacter: number): void {
  meter.longestText = Math.max(meter.longestText, text.length);
  spend(text.length * unitsPerCharacter);
}

/**
 * The work that one filter may do. One entry may take up to `LIMITS.entryWork`. Work past the entry's allowance
 * is a debt, which cheaper entries pay back, and which may not pass `LIMITS.excessWork`.
 */
export class Budget {
  readonly #allowance: number;
  #debt = 0;

  constructor(allowance: number = LIMITS.searchAllowance) {
    this.#allowance = allowance;
  }

  get debt(): number {
    return this.#debt;
  }

  get isExhausted(): boolean {
    return this.#debt > LIMITS.excessWork;
  }

  /**
   * Meters the test of one entry, and throws E2BIG past either limit. Unless `mayBorrow`, it throws past the entry's
   * allowance. A nested call counts towards the outer one.
   */
  meter<Result>(test: () => Result, mayBorrow = true): Result {
    if (meter.isRunning) return test();
    // A token's scope outlives the request that was refused, and the next request starts afresh.
    if (this.isExhausted) this.#debt = 0;
    meter.isRunning = true;
    meter.spent = meter.longestText = 0;
    meter.pattern = undefined;
    meter.allowance = this.#allowance;
    meter.mayBorrow = mayBorrow;
    let result: Result;
    try {
      result = test();
    } finally {
      meter.isRunning = false;
      this.#debt = Math.max(this.#debt + meter.spent - allowanceOfEntry(), 0);
    }
    if (this.#debt > LIMITS.excessWork) throw tooCostly();
    return result;
  }
}
