/** Filters that are stored and then tested on every new entry: those of silences, rules and webhooks. */

import { LRUCache } from 'lru-cache';
import type { Entry } from '../entry/entry.js';
import { LIMITS } from '../entry/limits.js';
import { Budget, isTooCostly } from './cost.js';
import { evaluate } from './evaluate.js';
import type { Expression } from './expression.js';

interface Account {
  budget: Budget;
  problem?: string;
}

/** By the filter's JSON, since a filter may be read from the store many times. */
const accounts = new LRUCache<string, Account>({
  maxSize: 8 * 1024 * 1024,
  sizeCalculation: (_account, key) => key.length + 200,
});
const accountsByObject = new WeakMap<Expression, Account>();

/** What all stored filters together have spent on the latest entry, beyond their allowances. */
const latest = { entry: undefined as Entry | undefined, excess: 0 };

let failedTests = 0;

/** How often `evaluateStored` has given undefined in this process. */
export function countFailedTests(): number {
  return failedTests;
}

function accountOf(filter: Expression): Account {
  let account = accountsByObject.get(filter);
  if (account) return account;
  const key = JSON.stringify(filter);
  account = accounts.get(key) ?? { budget: new Budget(LIMITS.storedAllowance) };
  accounts.set(key, account);
  accountsByObject.set(filter, account);
  return account;
}

/**
 * Like `evaluate`, but gives undefined where that would throw for its cost. A filter that exhausts its budget is
 * switched off until the process restarts, and then gives undefined at once.
 */
export function evaluateStored(filter: Expression, entry: Entry): boolean | undefined {
  const account = accountOf(filter);
  const { budget } = account;
  if (budget.isExhausted) {
    failedTests++;
    return undefined;
  }
  if (latest.entry !== entry) Object.assign(latest, { entry, excess: 0 });
  const { debt } = budget;
  try {
    // Without this bound, a thousand costly silences could each take the most on one entry.
    return budget.meter(() => evaluate(filter, entry), latest.excess < LIMITS.entryWork);
  } catch (error) {
    if (!isTooCostly(error)) throw error;
    const effect = account.budget.isExhausted
      ? 'This filter is no longer tested.'
      : 'This filter could not be tested on some entries.';
    failedTests++;
    account.problem = `${effect} ${error.message}`;
    return undefined;
  } finally {
    latest.excess += Math.max(budget.debt - debt, 0);
  }
}

/** What to tell the filter's owner, if `evaluateStored` has given undefined for it in this process. */
export function costProblemOf(filter: Expression | undefined): string | undefined {
  return filter && accountOf(filter).problem;
}
