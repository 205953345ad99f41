import { EARLIEST_TIME, formatTime, LATEST_TIME } from '../../entry/rfc3339.js';
import { excerpt, invalid } from '../../entry/status.js';
import { parseRfc3339, representable } from '../../formats/time/instant.js';
import { UTC } from '../../formats/time/zone.js';
import type { Comparison, Expression } from '../../match/expression.js';
import { readDuration, readNumber } from './logql/literals.js';

export const NS_PER_MS = 1_000_000n;
export const HOUR_MS = 3_600_000;

/** In nanoseconds. `start` is inside it, and `end` is not. */
export interface Span {
  start: bigint;
  end: bigint;
}

export function toNs(ms: number): bigint {
  return BigInt(ms) * NS_PER_MS;
}

/** Rounds down, also before 1970. */
export function toMs(ns: bigint): number {
  return Number(ns / NS_PER_MS) - (ns % NS_PER_MS < 0n ? 1 : 0);
}

export function timestampIs(op: Comparison['op'], ms: number): Expression {
  return { op, field: 'timestamp', value: formatTime(Math.min(Math.max(ms, EARLIEST_TIME), LATEST_TIME)) };
}

function parseTime(text: string): bigint | undefined {
  const [, sign = '', whole, fraction] = /^(-?)(\d{1,21})(?:\.(\d*))?$/.exec(text) ?? [];
  if (whole !== undefined) {
    // Ten digits of nanoseconds would be in the first seconds of 1970.
    const isSeconds = fraction !== undefined || whole.length <= 10;
    return BigInt(sign + whole + (isSeconds ? (fraction ?? '').padEnd(9, '0').slice(0, 9) : ''));
  }
  const ms = parseRfc3339(text, UTC);
  const finer = /[.,]\d{3}(\d{1,6})/.exec(text)?.[1] ?? '';
  return ms === undefined ? undefined : toNs(ms) + BigInt(finer.padEnd(6, '0'));
}

export function readTime(parameters: URLSearchParams, name: string): bigint | undefined {
  const text = parameters.get(name);
  if (!text) return undefined;
  const ns = parseTime(text);
  if (ns !== undefined && representable(toMs(ns)) !== undefined) return ns;
  throw invalid(`${name} cannot be ${excerpt(text)}. Give epoch nanoseconds, epoch seconds, or RFC 3339.`);
}

/** A duration or a number of seconds, in whole milliseconds. */
export function readLength(parameters: URLSearchParams, name: string): number | undefined {
  const text = parameters.get(name);
  if (!text) return undefined;
  const ms = Math.round(readDuration(text) ?? (readNumber(text) ?? NaN) * 1000);
  if (ms >= 0 && Number.isSafeInteger(ms)) return ms;
  throw invalid(`${name} cannot be ${excerpt(text)}. Give a duration such as 5m or 1h30m, or seconds.`);
}

/** The end of this millisecond, so that what was just written lies before it. */
export function now(): bigint {
  return toNs(Date.now() + 1);
}

export function readSpan(parameters: URLSearchParams, defaultMs: number): Span {
  const present = now();
  const end = readTime(parameters, 'end') ?? present;
  const since = toNs(readLength(parameters, 'since') ?? defaultMs);
  const start = readTime(parameters, 'start') ?? (end < present ? end : present) - since;
  if (end < start) throw invalid('end must not be before start.');
  return { start, end };
}
