import { hash } from 'node:crypto';
import { eachEntry } from '../../../entry/batch.js';
import type { Entry } from '../../../entry/entry.js';
import { specOf, type FieldName } from '../../../entry/fields.js';
import { LIMITS } from '../../../entry/limits.js';
import type { Counts, GroupCount, StatsQuery } from '../../../log/store.js';
import { checkpoint } from '../../../match/cost.js';
import { valueOf } from '../../../match/evaluate.js';
import { blocksToCount } from '../../blocks/damaged-entries.js';
import { hashText } from '../../blocks/bloom.js';
import { countColumns, largestFirst, TOO_MANY_GROUPS } from '../../blocks/count-columns.js';
import { sequencesIn } from '../../blocks/mask.js';
import { matcherOf } from '../../blocks/selectors.js';
import type { Log } from '../log.js';
import { loadAll } from './load.js';
import { dictionariesOf } from './scan.js';

/** Past this many groups, half of the groups are left for another pass over the log, which bounds memory. */
const MOST_GROUPS = 300_000;
/** A longer key is replaced by its digest, so that a group's size has a bound. */
const LONGEST_KEY = 48;

type GroupTotals = Omit<GroupCount, 'values'>;

/** The groups whose keys' hashes end in these bits. */
interface Partition {
  mask: number;
  bits: number;
}

function valuesOf(entry: Entry, by: FieldName[]): GroupCount['values'] {
  return by.map((field) => {
    const value = valueOf(entry, field) ?? null;
    return specOf(field).kind === 'time' ? Date.parse(String(value)) : value;
  });
}

function* matchesOf(
  log: Log,
  { filter, by }: StatsQuery,
  throwIfCancelled: () => void,
): Generator<Iterable<Entry>> {
  const matchesIn = matcherOf(log, filter, { low: 0, high: Infinity });
  for (const block of blocksToCount(log, filter)) {
    throwIfCancelled();
    const matches = matchesIn(block);
    if (!matches) continue;
    for (const batch of loadAll(log, sequencesIn(matches, block.start), { dictionaries: dictionariesOf(by) }))
      yield eachEntry(batch);
  }
}

/** Counts the groups of one partition. If they are too many, splits it and adds one half to `postponed`. */
function countPartition(
  matches: Iterable<Iterable<Entry>>,
  { by, bucketMs, limit, allOrNone }: StatsQuery,
  partition: Partition,
  postponed: Partition[],
  most: number,
): GroupTotals[] {
  const totalsByKey = new Map<string, GroupTotals>();
  let { mask } = partition;
  const isInPartition = (key: string): boolean =>
    mask === 0 || ((hashText(key) >>> 8) & mask) === partition.bits;
  for (const entries of matches) {
    for (const entry of entries) {
      const at = Date.parse(entry.timestamp);
      const time = bucketMs ? Math.floor(at / bucketMs) * bucketMs : 0;
      const json = JSON.stringify([time, valuesOf(entry, by)]);
      const key = json.length > LONGEST_KEY ? hash('sha256', json, 'base64') : json;
      if (!isInPartition(key)) continue;
      let totals = totalsByKey.get(key);
      if (!totals) totalsByKey.set(key, (totals = { time, count: 0, first: at, last: at, lastSequence: 0 }));
      totals.count++;
      totals.first = Math.min(totals.first, at);
      totals.last = Math.max(totals.last, at);
      totals.lastSequence = entry.sequence;
    }
    if (allOrNone && totalsByKey.size > limit) break;
    if (totalsByKey.size <= most) continue;
    postponed.push({ mask: mask * 2 + 1, bits: partition.bits + mask + 1 });
    mask = mask * 2 + 1;
    for (const key of totalsByKey.keys()) if (!isInPartition(key)) totalsByKey.delete(key);
  }
  return [...totalsByKey.values()];
}

/** Counts by any fields, from the entries themselves. */
export function countEntries(
  log: Log,
  query: StatsQuery,
  throwIfCancelled: () => void,
  most = MOST_GROUPS,
): Counts {
  const counts: Counts = { total: 0, groupCount: 0, groups: [] };
  let largest: GroupTotals[] = [];
  const partitions: Partition[] = [{ mask: 0, bits: 0 }];
  for (let partition; (partition = partitions.pop());) {
    const totalsByKey = countPartition(
      matchesOf(log, query, throwIfCancelled),
      query,
      partition,
      partitions,
      most,
    );
    if (query.allOrNone && counts.groupCount + totalsByKey.length > query.limit) return TOO_MANY_GROUPS;
    counts.total += totalsByKey.reduce((sum, totals) => sum + totals.count, 0);
    counts.groupCount += totalsByKey.length;
    largest = largest.concat(totalsByKey).sort(largestFirst).slice(0, query.limit);
  }
  // A group's values are those of its last entry.
  let characters = 0;
  for (const batch of loadAll(
    log,
    largest.map(({ lastSequence }) => lastSequence),
    { dictionaries: dictionariesOf(query.by) },
  )) {
    for (const entry of eachEntry(batch)) {
      const values = valuesOf(entry, query.by);
      counts.groups.push({ ...(largest[counts.groups.length] as GroupTotals), values });
      if ((characters += JSON.stringify(values).length) > LIMITS.statsBytes) return counts;
    }
  }
  return counts;
}

/** Counts on one snapshot. */
export function count(log: Log, query: StatsQuery): Counts {
  return countColumns(log, query, checkpoint) ?? countEntries(log, query, checkpoint);
}
