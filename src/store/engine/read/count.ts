import { hash } from 'node:crypto';
import { eachEntry } from '../../../entry/batch.js';
import type { Entry } from '../../../entry/entry.js';
import { specOf, type FieldName } from '../../../entry/fields.js';
import { LIMITS } from '../../../entry/limits.js';
import { LogError } from '../../../entry/status.js';
import type { Counts, GroupCount, StatsQuery } from '../../../log/store.js';
import { valueOf } from '../../../match/evaluate.js';
import { blocksDuring } from '../../blocks/block.js';
import { hashText } from '../../blocks/bloom.js';
import { countColumns, largestFirst } from '../../blocks/count-columns.js';
import { sequencesIn } from '../../blocks/mask.js';
import { matcherOf } from '../../blocks/selectors.js';
import { timeSpanOf } from '../../contract.js';
import type { Log } from '../log.js';
import { loadAll } from './load.js';
import { dictionariesOf } from './scan.js';

/** Past this many groups, half of them are left for another pass over the log. */
const MOST_GROUPS = 300_000;
/** A longer key is replaced by its digest, so that a group's size has a bound. */
const LONGEST_KEY = 48;

type Tally = Omit<GroupCount, 'values'>;

/** The groups whose keys' hashes end in these bits. */
interface Share {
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
  checkWanted: () => void,
): Generator<Iterable<Entry>> {
  const matchesIn = matcherOf(log, filter, { low: 0, high: Infinity });
  for (const block of blocksDuring(log, timeSpanOf(filter))) {
    checkWanted();
    const matches = matchesIn(block);
    if (!matches) continue;
    for (const batch of loadAll(log, sequencesIn(matches, block.start), { dictionaries: dictionariesOf(by) }))
      yield eachEntry(batch);
  }
}

/** Counts one share. What it has no room for, it adds to `postponed`. */
function countShare(
  matches: Iterable<Iterable<Entry>>,
  { by, bucketMs }: StatsQuery,
  share: Share,
  postponed: Share[],
  most: number,
): Tally[] {
  const tallies = new Map<string, Tally>();
  let { mask } = share;
  const isShared = (key: string): boolean => mask === 0 || ((hashText(key) >>> 8) & mask) === share.bits;
  for (const entries of matches) {
    for (const entry of entries) {
      const at = Date.parse(entry.timestamp);
      const time = bucketMs ? Math.floor(at / bucketMs) * bucketMs : 0;
      const json = JSON.stringify([time, valuesOf(entry, by)]);
      const key = json.length > LONGEST_KEY ? hash('sha256', json, 'base64') : json;
      if (!isShared(key)) continue;
      let tally = tallies.get(key);
      if (!tally) tallies.set(key, (tally = { time, count: 0, first: at, last: at, lastSequence: 0 }));
      tally.count++;
      tally.first = Math.min(tally.first, at);
      tally.last = Math.max(tally.last, at);
      tally.lastSequence = entry.sequence;
    }
    if (tallies.size <= most) continue;
    postponed.push({ mask: mask * 2 + 1, bits: share.bits + mask + 1 });
    mask = mask * 2 + 1;
    for (const key of tallies.keys()) if (!isShared(key)) tallies.delete(key);
  }
  return [...tallies.values()];
}

/** Counts by any fields, from the entries themselves. */
export function countEntries(
  log: Log,
  query: StatsQuery,
  checkWanted: () => void,
  most = MOST_GROUPS,
): Counts {
  const counts: Counts = { total: 0, groupCount: 0, groups: [] };
  let largest: Tally[] = [];
  const shares: Share[] = [{ mask: 0, bits: 0 }];
  for (let share; (share = shares.pop());) {
    const tallies = countShare(matchesOf(log, query, checkWanted), query, share, shares, most);
    counts.total += tallies.reduce((sum, tally) => sum + tally.count, 0);
    counts.groupCount += tallies.length;
    largest = largest.concat(tallies).sort(largestFirst).slice(0, query.limit);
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
      counts.groups.push({ ...(largest[counts.groups.length] as Tally), values });
      if ((characters += JSON.stringify(values).length) > LIMITS.statsBytes) return counts;
    }
  }
  return counts;
}

/** Counts on one snapshot. Another thread stops it by setting `cancelled[0]`. */
export function count(log: Log, query: StatsQuery, cancelled: Int32Array): Counts {
  function checkWanted(): void {
    if (Atomics.load(cancelled, 0)) throw new LogError('EAGAIN', 'The count was cancelled.');
  }
  checkWanted();
  return countColumns(log, query, checkWanted) ?? countEntries(log, query, checkWanted);
}
