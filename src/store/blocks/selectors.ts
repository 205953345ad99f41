import type { Entry } from '../../entry/entry.js';
import { SEARCHED_FIELDS, specOf, type FieldName } from '../../entry/fields.js';
import { evaluate, holds } from '../../match/evaluate.js';
import {
  allOf,
  conjunctsOf,
  isConnective,
  type Connective,
  type Expression,
  type Leaf,
  type Mention,
} from '../../match/expression.js';
import { timeSpanOf, type Range } from '../contract.js';
import { dictionaryOf, type Dictionary } from '../engine/dictionaries/dictionaries.js';
import { fewIdsIn, idsPassing } from '../engine/dictionaries/value-index.js';
import type { Log } from '../engine/log.js';
import { needleOf, testerOf } from '../engine/read/scan.js';
import type { Block } from './block.js';
import { chainFollower } from './chains.js';
import { FLAG, type TimeColumn } from './columns.js';
import { usesOnlySequence } from './damaged-entries.js';
import {
  keep,
  keepAt,
  keepBetween,
  keepListed,
  keepOne,
  newMask,
  sequencesIn,
  union,
  without,
  type Mask,
} from './mask.js';
import { verdictOf } from './pruning.js';
import { BLOCK_SIZE } from './summary.js';

type FieldTest = Exclude<Leaf, Mention>;

/** Picks, from some entries of a block, those that pass a filter. */
type Selector = (block: Block, candidates: Mask) => Mask | undefined;

function guessing(guess: boolean): Selector {
  return (_, candidates) => (guess ? candidates : undefined);
}

function unlessDecided(filter: Expression, select: Selector): Selector {
  let verdictOn: ReturnType<typeof verdictOf> | undefined;
  return (block, candidates) => {
    const verdict = block.isIndexed ? (verdictOn ??= verdictOf(filter))(block) : undefined;
    if (verdict === undefined) return select(block, candidates);
    return verdict ? candidates : undefined;
  };
}

/** The dictionary's matching ids are picked once, and each block's column does the rest. */
function byDictionary(log: Log, dictionary: Dictionary, field: FieldName, test: Leaf): Selector {
  let wanted: Uint8Array | undefined;
  let few: number[] | undefined;
  return (block, candidates) => {
    if (!wanted) few = fewIdsIn((wanted = idsPassing(log, dictionary, field, test)), 1);
    if (!few) return keepListed(candidates, block.ids(dictionary), wanted);
    return few[0] === undefined ? undefined : keepOne(candidates, block.ids(dictionary), few[0]);
  };
}

function byOrderedColumn(test: FieldTest, column: TimeColumn | 'sequence'): Selector {
  const wanted = [test.value]
    .flat()
    .map((value) => (column === 'sequence' ? Number(value) : Date.parse(String(value))));
  const { op } = test;
  const listed = new Set(wanted);
  const passes = (value: number): boolean =>
    op === 'in' || op === 'substr' || op === 'like' || op === 'matches'
      ? listed.has(value)
      : holds(op, value - (wanted[0] ?? 0));
  const rising = column === 'timestamp' && op === 'in' ? Float64Array.from(wanted).sort() : undefined;
  if (rising)
    return unlessDecided(test, (block, candidates) =>
      keepAt(candidates, block.times('timestamp'), block.order, rising),
    );
  const span = column === 'timestamp' ? timeSpanOf(test) : undefined;
  return unlessDecided(test, (block, candidates) => {
    const times = column === 'sequence' ? undefined : block.times(column);
    if (times && span && !span.rest) return keepBetween(candidates, times, span);
    return keep(candidates, (index) => passes(times?.[index] ?? block.start + index));
  });
}

function byFlag(flag: number, whenSet: boolean, whenClear: boolean): Selector {
  const wanted = Uint8Array.from({ length: 8 }, (_, flags) => Number(flags & flag ? whenSet : whenClear));
  return (block, candidates) => keepListed(candidates, block.flags, wanted);
}

function both(first: Selector, second: Selector): Selector {
  return (block, candidates) => {
    const passed = first(block, candidates);
    return passed && second(block, passed);
  };
}

function either(first: Selector, second: Selector): Selector {
  return (block, candidates) => {
    const passed = first(block, candidates);
    const rest = without(candidates, passed);
    return union(passed, rest && second(block, rest));
  };
}

function byMention(log: Log, test: Mention, guess: boolean): Selector {
  const shared = SEARCHED_FIELDS.flatMap((field) => {
    const dictionary = dictionaryOf(field);
    return dictionary ? byDictionary(log, dictionary, field, test) : [];
  });
  // The Bloom filter goes first: when it lets the whole block through, the dictionaries need not be read.
  return [...(guess ? [unlessDecided(test, guessing(true))] : []), ...shared].reduce(either);
}

