import type { Entry } from '../entry/entry.js';
import { formatTime } from '../entry/rfc3339.js';
import { anyOf, type ComparisonOp, type Expression } from '../match/expression.js';

/** When something happened. A summary row gives only the minute, so arrival breaks ties. */
export type Moment = readonly [time: number, sequence: number];

/** Nothing happens after it is received, whatever the host's clock says. */
export function momentOf({ timestamp, receivedAt, sequence }: Entry): Moment {
  return [Date.parse(timestamp < receivedAt ? timestamp : receivedAt), sequence];
}

export function compareMoments(a: Moment, b: Moment): number {
  return a[0] - b[0] || a[1] - b[1];
}

export function isBefore(a: Moment, b: Moment): boolean {
  return compareMoments(a, b) < 0;
}

/** The index of the last item that starts at or before the moment, or -1. They are in order of time. */
export function lastIndexUpTo<Item>(
  items: readonly Item[],
  moment: Moment,
  startOf: (item: Item) => Moment,
): number {
  let low = 0;
  for (let high = items.length; low < high;) {
    const middle = (low + high) >> 1;
    if (isBefore(moment, startOf(items[middle] as Item))) high = middle;
    else low = middle + 1;
  }
  return low - 1;
}

function bothTimes(op: ComparisonOp, time: number): Expression {
  const value = formatTime(time);
  return { op: 'and', left: { op, field: 'timestamp', value }, right: { op, field: 'receivedAt', value } };
}

/** The filter for entries at this moment or later. */
export function notBefore([time, sequence]: Moment): Expression {
  const breaksTie: Expression = { op: 'ge', field: 'sequence', value: sequence };
  return { op: 'and', left: bothTimes('ge', time), right: anyOf([breaksTie, bothTimes('gt', time)]) };
}

export function notAfter([time, sequence]: Moment): Expression {
  return { op: 'not', left: notBefore([time, sequence + 1]) };
}
