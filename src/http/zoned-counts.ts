import type { ScopedLogs } from '../access/scoped-logs.js';
import { invalid, type LogError } from '../entry/status.js';
import { bucketIndex, bucketStart } from '../formats/time/buckets.js';
import type { Zone } from '../formats/time/zone.js';
import { queryTimedOut } from '../log/logs.js';
import type { Counts, GroupCount, StatsQuery } from '../log/store.js';
import { TimeSlice } from '../runtime/time-slice.js';
import { countInRanges } from './count-ranges.js';

/** Nearly every zone is a whole number of hours or quarters from UTC. Before 1972 some were not. */
const PART_WIDTHS_MS = [3_600_000, 900_000, 1000];
function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

function sum(a: GroupCount, b: GroupCount): GroupCount {
  return {
    ...a,
    count: a.count + b.count,
    first: Math.min(a.first, b.first),
    last: Math.max(a.last, b.last),
    lastSequence: Math.max(a.lastSequence, b.lastSequence),
  };
}

function tooManyGroups(): LogError {
  return invalid('There are too many groups to count with bucketTz. Narrow the time range, or leave it out.');
}

/** Adds each part to its bucket's group. False if a part has entries of two buckets. */
function addParts(
  groups: Map<string, GroupCount>,
  parts: GroupCount[],
  widthMs: number,
  zone: Zone,
): boolean {
  for (const part of parts) {
    const index = bucketIndex(part.first, widthMs, zone);
    if (bucketIndex(part.last, widthMs, zone) !== index) return false;
    const key = JSON.stringify([index, part.values]);
    const group = groups.get(key);
    groups.set(key, group ? sum(group, part) : { ...part, time: bucketStart(index, widthMs, zone) });
  }
  return true;
}

/** Counts in buckets that follow a zone's clocks. A store knows only UTC, so it counts in shorter parts. */
export async function countInZone(
  logs: ScopedLogs,
  log: string,
  query: StatsQuery & { bucketMs: number },
  zone: Zone,
  signal: AbortSignal,
): Promise<Counts> {
  const { statsGroups, statsBytes, zonedGroups, queryMs } = logs.limits;
  const deadline = Date.now() + queryMs;
  const slice = new TimeSlice(signal);
  for (const partMs of PART_WIDTHS_MS) {
    const parts = {
      ...query,
      bucketMs: greatestCommonDivisor(query.bucketMs, partMs),
      limit: statsGroups,
      allOrNone: true,
    };
    const groups = new Map<string, GroupCount>();
    const progress = { total: 0, isAligned: true };
    await countInRanges(
      query.filter,
      () => logs.source(log).extent(),
      async (filter) => {
        if (!progress.isAligned) return true;
        if (Date.now() > deadline) throw queryTimedOut(queryMs);
        const counts = await logs.count(log, { ...parts, filter }, signal);
        if (counts.groups.length < counts.groupCount) return false;
        if (slice.isOver) await slice.next();
        progress.total += counts.total;
        progress.isAligned = addParts(groups, counts.groups, query.bucketMs, zone);
        let keyBytes = 0;
        for (const key of groups.keys()) keyBytes += key.length;
        if (groups.size > zonedGroups || keyBytes > statsBytes) throw tooManyGroups();
        return true;
      },
    );
    if (!progress.isAligned) continue;
    const largest = [...groups.values()].sort((a, b) => b.count - a.count || b.lastSequence - a.lastSequence);
    return { total: progress.total, groupCount: groups.size, groups: largest.slice(0, query.limit) };
  }
  throw tooManyGroups();
}
