import { invalid } from '../../entry/status.js';
import { queryTimedOut } from '../../log/logs.js';
import type { SqlParameters } from '../../log/tables.js';
import { TimeSlice } from '../../runtime/time-slice.js';
import { sum, urgencyOf } from '../tables/counts.js';
import { columnOf, type Table } from '../tables/table.js';
import type { PageInfo } from '../types.js';
import type { Query } from './query.js';

/** Pages of incidents and situations. The database orders them, and match expressions are tested here. */

/** Rows that are read and tested at a time. */
const BATCH = 500;

export interface Listing<Row extends object> {
  table: Table<Row>;
  /** Conditions that share no row. An index has the rows of each in the listing's order. */
  conditions: string[];
  parameters: SqlParameters;
  /** Number columns, the last of which is unique. Higher values come first. */
  order: (keyof Row & string)[];
  /** Gives the rows that match, as the caller sees them. With it, every row has to be read. */
  narrow?: ((rows: Row[]) => Promise<Row[]>) | undefined;
  /** The number of rows, if it is known without counting. */
  total?: number | undefined;
}

export interface PageRequest {
  limit: number;
  cursor?: string | undefined;
}

type Rank = number[];

function compareRanks(a: Rank, b: Rank): number {
  return b.reduce((order, value, index) => order || value - (a[index] ?? 0), 0);
}

function rankIn<Row extends object>({ order }: Listing<Row>, row: Row): Rank {
  return order.map((property) => Number(row[property]));
}

/** In a cursor, a severity is syslog's number, as it was in earlier releases. The same step turns it back. */
function withSeverityTurned(order: string[], rank: Rank): Rank {
  return rank.map((value, index) => (order[index] === 'urgency' ? urgencyOf('emerg') - value : value));
}

function decodeRank(cursor: string, length: number): Rank {
  const parts = Buffer.from(cursor, 'base64url').toString().split(' ');
  if (parts.length === length && parts.every((part) => /^-?\d{1,16}$/.test(part))) return parts.map(Number);
  throw invalid('cursor is not one that errlogd gave out. Send the "next" of the last page unchanged.');
}

function selectAfter<Row extends object>(
  query: Query,
  listing: Listing<Row>,
  condition: string,
  after: Rank | undefined,
  limit: number,
): Promise<Row[]> {
  const columns = listing.order.map(columnOf);
  const beyond = after
    ? `AND (${columns.join(', ')}) < (${columns.map((_, index) => `:rank${index}`).join(', ')})`
    : '';
  const ranks = Object.fromEntries((after ?? []).map((value, index) => [`rank${index}`, value]));
  const where = `${condition} ${beyond} ORDER BY ${columns.map((column) => `${column} DESC`).join(', ')} LIMIT :limit`;
  return listing.table.select(query, where, { ...listing.parameters, ...ranks, limit });
}

/** All the rows that match, some at a time. */
export async function* scan<Row extends object>(
  query: Query,
  listing: Listing<Row>,
): AsyncGenerator<Row[], void> {
  const slice = new TimeSlice(query.signal);
  const { queryMs } = query.logs.limits;
  const deadline = Date.now() + queryMs;
  for (const condition of listing.conditions) {
    let after: Rank | undefined;
    do {
      if (slice.isOver) await slice.next();
      if (listing.narrow && Date.now() > deadline)
        throw queryTimedOut(queryMs, 'Narrow it with state, or use a simpler filter.');
      const rows = await selectAfter(query, listing, condition, after, BATCH);
      const last = rows[BATCH - 1];
      after = last && rankIn(listing, last);
      yield listing.narrow ? await listing.narrow(rows) : rows;
    } while (after);
  }
}

export async function readPage<Row extends object>(
  query: Query,
  listing: Listing<Row>,
  { limit, cursor }: PageRequest,
): Promise<Omit<PageInfo, 'behind'> & { rows: Row[] }> {
  const { table, conditions, parameters, order, narrow } = listing;
  const after =
    cursor === undefined ? undefined : withSeverityTurned(order, decodeRank(cursor, order.length));
  let leading: { row: Row; rank: Rank }[] = [];
  function consider(rows: Row[]): void {
    const ranked = rows.map((row) => ({ row, rank: rankIn(listing, row) }));
    leading = [...leading, ...ranked.filter(({ rank }) => !after || compareRanks(rank, after) > 0)]
      .sort((a, b) => compareRanks(a.rank, b.rank))
      .slice(0, limit + 1);
  }
  let total = 0;
  if (narrow) {
    for await (const rows of scan(query, listing)) {
      total += rows.length;
      consider(rows);
    }
  } else {
    for (const condition of conditions)
      consider(await selectAfter(query, listing, condition, after, limit + 1));
    total =
      listing.total ??
      sum(await Promise.all(conditions.map((condition) => table.count(query, condition, parameters))));
  }
  const page = leading.slice(0, limit);
  const last = page.at(-1);
  const next = last
    ? Buffer.from(withSeverityTurned(order, last.rank).join(' ')).toString('base64url')
    : null;
  return { rows: page.map(({ row }) => row), next, hasMore: leading.length > limit, total };
}
