import { warnIfZoneIsGuessed, type ReadContext } from '../context.js';
import { parseRfc3339, representable } from '../time/instant.js';
import { JsonSource } from './exact.js';

/** Where epoch times lie in seconds, then milli-, micro- and nanoseconds: from 1973 to 2286. */
const EPOCH_UNITS = [1e-3, 1, 1e3, 1e6].map((perMs) => ({ perMs, from: 1e11 * perMs, to: 1e13 * perMs }));
/** Other lengths are more likely a date without its hyphens. */
const EPOCH_TEXT = /^\d{10}(?:(?:\d{3}){0,3}|\.\d+)$/;
/** As Windows PowerShell's ConvertTo-Json writes a date. */
const DOT_NET_DATE = /^\/Date\((-?\d+)(?:[+-]\d{4})?\)\/$/;
const HAS_OFFSET = /:\d\d(?:[.,]\d+)?(?:z|[+ -]\d\d(?::?\d\d)?)$/i;

function fromEpoch(number: number): number | undefined {
  const unit = EPOCH_UNITS.find(({ from, to }) => number >= from && number < to);
  // Floating point is inexact, so round to the microsecond before truncating to the millisecond.
  return unit && Math.floor(Math.round((number / unit.perMs) * 1000) / 1000);
}

function fromText(text: string, context: ReadContext): number | undefined {
  const ms = parseRfc3339(text, context.zone);
  if (ms !== undefined) {
    if (!text.endsWith('Z') && !HAS_OFFSET.test(text)) warnIfZoneIsGuessed(context);
    return ms;
  }
  if (EPOCH_TEXT.test(text)) return fromEpoch(Number(text));
  const [, dotNet] = DOT_NET_DATE.exec(text) ?? [];
  if (dotNet !== undefined) return representable(Number(dotNet));
  const respelled = text
    .trim()
    .replace(/ (?:UTC|GMT)$/, 'Z')
    .replace(/ (?=[+-]\d\d:?\d\d$)/, '');
  return respelled === text || !HAS_OFFSET.test(respelled)
    ? undefined
    : parseRfc3339(respelled, context.zone);
}

/** Reads RFC 3339, a Date, or an epoch time, whose unit is told from its size. */
export function readTime(value: unknown, context: ReadContext): number | undefined {
  if (typeof value === 'string') return fromText(value, context);
  if (typeof value === 'number') return value === 0 ? 0 : fromEpoch(value);
  if (typeof value === 'bigint') return fromEpoch(Number(value));
  if (value instanceof JsonSource) return fromEpoch(Number(value.text));
  return value instanceof Date ? representable(value.getTime()) : undefined;
}
