import type { Entry } from '../../entry/entry.js';
import { specOf, type FieldName } from '../../entry/fields.js';
import { evaluate, holds } from '../../match/evaluate.js';
import { isPattern, type Expression, type Leaf, type Mention, type Value } from '../../match/expression.js';
import { literalsOf } from '../../match/patterns.js';
import type { Block } from './block.js';
import { mayHoldTerm, termOf, textTest } from './bloom.js';
import { BLOCK_SIZE } from './summary.js';

/** Uses a block's bounds and Bloom filters to decide a filter for the whole block, where that is possible. */

type Ordering = 'lt' | 'le' | 'gt' | 'ge';
type Test = (block: Block) => boolean;

const MAYBE: Test = () => true;

function all(tests: Test[]): Test {
  return (block) => tests.every((test) => test(block));
}

function any(tests: Test[]): Test {
  return (block) => tests.some((test) => test(block));
}

function mayHaveTerm(term: number): Test {
  return (block) => mayHoldTerm(block.bloomFilter('terms'), term);
}

function mayHaveText(text: string): Test {
  const mayContain = textTest(text);
  return (block) => mayContain((name) => block.bloomFilter(name));
}

/** Some entry has the number or time, and its bounds allow one that compares so. */
function mayReach(field: FieldName, op: Ordering, value: number): Test {
  return ({ bounds, start }) =>
    (field === 'sequence' ? [start, start + BLOCK_SIZE - 1] : bounds[field])?.some((end) =>
      holds(op, end - value),
    ) ?? false;
}

const MOST_VALUES = 32;
const OPPOSITES = { eq: 'ne', ne: 'eq', lt: 'ge', le: 'gt', gt: 'le', ge: 'lt' } as const;

function fieldMayGive(leaf: Exclude<Leaf, Mention>, outcome: boolean): Test {
  const { field } = leaf;
  const { group, kind } = specOf(field);
  const gives = (entry: Partial<Entry>): boolean => evaluate(leaf, entry as Entry) === outcome;
  // A summary does not say whether some entry lacks a field.
  if (group && gives({})) return MAYBE;

  const present = group ? mayHaveTerm(termOf(field)) : MAYBE;
  if (kind === 'boolean') return present;
  if (isPattern(leaf)) return outcome ? all([present, mayGive(literalsOf(leaf), true)]) : present;
  const reaches = (op: Ordering, value: Value): Test =>
    kind === 'text'
      ? present
      : mayReach(field, op, kind === 'time' ? Date.parse(String(value)) : Number(value));
  const has = (value: Value): Test =>
    all([
      ...(kind === 'text' ? [] : [reaches('le', value), reaches('ge', value)]),
      ...(group ? [mayHaveTerm(termOf(field, String(value)))] : []),
    ]);
  if (leaf.op === 'in')
    return outcome && leaf.value.length <= MOST_VALUES ? any(leaf.value.map(has)) : present;
  if (leaf.op === 'substr') return outcome ? all([mayHaveText(String(leaf.value)), present]) : present;
  const op = outcome ? leaf.op : OPPOSITES[leaf.op];
  if (op === 'eq') return has(leaf.value);
  return op === 'ne' ? any([reaches('lt', leaf.value), reaches('gt', leaf.value)]) : reaches(op, leaf.value);
}

/**
 * A test of a block's summary that fails only if the filter gives `outcome` for none of the block's entries.
 * It knows nothing of shared fields and marks, so `mentions` is judged on the entries' own text.
 */
function mayGive(filter: Expression, outcome: boolean): Test {
  switch (filter.op) {
    case 'not':
      return mayGive(filter.left, !outcome);
    case 'and':
    case 'or': {
      const sides = [mayGive(filter.left, outcome), mayGive(filter.right, outcome)];
      return (filter.op === 'and') === outcome ? all(sides) : any(sides);
    }
    case 'xor':
      return outcome ? mayGive({ ...filter, op: 'or' }, true) : MAYBE;
    case 'mentions':
      return outcome ? mayHaveText(filter.value) : MAYBE;
    default:
      return fieldMayGive(filter, outcome);
  }
}

/** Whether the filter holds for all of a block's entries, for none, or (undefined) has to be tried on each. */
export function verdictOf(filter: Expression): (block: Block) => boolean | undefined {
  const [mayPass, mayFail] = [mayGive(filter, true), mayGive(filter, false)];
  return (block) => (mayPass(block) ? !mayFail(block) || undefined : false);
}