function byField(log: Log, test: FieldTest, guess: boolean): Selector {
  const passes = (entry: Partial<Entry>): boolean => evaluate(test, entry as Entry);
  const dictionary = dictionaryOf(test.field);
  if (dictionary) return byDictionary(log, dictionary, test.field, test);
  switch (test.field) {
    case 'sequence':
    case 'timestamp':
    case 'receivedAt':
      return byOrderedColumn(test, test.field);
    case 'acknowledged':
      return byFlag(FLAG.acknowledged, passes({ acknowledged: true }), passes({}));
    case 'note':
    case 'acknowledgedBy':
      return byFlag(test.field === 'note' ? FLAG.noted : FLAG.acknowledged, guess, passes({}));
    default:
      return unlessDecided(test, guessing(guess));
  }
}

const COST = { bounds: 0, columns: 1, text: 2 };

/** What it takes to decide a filter. */
function costOf(filter: Expression): number {
  if (isConnective(filter)) return Math.max(costOf(filter.left), costOf(filter.right));
  if (filter.op === 'not') return costOf(filter.left);
  if (filter.op === 'mentions') return COST.text;
  if (dictionaryOf(filter.field)) return COST.columns;
  const { group, kind } = specOf(filter.field);
  return group === 'body' || kind === 'text' ? COST.text : COST.bounds;
}

/** Whether the index alone cannot always decide it. */
export function readsEntries(filter: Expression | undefined): boolean {
  return filter !== undefined && costOf(filter) === COST.text;
}

/** The cheaper side goes first, so that the other sees fewer candidates. */
function byConnective(log: Log, filter: Connective, guess: boolean): Selector {
  const { op, left, right } = filter;
  if (op === 'xor' && readsEntries(filter)) return guessing(guess);
  const [cheaper, costlier] = costOf(left) <= costOf(right) ? [left, right] : [right, left];
  const [first, second] = [byIndex(log, cheaper, guess), byIndex(log, costlier, guess)];
  if (op !== 'xor') return op === 'and' ? both(first, second) : either(first, second);
  return (block, candidates) => {
    const [a, b] = [first(block, candidates), second(block, candidates)];
    return union(a && without(a, b), b && without(b, a));
  };
}

/** Uses the index alone. Entries that it cannot decide pass if `guess` is true, and fail otherwise. */
export function byIndex(log: Log, filter: Expression, guess: boolean): Selector {
  if (isConnective(filter)) return byConnective(log, filter, guess);
  if (filter.op === 'mentions') return byMention(log, filter, guess);
  if (filter.op !== 'not') return byField(log, filter, guess);
  const select = byIndex(log, filter.left, !guess);
  return (block, candidates) => without(candidates, select(block, candidates));
}

/** Reads just the entries that the index leaves in doubt. */
function exactly(log: Log, filter: Expression): Selector {
  const possible = byIndex(log, filter, true);
  if (!readsEntries(filter)) return possible;
  const passing = testerOf(log, filter, filter.op === 'mentions');
  const byReading: Selector = ({ start }, candidates) => {
    let matches: Mask | undefined;
    for (const sequence of passing(sequencesIn(candidates, start)))
      (matches ??= newMask())[sequence - start] = 1;
    return matches;
  };
  return both(possible, either(byIndex(log, filter, false), byReading));
}

/** First what the index decides, then a term whose text can be searched for without parsing, then the rest at once. */
function selectorOf(log: Log, filter: Expression): Selector {
  const terms = conjunctsOf(filter);
  const costly = terms.filter(readsEntries);
  const searched = costly.find((term) => needleOf(term, true));
  const stages = [
    allOf(terms.filter((term) => !readsEntries(term))),
    searched,
    allOf(costly.filter((term) => term !== searched)),
  ];
  return stages.flatMap((stage) => (stage ? exactly(log, stage) : [])).reduce(both);
}

/** Compiles a filter to a function that gives a block's matches within a range. It is good for one snapshot. */
export function matcherOf(
  log: Log,
  filter: Expression | undefined,
  { low, high }: Range,
): (block: Block) => Mask | undefined {
  const select = filter && selectorOf(log, filter);
  return (block) => {
    const { start } = block;
    // The callers stop at a damaged entry that the filter may match.
    const flags =
      block.hasDamage && !usesOnlySequence(filter)
        ? block.flags.map((flag) => (flag & FLAG.damaged ? 0 : flag))
        : block.flags;
    const isInside = low <= Math.max(start, log.first) && Math.min(start + BLOCK_SIZE - 1, log.last) <= high;
    const candidates = isInside
      ? flags
      : keep(flags, (index) => start + index >= low && start + index <= high);
    return select && candidates ? select(block, candidates) : candidates;
  };
}

/** With more ids than this, going through a block's column is as quick as following their chains. */
const MOST_CHAINED = 8;

/** The same, giving the numbers of the matches, rising. */
export function listerOf(log: Log, filter: Expression | undefined, range: Range): (block: Block) => number[] {
  const test = filter && 'field' in filter ? filter : undefined;
  const dictionary = test && dictionaryOf(test.field);
  const few = dictionary && fewIdsIn(idsPassing(log, dictionary, test.field, test), MOST_CHAINED);
  if (few) return few.length > 0 ? chainFollower(dictionary, few, range) : () => [];
  const matchesIn = matcherOf(log, filter, range);
  return (block) => {
    const matches = matchesIn(block);
    return matches ? sequencesIn(matches, block.start) : [];
  };
}
