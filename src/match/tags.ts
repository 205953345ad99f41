import { tagOf } from '../entry/fields.js';
import { evaluate } from './evaluate.js';
import { isConnective, leavesOf, type Expression } from './expression.js';
import { blankEntry } from './scope.js';

/** `tag.NAME` tests a tag of an entry's host. Tags change and are not stored with entries, so a store goes by the hosts' names. */

const isTag = (leaf: Expression): boolean => 'field' in leaf && tagOf(leaf.field) !== undefined;

const known = new WeakMap<Expression, boolean>();

export function hasTags(filter: Expression | null | undefined): boolean {
  if (!filter) return false;
  const found = known.get(filter) ?? leavesOf(filter).some(isTag);
  known.set(filter, found);
  return found;
}

/** The same filter with each test of a tag replaced by a list of hosts. `tagged` has the hosts that have any tags. */
export function withTagsResolved(
  filter: Expression,
  tagged: [node: string, tags: Record<string, string>][],
): Expression {
  if (isConnective(filter))
    return {
      ...filter,
      left: withTagsResolved(filter.left, tagged),
      right: withTagsResolved(filter.right, tagged),
    };
  if (filter.op === 'not') return { ...filter, left: withTagsResolved(filter.left, tagged) };
  if (!isTag(filter)) return filter;
  const passesWithout = evaluate(filter, blankEntry({}));
  const differing = tagged.filter(([, tags]) => evaluate(filter, blankEntry({ tags })) !== passesWithout);
  const listed: Expression = { op: 'in', field: 'node', value: differing.map(([node]) => node) };
  return passesWithout ? { op: 'not', left: listed } : listed;
}
