import type { Entry } from '../../entry/entry.js';
import type { Direction, Order } from '../../log/store.js';
import type { Query } from '../filter.js';

/** Where an entry stands, in either order. */
export type Position = Pick<Entry, 'sequence' | 'timestamp'>;

/** Negative if `a` stands above `b` in the table. */
export function newestFirst(order: Order): (a: Position, b: Position) => number {
  return (a, b) => {
    if (order === 'sequence' || a.timestamp === b.timestamp) return b.sequence - a.sequence;
    return a.timestamp > b.timestamp ? -1 : 1;
  };
}

export interface PageRequest {
  direction: Direction;
  /** Without one, it starts from an end of the log. */
  past: Position | undefined;
  /** The newest sequence number that it may hold. */
  maxSequence: number;
  limit: number;
}

/** The parameters for a page of what `filter` selects. They hold even if `past` has left the log. */
export function pageQuery(filter: Query, order: Order, request: PageRequest): Query {
  const { direction, past, maxSequence, limit } = request;
  const match = [filter.match ?? [], `sequence <= ${maxSequence}`].flat().map(String);
  const query: Query = { ...filter, order, direction, limit, match };
  if (!past) return query;
  const [beyond, step] = direction === 'reverse' ? ['<', -1] : ['>', 1];
  if (order === 'sequence') return { ...query, from: past.sequence + step };
  const time = `"${past.timestamp}"`;
  const edge = `timestamp ${beyond}= ${time} and (timestamp ${beyond} ${time} or sequence ${beyond} ${past.sequence})`;
  return { ...query, match: [...match, edge] };
}
