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
          <span class="tag" title="Duplicates that the host merged">
            +{number(row.repeats)}
          </span>
        )}
        {row.acknowledged && <Done label={`Acknowledged${by}${at}`} />}
      </span>
    </>
  );
}

/** Draws only the rows in sight, and slides the window when the reader nears one of its edges. */
export function EntryTable({ window: rowWindow }: { window: RowWindow }): VNode {
  const { view, go, attempt } = useSession();
  const scroller = useRef<HTMLDivElement>(null);
  const { height } = useSize(scroller);
  const rowHeight = useMedia(PHONE) ? 52 : 28;
  const [scrollTop, setScrollTop] = useState(0);
  const [cursor, setCursor] = useState<number>();
  const { rows } = rowWindow;
  const indexOf = (sequence: number | undefined): number =>
    rows.findIndex((row) => row.sequence === sequence);

  function scrollTo(top: number): void {
    if (!scroller.current) return;
    // Setting it, even to what it is, would end a flick of the finger.
    if (scroller.current.scrollTop !== top) scroller.current.scrollTop = top;
    setScrollTop(scroller.current.scrollTop);
  }

  const first = Math.floor(scrollTop / rowHeight);
  const visibleRows = Math.ceil(height / rowHeight);

  /** The row that is being read: the one under the cursor if that is in sight, or else the first that is. */
  function heldIn(among: Row[], top: number): { index: number; isPointed: boolean } {
    const start = Math.floor(top / rowHeight);
    const pointed = among.slice(start, start + visibleRows).findIndex(({ sequence }) => sequence === cursor);
    return { index: start + Math.max(0, pointed), isPointed: pointed >= 0 };
  }

  // When rows come or go above the one that is being read, it stays where it is.
  const before = useRef({ rowWindow, rows });
  useLayoutEffect(() => {
    const top = scroller.current?.scrollTop ?? 0;
    const old = before.current;
    before.current = { rowWindow, rows };
    const { index, isPointed } = heldIn(old.rows, top);
    // At the top the table follows what is newest, but a backlog does not push away a row that was chosen.
    const isHeld = isPointed && old.rowWindow === rowWindow && old.rows[0]?.sequence === rows[0]?.sequence;
    if (rowWindow.isAtTop && !isHeld) return scrollTo(0);
    // If that row was removed, the next one is held in place instead.
    const places = new Map(rows.map(({ sequence }, place) => [sequence, place]));
    const was = old.rows.findIndex(({ sequence }, place) => place >= index && places.has(sequence));
    const is = places.get(old.rows[was]?.sequence ?? 0);
    if (is !== undefined) scrollTo(top + (is - was) * rowHeight);
  }, [rows]);
  useLayoutEffect(() => {
    if (view.entry) setCursor(Number(view.entry));
  }, [view.entry]);
  useLayoutEffect(() => {
    if (rowWindow.centre === undefined || !scroller.current) return;
    setCursor(rowWindow.centre);
    scrollTo((indexOf(rowWindow.centre) + 0.5) * rowHeight - scroller.current.clientHeight / 2);
    rowWindow.scrolled(scroller.current.scrollTop < 1);
  }, [rowWindow]);
  useLayoutEffect(() => {
    rowWindow.viewport = {
      first: rows[first],
      held: rows[heldIn(rows, scrollTop).index],
      below: rows[first + visibleRows],
    };
  });

  useEffect(() => {
    const at = (scroller.current?.scrollTop ?? 0) / rowHeight;
    if (rowWindow.hasOlder && at + visibleRows > rows.length - LOW_WATER)
      void attempt(() => rowWindow.extend('older'));
    else if (rowWindow.hasNewer && at < LOW_WATER) void attempt(() => rowWindow.extend('newer'));
  }, [first, visibleRows, rows, rowWindow.hasNewer]);

  function point(index: number): void {
    const bounded = Math.max(0, Math.min(rowWindow.rows.length - 1, index));
    const { sequence } = rowWindow.rows[bounded] ?? {};
    const top = scroller.current?.scrollTop ?? 0;
    setCursor(sequence);
    scrollTo(Math.min(bounded * rowHeight, Math.max(top, (bounded + 1) * rowHeight - height)));
    scroller.current?.parentElement?.focus();
    if (view.entry) go({ entry: String(sequence) }, 'replace');
  }
  const step = (by: number) => (): void => point(indexOf(cursor) < 0 ? first : indexOf(cursor) + by);
  const jump = (end: 'newest' | 'oldest') => (): void =>
    void attempt(async () => {
      await rowWindow.jump(end);
      // The new rows must be drawn before the scroller can reach them.
      requestAnimationFrame(() => point(end === 'newest' ? 0 : Infinity));
    });
  useKeys({ j: step(1), k: step(-1) });
  const keys: Record<string, () => void> = {
    ...{
      ArrowDown: step(1),
      ArrowUp: step(-1),
      PageDown: step(visibleRows - 1),
      PageUp: step(1 - visibleRows),
    },
    ...{ Home: jump('newest'), End: jump('oldest') },
    Enter: () => indexOf(cursor) >= 0 && go({ entry: String(cursor) }),
  };

  const start = Math.max(0, first - OVERSCAN);
  const drawn = rows.slice(start, first + visibleRows + OVERSCAN);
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
            rowWindow.scrolled(currentTarget.scrollTop < 1);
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
                data-centre={row.sequence === rowWindow.centre}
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
      {rowWindow.backdated > 0 && (
        <div class="footnote">
          <p>{counted(rowWindow.backdated)} arrived with an earlier time, further down.</p>
          <Link to={{ order: 'sequence' }}>Go by arrival</Link>
        </div>
      )}
      {(rowWindow.unseen > 0 || rowWindow.hasNewer || first > visibleRows) && !rowWindow.isAtTop && (
        <button class="primary newest" onClick={jump('newest')}>
          <Icon name="up" /> {rowWindow.unseen > 0 ? `${number(rowWindow.unseen)} new` : 'Newest'}
        </button>
      )}
    </div>
  );
}
