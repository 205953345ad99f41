import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Bars } from './buckets.js';
import { loadChart, type Bounds, type Chart } from './load-chart.js';
import { PHONE, useMedia, useSize } from '../hooks.js';
import { AXIS_WIDTH, drawBars } from './plot.js';
import { useEntryQuery } from '../service/load.js';
import { useSession } from '../session.js';
import { boundOf, dayPattern, instantText, rangeAround } from '../time.js';
import { counted, number } from '../words.js';
import { Failure, Link, SeverityMark } from '../parts/controls.js';

function Readout({ bars, from, to }: { bars: Bars; from: number; to: number }): VNode {
  const { zone } = useSession();
  const start = bars.times[from] ?? 0;
  const pattern = `${dayPattern(start)}, HH:mm${bars.bucket.ms < 60_000 ? ':ss' : ''}`;
  const sums = bars.series.map(({ severity, counts }) => ({
    severity,
    count: counts.slice(from, to + 1).reduce((sum, count) => sum + count, 0),
  }));
  return (
    <div class="readout" data-side={from > bars.times.length / 2 ? 'left' : 'right'}>
      <strong>
        {zone.format(start, pattern)} – {zone.format(bars.times[to + 1] ?? bars.end, pattern)}
      </strong>
      {sums
        .filter(({ count }) => count > 0)
        .map(({ severity, count }) => (
          <span key={severity}>
            <SeverityMark severity={severity} /> {number(count)}
          </span>
        ))}
    </div>
  );
}

/** Lies over the bars. It takes pointer events, which uPlot's own cursor does not, so a finger can drag too. */
function Brush({ bars }: { bars: Bars }): VNode {
  const { go } = useSession();
  const [at, setAt] = useState<number>();
  const [anchor, setAnchor] = useState<number>();
  const { times, end } = bars;
  const spanTo = (index: number): [number, number] => [
    Math.min(anchor ?? index, index),
    Math.max(anchor ?? index, index),
  ];

  function indexAt({ clientX, currentTarget }: PointerEvent): number {
    const { left, width } = (currentTarget as HTMLElement).getBoundingClientRect();
    return Math.max(0, Math.min(times.length - 1, Math.floor(((clientX - left) / width) * times.length)));
  }
  function clear(): void {
    setAt(undefined);
    setAnchor(undefined);
  }
  function zoom(event: PointerEvent): void {
    if (anchor === undefined) return;
    const [from, to] = spanTo(indexAt(event));
    clear();
    go({ since: instantText(times[from] ?? 0), until: instantText(times[to + 1] ?? end) });
  }

  const span = at === undefined ? undefined : spanTo(at);
  const share = (count: number): string => `${(100 * count) / times.length}%`;
  return (
    <div
      class="brush"
      style={{ left: AXIS_WIDTH }}
      onPointerDown={(event) => {
        if (event.button !== 0) return;
        event.currentTarget.setPointerCapture(event.pointerId);
        setAnchor(indexAt(event));
      }}
      onPointerMove={(event) => setAt(indexAt(event))}
      onPointerUp={zoom}
      onPointerLeave={clear}
      onPointerCancel={clear}
    >
      {span && (
        <div class="span" style={{ left: share(span[0]), width: share(span[1] - span[0] + 1) }}>
          <Readout bars={bars} from={span[0]} to={span[1]} />
        </div>
      )}
    </div>
  );
}

/** Names the entries that the bars leave out, and leads to them. */
function Outliers({ earlier, later }: Chart): VNode | null {
  const { zone } = useSession();
  if (!earlier && !later) return null;
  const day = (ms: number): string => zone.format(ms, 'LLL d yyyy');
  return (
    <p class="outliers muted">
      Too far off to draw:
      {earlier && (
        <Link to={{ until: instantText(earlier.nearest + 1000) }}>
          {counted(earlier.count)} dated {day(earlier.nearest)}
          {earlier.count > 1 && ' or earlier'}
        </Link>
      )}
      {later && (
        <Link to={{ since: instantText(later.nearest) }}>
          {counted(later.count)} dated {day(later.nearest)}
          {later.count > 1 && ' or later'}
        </Link>
      )}
    </p>
  );
}

export function Histogram({ isDark }: { isDark: boolean }): VNode {
  const { view, go, zone, filter } = useSession();
  const canvas = useRef<HTMLDivElement>(null);
  const size = useSize(canvas);
  const mostBars = useMedia(PHONE) ? 60 : 130;

  const bounds = (): Bounds => ({
    since: boundOf(view.since, zone),
    until: boundOf(view.until, zone),
    now: Date.now(),
  });
  const { value: chart, error } = useEntryQuery(
    filter,
    (client, query) => loadChart(client, query, bounds(), mostBars, zone),
    zone,
  );
  const bars = chart?.bars;
  const { since, until } = bounds();

  useEffect(() => {
    if (!bars || !canvas.current || size.width === 0) return;
    const plot = drawBars(canvas.current, bars, zone);
    return () => plot.destroy();
  }, [bars, size, zone, isDark]);

  return (
    <section class="histogram" aria-label="Entries over time">
      <header>
        <h2>Entries over time</h2>
        {bars && <span class="muted hint">{bars.bucket.name} bars · drag to zoom</span>}
        {since !== undefined && until !== undefined && (
          <Link to={{ ...rangeAround((since + until) / 2, (until - since) * 1.5), around: view.around }}>
            Zoom out
          </Link>
        )}
        {view.until && (
          <button class="link" onClick={() => go({ since: '', until: '' })}>
            Reset zoom
          </button>
        )}
        <span class="legend">
          {bars?.series.map(({ severity }) => (
            <SeverityMark key={severity} severity={severity} />
          ))}
        </span>
      </header>
      {error !== undefined && <Failure error={error} />}
      <div class="plot">
        <div ref={canvas} role="img" aria-label="Entries over time, stacked by severity" />
        {bars && <Brush bars={bars} />}
      </div>
      {chart && <Outliers {...chart} />}
    </section>
  );
}
