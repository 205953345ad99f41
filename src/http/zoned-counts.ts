import { invalid } from '../entry/status.js';
import { bucketIndex, bucketStart } from '../formats/time/buckets.js';
import type { Zone } from '../formats/time/zone.js';
import type { Counts, GroupCount, StatsQuery } from '../log/store.js';

/** Nearly every zone is a whole number of hours or quarters from UTC. Before 1972 some were not. */
const PART_WIDTHS_MS = [3_600_000, 900_000, 1000];
/** Bounds the memory of one count: 30 months of hours, by severity. */
const MAX_PARTS = 200_000;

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

/** Adds up the parts of each bucket. Undefined if a part has entries of two buckets. */
function merge(parts: GroupCount[], widthMs: number, zone: Zone): GroupCount[] | undefined {
  const groups = new Map<string, GroupCount>();
  for (const part of parts) {
    const index = bucketIndex(part.first, widthMs, zone);
    if (bucketIndex(part.last, widthMs, zone) !== index) return undefined;
    const key = JSON.stringify([index, part.values]);
    const group = groups.get(key);
    groups.set(key, group ? sum(group, part) : { ...part, time: bucketStart(index, widthMs, zone) });
  }
  return [...groups.values()];
}

/** Counts in buckets that follow a zone's clocks. A store knows only UTC, so it counts in shorter parts. */
export async function countInZone(
  count: (query: StatsQuery) => Promise<Counts>,
  query: StatsQuery & { bucketMs: number },
  zone: Zone,
): Promise<Counts> {
  for (const partMs of PART_WIDTHS_MS) {
    const bucketMs = greatestCommonDivisor(query.bucketMs, partMs);
    const { total, groups: parts, groupCount } = await count({ ...query, bucketMs, limit: MAX_PARTS });
    if (parts.length < groupCount) break;
    const groups = merge(parts, query.bucketMs, zone);
    if (!groups) continue;
    groups.sort((a, b) => b.count - a.count || b.lastSequence - a.lastSequence);
    return { total, groupCount: groups.length, groups: groups.slice(0, query.limit) };
  }
  throw invalid('There are too many groups to count with bucketTz. Narrow the time range, or leave it out.');
}
