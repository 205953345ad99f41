import { anyOf, type Expression } from '../../match/expression.js';
import { trackEntries } from '../hosts/projection.js';
import type { FleetState } from '../tables/state.js';
import { projectOccurrences } from './occurrences.js';
import type { FleetUpdate } from './update.js';

/** A change of rules reaches the unresolved incidents through a cursor over the entries that it may concern. */

/** Has the `count` entries that pass `filter`, or all for null, judged again. A review that is under way starts over. */
export function startRuleReview({ state }: FleetUpdate, filter: Expression | null, count: number): void {
  if (state.position === 0) return;
  const filters = state.ruleReview ? [state.ruleReview.filter, filter] : [filter];
  const left = Math.max(count + (state.ruleReview?.left ?? 0), 1);
  state.ruleReview = { filter: filters.every((one) => one !== null) ? anyOf(filters) : null, after: 0, left };
}

export async function startFullReview(update: FleetUpdate): Promise<void> {
  startRuleReview(update, null, (await update.logs.store.describeLog(update.log)).count);
}

export async function reviewRules(
  update: FleetUpdate,
  review: NonNullable<FleetState['ruleReview']>,
): Promise<void> {
  const { state, reader } = update;
  const { filter, after, left } = review;
  const { entries, position, isLast } = await reader.step(filter ?? undefined, after, state.position);
  update.mode = 'quiet';
  await trackEntries(update, entries);
  await projectOccurrences(update, { entries, removed: new Map(), isReview: true });
  state.ruleReview = isLast ? null : { filter, after: position, left: Math.max(left - entries.length, 1) };
}
