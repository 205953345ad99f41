import type { Client, StatsQuery } from '../../client/index.js';
import { DAY_MS } from '../../formats/time/offsets.js';
import { UTC } from '../../formats/time/zone.js';
import type { StatsGroup } from '../../log/stats.js';
import { barsOf, bucketFor, type Bars } from './buckets.js';
import { CLOCK_SLACK_MS, instantText, type ShownZone } from '../time.js';

const SHORTEST_SPAN_MS = 60_000;
/** A gap between entries that is shorter than this never makes outliers. */
const SHORTEST_GAP_MS = 366 * DAY_MS;
/** A clock that was never set starts in 1970, and may run for years. */
const UNSET_BEFORE = Date.UTC(1980, 0);
/** Buckets in the count that looks for gaps. */
const SURVEY_BUCKETS = 5000;
/** Entries dated in the future are drawn if they stretch the chart by no more than this. */
const FUTURE_SHARE = 0.25;

/** The widths of bar that follow the zone's clocks. Shorter ones fit any zone, and longer ones span years. */
const ZONED_MS = { from: 2 * 3_600_000, to: 7 * DAY_MS };

/** Entries that lie too far from the rest to be drawn. `nearest` is the timestamp that is closest to the chart. */
export interface Outliers {
  count: number;
  nearest: number;
}

export interface Chart {
  bars: Bars;
  earlier: Outliers | undefined;
  later: Outliers | undefined;
}

export interface Bounds {
  since: number | undefined;
  until: number | undefined;
  now: number;
}

const countOf = (groups: StatsGroup[]): number => groups.reduce((sum, { count }) => sum + count, 0);

/** How many of the buckets, oldest first, lie before a gap that would flatten the rest. */
function bucketsBeforeGap(buckets: StatsGroup[]): number {
  const end = Date.parse(buckets.at(-1)?.last ?? '');
  const total = countOf(buckets);
  let before = total;
  for (const [index, bucket] of [...buckets.entries()].reverse()) {
    before -= bucket.count;
    const [from, to] = [Date.parse(buckets[index - 1]?.last ?? bucket.first), Date.parse(bucket.first)];
    const isGap = to - from > Math.max(SHORTEST_GAP_MS, end - to);
    // An old listing that makes up most of the log is what the reader came to see.
    if (isGap && (before <= total / 2 || from < UNSET_BEFORE)) return index;
  }
  return 0;
}

/** Counts entries over time. At an end that the reader left open, a wrong clock does not set the scale. */
export async function loadChart(
  client: Client,
  query: StatsQuery,
  { since, until, now }: Bounds,
  mostBars: number,
  zone?: ShownZone,
): Promise<Chart | undefined> {
  async function count(conditions: string[], more: StatsQuery = {}): Promise<StatsGroup[]> {
    return (await client.stats({ ...query, ...more, match: [query.match ?? [], conditions].flat() })).groups;
  }
  const dated = (operator: string, ms: number): string => `timestamp ${operator} "${instantText(ms)}"`;
  const [all] = await count([]);
  if (!all) return undefined;
  let [first, last] = [Date.parse(all.first), Date.parse(all.last)];
  let earlier: Outliers | undefined;
  let later: Outliers | undefined;

  const present = now + CLOCK_SLACK_MS;
  const hasFuture = until === undefined && first <= present && last > present;
  if (hasFuture || (since === undefined && last - first > SHORTEST_GAP_MS)) {
    const bucket = bucketFor((hasFuture ? present : last) - first, SURVEY_BUCKETS).name;
    const [buckets, [future]] = await Promise.all([
      count(hasFuture ? [dated('<=', present)] : [], { bucket }),
      hasFuture ? count([dated('>', present)]) : [],
    ]);
    const outliers = buckets.splice(0, since === undefined ? bucketsBeforeGap(buckets) : 0);
    const nearest = outliers.at(-1)?.last;
    if (nearest) earlier = { count: countOf(outliers), nearest: Date.parse(nearest) };
    first = Date.parse(buckets[0]?.first ?? all.first);
    if (future && last - now > (now - (since ?? first)) * FUTURE_SHARE) {
      later = { count: future.count, nearest: Date.parse(future.first) };
      last = Date.parse(buckets.at(-1)?.last ?? all.first);
    }
  }

  const end = until === undefined ? Math.max(last, since === undefined ? -Infinity : now) : until - 1;
  const start = since ?? Math.min(first, end - SHORTEST_SPAN_MS);
  const bucket = bucketFor(end - start, mostBars);
  const drawn = [...(earlier ? [dated('>=', first)] : []), ...(later ? [dated('<=', present)] : [])];
  const zoned =
    bucket.ms >= ZONED_MS.from && bucket.ms <= ZONED_MS.to && zone?.parameter !== 'UTC' ? zone : undefined;
  const groups = await count(drawn, { by: 'severity', bucket: bucket.name, bucketTz: zoned?.parameter });
  return { bars: barsOf(groups, bucket, start, end, zoned?.zone ?? UTC), earlier, later };
}
