/** What a webhook does when the store refuses its filter as too costly. It errs on the side of telling. */

import type { Entry } from '../../entry/entry.js';
import { isTooCostly } from '../../match/cost.js';
import { allOf, conjunctsOf, isPattern, leavesOf, type Expression } from '../../match/expression.js';
import { evaluateStored } from '../../match/stored.js';
import type { Sender } from '../delivery/sender.js';

export interface SplitFilter {
  /** The terms that search no text, which the store can always test. */
  cheap: Expression | undefined;
  /** False if one of the other terms is known to fail. */
  mayPass: (entry: Entry) => boolean;
}

function searchesText(term: Expression): boolean {
  return leavesOf(term).some((leaf) => isPattern(leaf) || leaf.op === 'mentions' || leaf.op === 'substr');
}

export function splitByCost(filter: Expression | undefined): SplitFilter {
  const terms = conjunctsOf(filter);
  const costly = terms.filter(searchesText);
  return {
    cheap: allOf(terms.filter((term) => !costly.includes(term))),
    mayPass: (entry) => costly.every((term) => evaluateStored(term, entry) !== false),
  };
}

/** For `catch`: notes a refusal in the webhook's status, and throws any other error again. */
export function noteTooCostly({ progress }: Sender, error: unknown): void {
  if (!isTooCostly(error)) throw error;
  progress.problem = `Entries on which its filter could not be tested were taken to match. ${error.message}`;
}
