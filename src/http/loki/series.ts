/** Aggregations and operators on series that share their times. They write their results over their operands. */

import { jsonOf, type Labels } from './labels.js';
import {
  ARITHMETIC,
  COMPARISONS,
  isComparison,
  isScalar,
  type Aggregation,
  type Binary,
} from './logql/syntax.js';
import type { QueryContext } from './query-context.js';

/** Marks a time at which a series has no sample. NaN cannot, since 0 / 0 is a sample. */
export const NO_SAMPLE = -Number.MIN_VALUE;

export interface Series {
  labels: Labels;
  /** The labels as JSON, which identifies the series. */
  key: string;
  /** One for each time. */
  values: Float64Array;
}

/** Each takes the result so far and the next sample. For `count`, every sample is 1. */
const REDUCERS = { sum: ARITHMETIC['+'], count: ARITHMETIC['+'], min: Math.min, max: Math.max };

function byKey(all: Series[]): Map<string, Series> {
  return new Map(all.map((series) => [series.key, series]));
}

export function inOrder(all: Series[]): Series[] {
  return all.sort((a, b) => (a.key < b.key ? -1 : 1));
}

/** Replaces each value of `values` by what `merge` makes of it and of the other series' value at that time. */
function mergeInto(
  values: Float64Array,
  others: Float64Array | undefined,
  merge: (own: number, other: number) => number,
): void {
  for (let index = 0; index < values.length; index++)
    values[index] = merge(values[index] ?? NO_SAMPLE, others?.[index] ?? NO_SAMPLE);
}

/** Ties go to the series whose labels sort first, so that a panel does not flicker. */
async function keepLargest(context: QueryContext, members: Series[], most: number): Promise<void> {
  if (members.length <= most) return;
  for (const index of inOrder(members)[0]?.values.keys() ?? []) {
    const rank = ({ values: { [index]: value = NaN } }: Series): number =>
      Number.isNaN(value) ? -Infinity : value;
    const present = members.filter(({ values }) => values[index] !== NO_SAMPLE);
    for (const { values } of present.sort((a, b) => rank(b) - rank(a) || 0).slice(most))
      values[index] = NO_SAMPLE;
    if (context.mustPause) await context.pause();
  }
}

function groupOf({ labels }: Series, by: string[]): Omit<Series, 'values'> {
  const kept = new Map([...labels].filter(([name]) => by.includes(name)));
  return { labels: kept, key: jsonOf(kept) };
}

async function topk(context: QueryContext, { by, most }: Aggregation, all: Series[]): Promise<Series[]> {
  const groups = new Map<string, Series[]>();
  for (const series of all) {
    const { key } = groupOf(series, by);
    if (!groups.get(key)?.push(series)) groups.set(key, [series]);
    if (context.mustPause) await context.pause();
  }
  for (const members of groups.values()) await keepLargest(context, members, most);
  return all;
}

export async function aggregate(context: QueryContext, query: Aggregation, all: Series[]): Promise<Series[]> {
  if (query.op === 'topk') return topk(context, query, all);
  const reduce = REDUCERS[query.op];
  const merge = (own: number, other: number): number =>
    own === NO_SAMPLE ? other : other === NO_SAMPLE ? own : reduce(own, other);
  const groups = new Map<string, Series>();
  for (const series of all) {
    const { values } = series;
    if (query.op === 'count') mergeInto(values, undefined, (value) => (value === NO_SAMPLE ? value : 1));
    const { labels, key } = groupOf(series, query.by);
    const group = groups.get(key);
    if (group) mergeInto(group.values, values, merge);
    else groups.set(key, Object.assign(series, { labels, key }));
    if (context.mustPause) await context.pause();
  }
  return [...groups.values()];
}

async function union(context: QueryContext, left: Series[], right: Series[]): Promise<Series[]> {
  const all = byKey(right);
  for (const series of left) {
    mergeInto(series.values, all.get(series.key)?.values, (own, other) => (own === NO_SAMPLE ? other : own));
    all.set(series.key, series);
    if (context.mustPause) await context.pause();
  }
  return [...all.values()];
}

/** A number is one series without labels, and pairs with every series. Other series pair by their labels. */
export async function combine(
  context: QueryContext,
  { op, isBool, ...sides }: Binary,
  left: Series[],
  right: Series[],
): Promise<Series[]> {
  if (op === 'or') return union(context, left, right);
  const isSwapped = isScalar(sides.left);
  const [kept, others] = isSwapped ? [right, left] : [left, right];
  const partners = isSwapped || isScalar(sides.right) ? undefined : byKey(others);
  const apply = (own: number, other: number): number => {
    if (own === NO_SAMPLE || other === NO_SAMPLE) return NO_SAMPLE;
    const a = isSwapped ? other : own;
    const b = isSwapped ? own : other;
    if (!isComparison(op)) return ARITHMETIC[op](a, b);
    const holds = COMPARISONS[op](a, b);
    return isBool ? Number(holds) : holds ? own : NO_SAMPLE;
  };
  for (const { key, values } of kept) {
    mergeInto(values, (partners ? partners.get(key) : others[0])?.values, apply);
    if (context.mustPause) await context.pause();
  }
  return kept;
}
