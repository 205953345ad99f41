import { EARLIEST_TIME, LATEST_TIME } from '../../entry/rfc3339.js';
import { excerpt, invalid } from '../../entry/status.js';
import type { TimeReader } from '../../match/values.js';
import { parseOffset, wallAsUtc, wallToInstant, type Zone } from './zone.js';

const RFC_3339 =
  /^(\d{4})-(\d\d)-(\d\d)(?:[Tt ](\d\d):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(Z|z|[+ -]\d\d(?::?\d\d)?)?)?$/;

const UNIT_MS = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };

/** Reads RFC 3339, or a leading part of it such as a date; `zone` applies if it gives no offset. */
export function parseRfc3339(text: string, zone: Zone): number | undefined {
  const parts = RFC_3339.exec(text);
  if (!parts) return undefined;
  const wall = {
    year: Number(parts[1]),
    month: Number(parts[2]),
    day: Number(parts[3]),
    hour: Number(parts[4] ?? 0),
    minute: Number(parts[5] ?? 0),
    second: Number(parts[6] ?? 0),
    millisecond: parts[7] === undefined ? 0 : Number(parts[7].slice(0, 3).padEnd(3, '0')),
  };
  if (parts[8] === undefined) return representable(wallToInstant(wall, zone));
  return representable((wallAsUtc(wall) ?? NaN) - (parseOffset(parts[8]) ?? NaN) * 60_000);
}

/** The instant, if it is within the years that RFC 3339 allows. */
export function representable(ms: number | undefined): number | undefined {
  return ms !== undefined && ms >= EARLIEST_TIME && ms <= LATEST_TIME ? ms : undefined;
}

/** Reads `90s`, `15m`, `2h`, `7d` or `4w` as milliseconds. */
export function parseDuration(text: string): number | undefined {
  const [, amount, unit] = /^(\d{1,9}(?:\.\d+)?)([smhdw])$/.exec(text) ?? [];
  return unit ? Math.round(Number(amount) * UNIT_MS[unit as keyof typeof UNIT_MS]) : undefined;
}

function parseFilterTime(text: string, zone: Zone, now: number): number | undefined {
  if (/^-?\d+(?:\.\d+)?$/.test(text)) return representable(Math.round(Number(text) * 1000));
  const age = parseDuration(text);
  return age === undefined ? parseRfc3339(text, zone) : representable(now - age);
}

/** Reads the times in filters: RFC 3339, a date, epoch seconds, or an age. */
export function timeReader(zone: Zone, now: () => number): TimeReader {
  return (value) => {
    const ms = parseFilterTime(String(value), zone, now());
    if (ms !== undefined) return ms;
    throw invalid(
      `${excerpt(String(value))} is not a time. Use 2026-03-01T14:30:00Z, a date, epoch seconds, or an age such as 2h or 7d.`,
    );
  };
}
