import uPlot from 'uplot';
import { DAY_MS } from '../../formats/time/offsets.js';
import { bucketFor, type Bars } from './buckets.js';
import { dayPattern, type ShownZone } from '../time.js';
import { roughly } from '../words.js';

/** The room left of the bars, for the counts. */
export const AXIS_WIDTH = 40;
const TICK_SPACE = 96;

/** Ticks fall on round times of the zone's clocks. */
function timeTicks(
  start: number,
  end: number,
  width: number,
  { zone, format }: ShownZone,
): Map<number, string> {
  const step = bucketFor(end - start, Math.max(2, width / TICK_SPACE)).ms;
  const offset = (time: number): number => zone.offset(time) * 60_000;
  const ticks = new Map<number, string>();
  for (let wall = Math.ceil((start + offset(start)) / step) * step; wall < end + offset(end); wall += step) {
    const time = wall - offset(wall - offset(wall));
    const clock = step < 60_000 ? 'HH:mm:ss' : 'HH:mm';

    ticks.set(time, format(time, wall % DAY_MS === 0 ? dayPattern(time) : clock));
  }
  return ticks;
}

/** Zero, and one to three round counts. */
function countTicks(tallest: number): number[] {
  const power = 10 ** Math.floor(Math.log10(tallest));
  const step =
    [0.5, 1, 2, 5].map((lead) => Math.ceil(lead * power)).find((size) => tallest / size < 4) ?? power;
  return [0, 1, 2, 3].map((index) => index * step).filter((count) => count <= tallest);
}

/** Draws stacked bars to fill `parent`, with the worst severity on the baseline, where it is easiest to compare. */
export function drawBars(parent: HTMLElement, { bucket, times, series }: Bars, zone: ShownZone): uPlot {
  const style = getComputedStyle(parent);
  const colour = (name: string): string => style.getPropertyValue(`--${name}`);
  const { clientWidth: width, clientHeight: height } = parent;
  const start = times[0] ?? 0;
  const end = start + times.length * bucket.ms;
  const ticks = timeTicks(start, end, width, zone);

  let heights = times.map(() => 0);
  const layers = series.map(({ severity, counts }) => {
    heights = heights.map((below, index) => below + (counts[index] ?? 0));
    return { severity, heights };
  });
  // Each layer is painted over the taller ones. One entry among thousands must still show.
  const tallest = Math.max(1, ...heights);
  const visible = (value: number): number | null => (value ? Math.max(value, (tallest * 2) / height) : null);
  layers.reverse();

  const axis = { stroke: colour('muted'), font: `11px ${style.fontFamily}`, ticks: { show: false }, gap: 4 };
  const options: uPlot.Options = {
    ...{ width, height, padding: [8, 0, 0, 0] },
    ...{ legend: { show: false }, cursor: { show: false } },
    scales: { x: { time: false, range: [start, end] }, y: { range: [0, tallest] } },
    axes: [
      { ...axis, size: 20, grid: { show: false }, splits: [...ticks.keys()], values: [...ticks.values()] },
      {
        ...axis,
        size: AXIS_WIDTH,
        splits: countTicks(tallest),
        grid: { stroke: colour('line'), width: 1 },
        values: (_plot, splits) => splits.map(roughly),
      },
    ],
    series: [
      {},
      ...layers.map(({ severity }) => ({
        fill: colour(severity),
        width: 0,
        points: { show: false },
        paths: uPlot.paths.bars?.({ size: [0.82, Infinity] }),
      })),
    ],
  };
  const middles = times.map((_, index) => start + (index + 0.5) * bucket.ms);
  return new uPlot(options, [middles, ...layers.map((layer) => layer.heights.map(visible))], parent);
}
