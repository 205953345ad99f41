import type { Entry } from '../../entry/entry.js';
import type { Direction, Order } from '../../log/store.js';
import { newestFirst, type Position, type PageRequest } from './row-order.js';
import { headline } from '../words.js';

const PAGE_ROWS = 200;
export const MAX_ROWS = 1000;

/** What the table shows of an entry. The rest can be large, and is not kept. */
export type Row = Position &
  Pick<Entry, 'receivedAt' | 'severity' | 'node' | 'resource' | 'label' | 'identifier'> &
  Pick<Entry, 'acknowledged' | 'acknowledgedBy' | 'acknowledgedAt'> & {
    headline: string;
    summary: string | undefined;
    repeats: number | undefined;
  };

const COPIED = [
  ...([
    'sequence',
    'timestamp',
    'receivedAt',
    'severity',
    'node',
    'resource',
    'label',
    'identifier',
  ] as const),
  ...(['acknowledged', 'acknowledgedBy', 'acknowledgedAt'] as const),
];

/** All that a row is made from, for `fields=`. */
export const ROW_FIELDS = [...COPIED, 'description', 'decoded', 'duplicates'].join();

function rowOf(entry: Entry): Row {
  const copied = Object.fromEntries(COPIED.map((field) => [field, entry[field]]));
  return {
    ...(copied as Pick<Entry, (typeof COPIED)[number]>),
    headline: headline(entry),
    summary: entry.decoded?.summary,
    repeats: entry.duplicates?.count,
  };
}

type ReadPage = (request: PageRequest) => Promise<{ entries: Entry[]; hasMore: boolean; hint?: string }>;

interface RowPage {
  /** Newest first. */
  rows: Row[];
  hasMore: boolean;
}

/** Collects the live entries that arrive or are removed while a page is loading. */
type Listener = (arrived: Row[], gone: number[]) => void;

/**
 * A bounded, unbroken range of the matching entries, newest first, that slides as the reader scrolls.
 * Pages hold only entries up to `maxSequence`, and the live stream only later ones, so none is
 * missed or repeated. A live entry that belongs outside the range is left to a later page.
 */
export class RowWindow {
  rows: Row[] = [];
  hasOlder = false;
  hasNewer = false;
  /** Whether the reader is at the newest entry, and so should be kept there. */
  isAtTop = true;
  /** The first row on the screen, the one that is being read, and the first below the screen. */
  viewport: { first?: Position; held?: Position; below?: Position } = {};
  /** Live entries that took their place above the screen while the reader was away from the top. */
  unseen = 0;
  /** Live entries whose timestamp put them below the screen. */
  backdated = 0;
  /** The entry that the range was started around. */
  centre: number | undefined;
  /** Why nothing matches, if the service could tell. */
  hint: string | undefined;
  /** The newest sequence number that may be shown. */
  maxSequence: number;
  readonly #readPage: ReadPage;
  readonly #changed: () => void;
  readonly #compare: (a: Position, b: Position) => number;
  readonly #listeners = new Set<Listener>();
  #isLoading = false;
  #jumps = 0;

  constructor(maxSequence: number, readPage: ReadPage, changed: () => void, order: Order) {
    this.maxSequence = maxSequence;
    this.#readPage = readPage;
    this.#changed = changed;
    this.#compare = newestFirst(order);
  }

