import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { PHONE, useKeys, useMedia, useSize } from '../hooks.js';
import type { Row, RowWindow } from './row-window.js';
import { useSession } from '../session.js';
import { aheadOfReceipt } from '../time.js';
import { counted, number } from '../words.js';
import { Icon, Link } from '../parts/controls.js';
import { Done, HeadRow, SOURCE_COLUMNS, SourceCells } from './row-cells.js';

const COLUMNS = { time: 'Time', ...SOURCE_COLUMNS };
/** Rows drawn beyond each edge of the screen. */
const OVERSCAN = 12;
/** The next page is fetched when this few rows are left. */
const LOW_WATER = 60;

function Cells({ row }: { row: Row }): VNode {
  const { zone } = useSession();
  const time = useMemo(() => zone.format(row.timestamp), [row.timestamp, zone]);
  // A narrow table has room for the year or the seconds. The year matters more unless it is this one.
  const isThisYear = time.startsWith(String(new Date().getFullYear()));
  const warning = aheadOfReceipt(row);
  const by = row.acknowledgedBy ? ` by ${row.acknowledgedBy}` : '';
  const at = row.acknowledgedAt ? ` on ${zone.format(row.acknowledgedAt)}` : '';
  return (
    <>
      <span role="gridcell" class="time">
        <span class={isThisYear ? 'spare' : undefined}>{time.slice(0, 5)}</span>
        {time.slice(5, -3)}
        <span class={isThisYear ? undefined : 'spare'}>{time.slice(-3)}</span>
      </span>
      <SourceCells of={row} role="gridcell" />
      <span role="gridcell" class="description">
        {warning && (
          <span class="tag ahead" title={warning}>
            <Icon name="clock" /> clock ahead
          </span>
        )}
        <span class="clipped" title={row.summary}>
          {row.summary ?? row.headline}
          {row.summary && <span class="muted"> · {row.headline}</span>}
        </span>
        {row.repeats !== undefined && (
          <span class="tag" title="Duplicates that the host folded">
            +{number(row.repeats)}
          </span>
        )}
        {row.acknowledged && <Done label={`Acknowledged${by}${at}`} />}
      </span>
    </>
  );
}

