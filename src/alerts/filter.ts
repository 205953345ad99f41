import type { Entry } from '../entry/entry.js';
import type { Severity } from '../entry/severity.js';
import { evaluate } from '../match/evaluate.js';
import {
  allOf,
  conjunctsOf,
  EVERYTHING,
  isConnective,
  leavesOf,
  NOTHING,
  type Expression,
  type Leaf,
} from '../match/expression.js';
import type { Webhook } from './records.js';

/** In the filter of a webhook on incidents or situations, `severity` is theirs, and the other fields are an entry's. */

function isOnSeverity(leaf: Leaf): boolean {
  return 'field' in leaf && leaf.field === 'severity';
}

function holdsFor(term: Expression, severity: Severity): boolean {
  return evaluate(term, { severity } as Entry);
}

/** The entries that a webhook reads. */
export function entryFilterOf({ on = 'entries', filter }: Webhook): Expression | undefined {
  return on === 'entries'
    ? filter
    : allOf(conjunctsOf(filter).filter((term) => !leavesOf(term).some(isOnSeverity)));
}

/** False if nothing of this severity passes, whatever its other fields are. */
export function admitsSeverity(filter: Expression | undefined, severity: Severity): boolean {
  return conjunctsOf(filter).every((term) => !leavesOf(term).every(isOnSeverity) || holdsFor(term, severity));
}

/** The filter, with each test of severity replaced by its result for `severity`. */
export function givenSeverity(filter: Expression, severity: Severity): Expression {
  if (filter.op === 'not') return { ...filter, left: givenSeverity(filter.left, severity) };
  if (isConnective(filter))
    return {
      ...filter,
      left: givenSeverity(filter.left, severity),
      right: givenSeverity(filter.right, severity),
    };
  if (!isOnSeverity(filter)) return filter;
  return holdsFor(filter, severity) ? EVERYTHING : NOTHING;
}