  /** Starts again from one end of the log. */
  async jump(end: 'newest' | 'oldest'): Promise<void> {
    const jump = ++this.#jumps;
    await this.#read(end === 'newest' ? 'reverse' : 'forward', undefined, ({ rows, hasMore }) => {
      if (jump !== this.#jumps) return;
      this.rows = rows;
      this.hasOlder = end === 'newest' && hasMore;
      this.hasNewer = end === 'oldest' && hasMore;
      this.isAtTop = end === 'newest';
      this.unseen = 0;
      this.#changed();
    });
  }

  /** Starts with a page on each side of an entry. */
  async startAround({ sequence, timestamp }: Position): Promise<void> {
    await this.#read('reverse', { sequence: sequence + 1, timestamp }, ({ rows, hasMore }) => {
      this.rows = rows;
      this.hasOlder = hasMore;
    });
    if (this.rows.length === 0) return this.jump('oldest');
    this.hasNewer = true;
    this.isAtTop = false;
    this.centre = sequence;
    await this.extend('newer');
  }

  /** Adds a page at one edge. */
  async extend(edge: 'older' | 'newer'): Promise<void> {
    if (this.#isLoading || !(edge === 'older' ? this.hasOlder : this.hasNewer)) return;
    const outermost = (): Row | undefined => this.rows.at(edge === 'older' ? -1 : 0);
    const [start, jumps] = [outermost(), this.#jumps];
    this.#isLoading = true;
    await this.#read(edge === 'older' ? 'reverse' : 'forward', start, ({ rows, hasMore }) => {
      const isStillOpen = edge === 'older' ? this.hasOlder : this.hasNewer;
      // If the edge has moved meanwhile, this page no longer joins it. New rows make the table ask again.
      if (outermost()?.sequence !== start?.sequence || jumps !== this.#jumps || !isStillOpen) {
        this.rows = [...this.rows];
      } else if (edge === 'older') {
        this.hasOlder = hasMore;
        this.#keep([...this.rows, ...rows], Infinity);
      } else {
        this.hasNewer = hasMore;
        this.#keep([...rows, ...this.rows], 0);
      }
      this.#changed();
    }).finally(() => (this.#isLoading = false));
  }

  /** Takes entries from the live stream, in order of arrival. */
  receive(entries: Entry[]): void {
    this.maxSequence = entries.at(-1)?.sequence ?? this.maxSequence;
    const arrived = entries.map(rowOf);
    for (const listener of this.#listeners) listener(arrived, []);
    const isAbove = (row: Position, other: Position | undefined): boolean =>
      !!other && this.#compare(row, other) < 0;
    const isBelow = (row: Position, other: Position | undefined): boolean =>
      !!other && this.#compare(row, other) > 0;
    const [top, bottom] = [this.rows[0], this.rows.at(-1)];
    const { first = top, held = first, below } = this.viewport;
    if (!this.isAtTop) this.unseen += arrived.filter((row) => isAbove(row, first)).length;
    this.backdated += arrived.filter((row) => isBelow(row, below)).length;

    const inside = arrived.filter(
      (row) => (!this.hasNewer || isBelow(row, top)) && (!this.hasOlder || isAbove(row, bottom)),
    );
    // Rows are dropped only from the two ends, since any row between them may be on screen.
    const pushedDown = this.isAtTop ? 0 : inside.filter((row) => isAbove(row, held)).length;
    this.#keep([...inside, ...this.rows].sort(this.#compare), pushedDown);
    this.remove(entries.flatMap(({ replaces }) => replaces ?? []));
  }

  /** Takes out entries that have left the listing. */
  remove(sequences: number[]): void {
    for (const listener of this.#listeners) listener([], sequences);
    const gone = new Set(sequences);
    this.rows = this.rows.filter(({ sequence }) => !gone.has(sequence));
    this.#changed();
  }

  scrolled(isAtFirstRow: boolean): void {
    this.isAtTop = isAtFirstRow && (this.isAtTop || !this.hasNewer);
    if (this.isAtTop) this.unseen = 0;
  }

  update(entry: Entry): void {
    this.rows = this.rows.map((row) => (row.sequence === entry.sequence ? rowOf(entry) : row));
    this.#changed();
  }

  /** Reads a page, and brings it up to date with the stream. `use` is called before anything else can arrive. */
  async #read(direction: Direction, past: Position | undefined, use: (page: RowPage) => void): Promise<void> {
    const outwards = (a: Position, b: Position): number =>
      this.#compare(a, b) * (direction === 'reverse' ? 1 : -1);
    let late: Row[] = [];
    const gone = new Set<number>();
    const listener: Listener = (arrived, removed) => {
      const beyond = arrived.filter((row) => !past || outwards(past, row) < 0);
      late = [...late, ...beyond].sort(outwards).slice(0, PAGE_ROWS + 1);
      for (const sequence of removed) gone.add(sequence);
    };
    this.#listeners.add(listener);
    try {
      const page = await this.#readPage({ direction, past, maxSequence: this.maxSequence, limit: PAGE_ROWS });
      const end = page.entries.at(-1);
      const joining = late.filter((row) => !page.hasMore || (end && outwards(row, end) < 0));
      const all = [...page.entries.map(rowOf), ...joining].sort(outwards);
      const rows = all.slice(0, PAGE_ROWS).filter(({ sequence }) => !gone.has(sequence));
      this.hint = page.hint;
      use({ rows: rows.sort(this.#compare), hasMore: page.hasMore || all.length > PAGE_ROWS });
    } finally {
      this.#listeners.delete(listener);
    }
  }

  /** Keeps as many as fit, leaving out at most `spare` of the first. */
  #keep(all: Row[], spare: number): void {
    const start = Math.max(0, Math.min(spare, all.length - MAX_ROWS));
    this.rows = all.slice(start, start + MAX_ROWS);
    this.hasNewer ||= start > 0;
    this.hasOlder ||= start + MAX_ROWS < all.length;
  }
}
