import type { FieldName } from '../../entry/fields.js';
import { LIMITS } from '../../entry/limits.js';
import { DAY_MS } from '../../formats/time/offsets.js';
import type { Counts, GroupCount, StatsQuery } from '../../log/store.js';
import { DICTIONARIES, dictionaryOf, type Dictionary } from '../engine/dictionaries/dictionaries.js';
import { valueIndexOf } from '../engine/dictionaries/value-index.js';
import type { Log } from '../engine/log.js';
import type { Block } from './block.js';
import { blocksToCount } from './damaged-entries.js';
import { FLAG } from './columns.js';
import { GroupCounters } from './group-counters.js';
import type { Mask } from './mask.js';
import { inSpans, rollupOf } from './rollups.js';
import { matcherOf } from './selectors.js';
import { BLOCK_SIZE } from './summary.js';

/** Past this many groups, counting is left to countEntries, which can do it in several passes. */
const MOST_IN_MEMORY = 200_000;

/** The answer to a query with `allOrNone` that has more groups than its limit. */
export const TOO_MANY_GROUPS: Counts = { total: 0, groupCount: Infinity, groups: [] };

type Values = GroupCount['values'];

/** Some of the `by` fields, with each distinct combination of their values numbered from 0. */
interface Axis {
  fields: FieldName[];
  dictionary?: Dictionary;
  combinations: Values[];
  /** The combination for each value of the column. */
  codes: Uint32Array;
  column(block: Block): Uint8Array | Uint32Array;
}

const ACKNOWLEDGED: Axis = {
  fields: ['acknowledged'],
  combinations: [[false], [true]],
  codes: Uint32Array.from({ length: 8 }, (_, flags) => (flags & FLAG.acknowledged ? 1 : 0)),
  column: (block) => block.flags,
};

function dictionaryAxis(log: Log, dictionary: Dictionary, fields: FieldName[]): Axis {
  const valueIndexes = fields.map((field) => valueIndexOf(log, dictionary, field));
  const codes = new Uint32Array(log.counters.ids[dictionary] + 1);
  const combinations: Values[] = [];
  const known = new Map<string | number, number>();
  const sole = valueIndexes.length === 1 ? valueIndexes[0] : undefined;
  for (let id = 0; id < codes.length; id++) {
    const key = sole?.codes[id] ?? valueIndexes.map((valueIndex) => valueIndex.codes[id]).join();
    if (!known.has(key))
      known.set(
        key,
        combinations.push(
          valueIndexes.map((valueIndex) => valueIndex.values[valueIndex.codes[id] ?? 0] ?? ''),
        ) - 1,
      );
    codes[id] = known.get(key) ?? 0;
  }
  return { fields, dictionary, combinations, codes, column: (block) => block.ids(dictionary) };
}

function axesOf(log: Log, by: FieldName[]): Axis[] {
  const shared = DICTIONARIES.flatMap((dictionary) => {
    const fields = by.filter((field) => dictionaryOf(field) === dictionary);
    return fields.length > 0 ? dictionaryAxis(log, dictionary, fields) : [];
  });
  return by.includes('acknowledged') ? [ACKNOWLEDGED, ...shared] : shared;
}

function hasColumn(field: FieldName): boolean {
  return field === 'acknowledged' || dictionaryOf(field) !== undefined;
}

export function largestFirst(a: Omit<GroupCount, 'values'>, b: Omit<GroupCount, 'values'>): number {
  return b.count - a.count || b.lastSequence - a.lastSequence;
}

function startKeys(keys: Int32Array, column: Uint8Array | Uint32Array, { codes }: Axis): void {
  for (let index = 0; index < BLOCK_SIZE; index++) keys[index] = codes[column[index] ?? 0] ?? 0;
}

/** An entry's key has its combination on each axis as a digit. */
function addAxis(keys: Int32Array, column: Uint8Array | Uint32Array, { codes, combinations }: Axis): void {
  const base = combinations.length;
  for (let index = 0; index < BLOCK_SIZE; index++) {
    keys[index] = Math.imul(keys[index] ?? 0, base) + (codes[column[index] ?? 0] ?? 0);
  }
}

function valuesOf(key: number, axes: Axis[], by: FieldName[]): Values {
  const values: Values = [];
  let rest = key;
  for (const { fields, combinations } of axes.toReversed()) {
    const combination = combinations[rest % combinations.length] ?? [];
    rest = Math.floor(rest / combinations.length);
    for (const [index, field] of fields.entries()) values[by.indexOf(field)] = combination[index] ?? null;
  }
  return values;
}

/** Counts from the blocks' columns. Undefined if a `by` field has no column, or the groups are too many. */
export function countColumns(log: Log, query: StatsQuery, throwIfCancelled: () => void): Counts | undefined {
  const axes = query.by.every(hasColumn) ? axesOf(log, query.by) : undefined;
  if (!axes || axes.reduce((keys, axis) => keys * axis.combinations.length, 1) >= 2 ** 31) {
    return undefined;
  }
  const matchesIn = matcherOf(log, query.filter, { low: 0, high: Infinity });
  const counters = new GroupCounters(query.bucketMs);
  const keys = new Int32Array(BLOCK_SIZE);
  const countBlock = (block: Block, matches: Mask | undefined): void => {
    if (!matches) return;
    for (const [place, axis] of axes.entries())
      (place === 0 ? startKeys : addAxis)(keys, axis.column(block), axis);
    counters.add(block, matches, keys);
  };

  const sole = axes.length === 1 && (query.bucketMs ?? 0) % DAY_MS === 0 ? axes[0] : undefined;
  for (const span of inSpans(blocksToCount(log, query.filter))) {
    const matches = span.map((block) => {
      throwIfCancelled();
      return matchesIn(block);
    });
    // A filter that passes a whole block hands back the block's own flags.
    if (sole?.dictionary && span.every((block, index) => block.isIndexed && matches[index] === block.flags)) {
      counters.merge(rollupOf(log, span, sole.dictionary, Boolean(query.bucketMs)), sole.codes);
    } else {
      for (const [index, block] of span.entries()) countBlock(block, matches[index]);
    }
    if (query.allOrNone && counters.size > query.limit) return TOO_MANY_GROUPS;
    if (counters.size > MOST_IN_MEMORY) return undefined;
  }
  const all = counters.list().sort(largestFirst);
  const groups: GroupCount[] = [];
  let characters = 0;
  for (const { key, ...group } of all.slice(0, query.limit)) {
    const values = valuesOf(key, axes, query.by);
    groups.push({ ...group, values });
    for (const value of values) characters += String(value).length;
    if (characters > LIMITS.statsBytes) break;
  }
  return { total: all.reduce((sum, group) => sum + group.count, 0), groupCount: all.length, groups };
}
