import { SEVERITIES, type Severity } from '../../entry/severity.js';
import { bucketIndex, bucketStart } from '../../formats/time/buckets.js';
import { parseDuration } from '../../formats/time/instant.js';
import type { Zone } from '../../formats/time/zone.js';
import type { StatsGroup } from '../../log/stats.js';

const WIDTHS = '1s 2s 5s 10s 30s 1m 2m 5m 10m 15m 30m 1h 2h 3h 6h 12h 1d 2d 4d 7d 14d 30d'.split(' ');
const YEAR_MS = 365 * 86_400_000;

export interface Bucket {
  /** As `bucket=` takes it. */
  name: string;
  ms: number;
}

/** The narrowest round width that covers the span in at most `most` bars. */
export function bucketFor(spanMs: number, most: number): Bucket {
  const years = Math.ceil(spanMs / most / YEAR_MS);
  const round = WIDTHS.map((name) => ({ name, ms: parseDuration(name) ?? 0 }));
  return round.find(({ ms }) => spanMs / ms <= most) ?? { name: `${years * 365}d`, ms: years * YEAR_MS };
}

export interface Bars {
  bucket: Bucket;
  /** The start of each bar. A day on which the clocks change is longer or shorter than the others. */
  times: number[];
  /** The end of the last bar. */
  end: number;
  /** The severities that occur, worst first, each with a count for every bar. */
  series: { severity: Severity; counts: number[] }[];
}

export function barsOf(groups: StatsGroup[], bucket: Bucket, first: number, last: number, zone: Zone): Bars {
  const base = bucketIndex(first, bucket.ms, zone);
  const indexOf = (time: number): number => bucketIndex(time, bucket.ms, zone) - base;
  const startOf = (index: number): number => bucketStart(base + index, bucket.ms, zone);
  const times = Array.from({ length: indexOf(last) + 1 }, (_, index) => startOf(index));
  const series = SEVERITIES.flatMap((severity) => {
    const own = groups.filter(({ key }) => key.severity === severity);
    const byIndex = new Map(own.map((group) => [indexOf(Date.parse(group.first)), group.count]));
    return own.length > 0 ? [{ severity, counts: times.map((_, index) => byIndex.get(index) ?? 0) }] : [];
  });
  return { bucket, times, end: startOf(times.length), series };
}
