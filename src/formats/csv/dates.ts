import { excerpt, unreadable } from '../../entry/status.js';
import { wallAsUtc } from '../time/zone.js';

type Order = 'dmy' | 'mdy' | 'ymd';

const ORDERS: readonly Order[] = ['dmy', 'mdy', 'ymd'];
const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);

const DATE =
  /^(\d{1,4}|[a-z]{3,9})([-/. ]) ?(\d\d?|[a-z]{3,9})(?:[-/. ]|[.,] )(\d{1,4})(?:(?:,? +|T)(\d.*))?$/i;
const CLOCK =
  /^(\d\d?):(\d\d)(:\d\d(?:[.,]\d+)?)? ?(?:([ap])\.?m\.?)?( ?(?:Z|UTC|GMT|[+-]\d\d(?::?\d\d)?))?$/i;
const ALREADY_ISO = /^\d{4}-\d\d-\d\d(?:$|[T ]\d\d:[^m]*$)/i;
/** Days since 1900 or since 1904, as the workbook chose. */
const DAY_NUMBER = /^\d{5}(?:[.,]\d+)?$/;

const CURE = 'In the spreadsheet, give the column the format yyyy-mm-dd hh:mm:ss, and save it again.';

function twoDigits(number: number): string {
  return String(number).padStart(2, '0');
}

function isoDate(parts: string[], order: Order): string | undefined {
  const [years = '', months = '', days = ''] = ['y', 'm', 'd'].map((unit) => parts[order.indexOf(unit)]);
  if (!/^(?:\d\d){1,2}$/.test(years) || !/^\d\d?$/.test(days) || /^\d{3}/.test(months)) return undefined;
  // As in POSIX, 69 to 99 are 19xx and 00 to 68 are 20xx.
  const year = Number(years) + (years.length === 4 ? 0 : Number(years) < 69 ? 2000 : 1900);
  const month = Number(months) || MONTHS.findIndex((name) => name.startsWith(months.toLowerCase())) + 1;
  const day = Number(days);
  if (wallAsUtc({ year, month, day, hour: 0, minute: 0, second: 0, millisecond: 0 }) === undefined)
    return undefined;
  return `${String(year).padStart(4, '0')}-${twoDigits(month)}-${twoDigits(day)}`;
}

function isoClock(text: string): string | undefined {
  const [, hours, minutes = '', seconds = '', half, zone = ''] = CLOCK.exec(text) ?? [];
  if (hours === undefined || (half && Number(hours) > 12)) return undefined;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours);
  return `T${twoDigits(hour)}:${minutes}${seconds}${zone}`;
}

interface Readings {
  /** The time as RFC 3339, for each order of day and month that gives a valid date. */
  byOrder: Map<Order, string>;
  /** Whether the order of day and month depends on the locale that saved the file. */
  isRegional: boolean;
}

function readingsOf(cell: string): Readings | undefined {
  if (cell.length > 64 || ALREADY_ISO.test(cell)) return undefined;
  const [, first, mark, second = '', third = '', time] = DATE.exec(cell.replace(/\s/g, ' ')) ?? [];
  const clock = time === undefined ? '' : isoClock(time);
  if (first === undefined || clock === undefined) return undefined;
  let fixed: Order | undefined;
  if (/^\d{4}$/.test(first)) fixed = 'ymd';
  else if (/^\D/.test(first)) fixed = 'mdy';
  else if (mark === '.' || /^\D/.test(second)) fixed = 'dmy';
  const byOrder = new Map<Order, string>();
  for (const order of fixed ? [fixed] : ORDERS) {
    const date = isoDate([first, second, third], order);
    if (date !== undefined) byOrder.set(order, date + clock);
  }
  return byOrder.size > 0 ? { byOrder, isRegional: !fixed } : undefined;
}

/** Converts one file's dates to RFC 3339. The order of day and month is inferred from all its dates, never guessed. */
export class SpreadsheetDates {
  #orders = ORDERS;

  /** Rules out the orders in which this date does not exist. Returns whether that ruled any out. */
  learn(cell: string, line: number): boolean {
    const readings = readingsOf(cell);
    if (!readings?.isRegional) return false;
    const before = this.#orders;
    const left = before.filter((order) => readings.byOrder.has(order));
    if (left.length === 0)
      throw unreadable(
        `${excerpt(cell)} has its day and month in another order than the dates above. ${CURE}`,
        line,
      );
    this.#orders = left;
    return left.length < before.length;
  }

  isAmbiguous(cell: string): boolean {
    return this.#meanings(cell).length > 1;
  }

  /** Converts a spreadsheet date to RFC 3339, and returns any other text unchanged. */
  toRfc3339(cell: string, line: number): string {
    if (DAY_NUMBER.test(cell))
      throw unreadable(
        `${excerpt(cell)} is a spreadsheet's day number, which counts from 1900 or 1904. ${CURE}`,
        line,
      );
    const meanings = this.#meanings(cell);
    if (meanings.length <= 1) return meanings[0] ?? cell;
    const dates = meanings.map((time) => time.slice(0, 10)).join(' or ');
    throw unreadable(`${excerpt(cell)} could be ${dates}, and no other row shows which. ${CURE}`, line);
  }

  #meanings(cell: string): string[] {
    const readings = readingsOf(cell);
    if (!readings) return [];
    const orders = readings.isRegional ? this.#orders : ORDERS;
    return [...new Set(orders.flatMap((order) => readings.byOrder.get(order) ?? []))];
  }
}