/** Draws only the rows in sight, and slides the window when the reader nears one of its edges. */
export function EntryTable({ window: kept }: { window: RowWindow }): VNode {
  const { view, go, attempt } = useSession();
  const scroller = useRef<HTMLDivElement>(null);
  const { height } = useSize(scroller);
  const rowHeight = useMedia(PHONE) ? 52 : 28;
  const [scrollTop, setScrollTop] = useState(0);
  const [cursor, setCursor] = useState<number>();
  const { rows } = kept;
  const indexOf = (sequence: number | undefined): number =>
    rows.findIndex((row) => row.sequence === sequence);

  function scrollTo(top: number): void {
    if (!scroller.current) return;
    // Setting it, even to what it is, would end a flick of the finger.
    if (scroller.current.scrollTop !== top) scroller.current.scrollTop = top;
    setScrollTop(scroller.current.scrollTop);
  }

  const first = Math.floor(scrollTop / rowHeight);
  const inSight = Math.ceil(height / rowHeight);

  /** The row that is being read: the one under the cursor if that is in sight, or else the first that is. */
  function heldIn(among: Row[], top: number): { index: number; isPointed: boolean } {
    const start = Math.floor(top / rowHeight);
    const pointed = among.slice(start, start + inSight).findIndex(({ sequence }) => sequence === cursor);
    return { index: start + Math.max(0, pointed), isPointed: pointed >= 0 };
  }

  // When rows come or go above the one that is being read, it stays where it is.
  const before = useRef({ kept, rows });
  useLayoutEffect(() => {
    const top = scroller.current?.scrollTop ?? 0;
    const old = before.current;
    before.current = { kept, rows };
    const { index, isPointed } = heldIn(old.rows, top);
    // At the top the table follows what is newest, but a backlog does not push away a row that was chosen.
    const isHeld = isPointed && old.kept === kept && old.rows[0]?.sequence === rows[0]?.sequence;
    if (kept.isAtTop && !isHeld) return scrollTo(0);
    // If that row has gone, its neighbour stands in for it.
    const places = new Map(rows.map(({ sequence }, place) => [sequence, place]));
    const was = old.rows.findIndex(({ sequence }, place) => place >= index && places.has(sequence));
    const is = places.get(old.rows[was]?.sequence ?? 0);
    if (is !== undefined) scrollTo(top + (is - was) * rowHeight);
  }, [rows]);
  useLayoutEffect(() => {
    if (view.entry) setCursor(Number(view.entry));
  }, [view.entry]);
  useLayoutEffect(() => {
    if (kept.centre === undefined || !scroller.current) return;
    setCursor(kept.centre);
    scrollTo((indexOf(kept.centre) + 0.5) * rowHeight - scroller.current.clientHeight / 2);
    kept.scrolled(scroller.current.scrollTop < 1);
  }, [kept]);
  useLayoutEffect(() => {
    kept.sight = {
      first: rows[first],
      held: rows[heldIn(rows, scrollTop).index],
      below: rows[first + inSight],
    };
  });

  useEffect(() => {
    const at = (scroller.current?.scrollTop ?? 0) / rowHeight;
    if (kept.hasOlder && at + inSight > rows.length - LOW_WATER) attempt(() => kept.extend('older'));
    else if (kept.hasNewer && at < LOW_WATER) attempt(() => kept.extend('newer'));
  }, [first, inSight, rows, kept.hasNewer]);

  function point(index: number): void {
    const bounded = Math.max(0, Math.min(kept.rows.length - 1, index));
    const { sequence } = kept.rows[bounded] ?? {};
    const top = scroller.current?.scrollTop ?? 0;
    setCursor(sequence);
    scrollTo(Math.min(bounded * rowHeight, Math.max(top, (bounded + 1) * rowHeight - height)));
    scroller.current?.parentElement?.focus();
    if (view.entry) go({ entry: String(sequence) }, 'replace');
  }
  const step = (by: number) => (): void => point(indexOf(cursor) < 0 ? first : indexOf(cursor) + by);
  const jump = (end: 'newest' | 'oldest') => (): void =>
    attempt(async () => {
      await kept.jump(end);
      // The new rows must be drawn before the scroller can reach them.
      requestAnimationFrame(() => point(end === 'newest' ? 0 : Infinity));
    });
  useKeys({ j: step(1), k: step(-1) });
  const keys: Record<string, () => void> = {
    ...{ ArrowDown: step(1), ArrowUp: step(-1), PageDown: step(inSight - 1), PageUp: step(1 - inSight) },
    ...{ Home: jump('newest'), End: jump('oldest') },
    Enter: () => indexOf(cursor) >= 0 && go({ entry: String(cursor) }),
  };

  const start = Math.max(0, first - OVERSCAN);
  const drawn = rows.slice(start, first + inSight + OVERSCAN);
  return (
    <div class="table">
      <div
        class="grid entries"
        role="grid"
        aria-label="Entries"
        aria-rowcount={-1}
        aria-activedescendant={
          drawn.some((row) => row.sequence === cursor) ? `row-${cursor ?? ''}` : undefined
        }
        tabIndex={0}
        onKeyDown={(event) => {
          const action = keys[event.key];
          if (action) event.preventDefault();
          action?.();
        }}
      >
        <HeadRow columns={COLUMNS} />
        <div
          class="scroller"
          role="rowgroup"
          tabIndex={-1}
          ref={scroller}
          onScroll={({ currentTarget }) => {
            kept.scrolled(currentTarget.scrollTop < 1);
            setScrollTop(currentTarget.scrollTop);
          }}
        >
          <div role="presentation" style={{ height: rows.length * rowHeight, paddingTop: start * rowHeight }}>
            {drawn.map((row) => (
              <div
                key={row.sequence}
                id={`row-${row.sequence}`}
                class="row"
                role="row"
                style={{ height: rowHeight }}
                aria-selected={String(row.sequence) === view.entry}
                data-centre={row.sequence === kept.centre}
                data-cursor={row.sequence === cursor}
                data-acknowledged={row.acknowledged}
                onClick={() => go({ entry: String(row.sequence) }, view.entry ? 'replace' : undefined)}
              >
                <Cells row={row} />
              </div>
            ))}
          </div>
        </div>
      </div>
      {kept.backdated > 0 && (
        <div class="footnote">
          <p>{counted(kept.backdated)} arrived with an earlier time, further down.</p>
          <Link to={{ order: 'sequence' }}>Go by arrival</Link>
        </div>
      )}
      {(kept.unseen > 0 || kept.hasNewer || first > inSight) && !kept.isAtTop && (
        <button class="primary newest" onClick={jump('newest')}>
          <Icon name="up" /> {kept.unseen > 0 ? `${number(kept.unseen)} new` : 'Newest'}
        </button>
      )}
    </div>
  );
}
