import { excerpt, unreadable } from '../../../entry/status.js';
import { warnIfZoneIsGuessed, type ReadContext } from '../../context.js';
import { regionalOffset, unambiguousOffset, zoneLabel } from '../../time/abbreviations.js';
import { representable } from '../../time/instant.js';
import { DAY_MS, offsetAt } from '../../time/offsets.js';
import { UTC, wallAsUtc, wallToInstant, type WallTime, type Zone } from '../../time/zone.js';

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];
const WEEKDAYS = ['Sun', 'Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat'];

const ZONE = String.raw`[A-Za-z]{1,8}|(?:GMT|UTC)?[+-]\d\d?(?::?\d\d)?`;

/** Weekday, month, day, hour, minute, second; then a zone, a year, both or neither. */
export const DATE_PATTERN = String.raw`(?:([A-Za-z]{3})\s+)?([A-Za-z]{3})\s+(\d\d?)\s+(\d\d?):(\d\d):(\d\d)(?:\s+(${ZONE}))?(?:\s+(\d{4}))?`;
const DATE = new RegExp(`^${DATE_PATTERN}(?:\\s+(${ZONE}))?$`);

export const RUN_IN_ENGLISH = 'Run errpt under LC_ALL=C, as in "LC_ALL=C errpt -a".';

function indexIn(names: string[], name: string): number {
  return names.indexOf(name.charAt(0).toUpperCase() + name.slice(1).toLowerCase());
}

/** The latest year in which the date fell on that weekday and is at most a week ahead. */
function guessYear(wall: WallTime, weekday: number, now: number): number {
  const latest = new Date(now).getUTCFullYear() + 1;
  // 29 February can take 40 years to come round to a weekday.
  for (let year = latest; year >= latest - 41; year--) {
    const ms = wallAsUtc({ ...wall, year });
    if (ms === undefined || ms > now + 7 * DAY_MS) continue;
    if (weekday === -1 || new Date(ms).getUTCDay() === weekday) return year;
  }
  return latest;
}

/** The instant of a time that names no zone. */
export function inContextZone(wall: WallTime, context: ReadContext): number | undefined {
  warnIfZoneIsGuessed(context);
  return wallToInstant(wall, context.zone);
}

function inNamedZone(wall: WallTime, name: string, context: ReadContext, line: number): number | undefined {
  const asUtc = wallAsUtc(wall);
  if (asUtc === undefined) return undefined;
  const { zone, zoneIsExplicit } = context;
  const unambiguous = unambiguousOffset(name);
  const offset =
    unambiguous !== undefined && !zoneIsExplicit
      ? unambiguous
      : (regionalOffset(name, zone, asUtc) ?? unambiguous);
  if (offset === undefined) {
    if (zoneIsExplicit) return wallToInstant(wall, zone);
    throw unreadable(
      `The time zone ${excerpt(name)} is ambiguous or unknown. Add tz= with the host's zone, such as tz=America/Chicago or tz=Asia/Shanghai.`,
      line,
    );
  }
  if (unambiguous === undefined && !zoneIsExplicit) {
    context.warn(`${name} was read as it is used in ${zone.name}. If the host is elsewhere, add tz=.`);
  }
  return asUtc - Math.round(offset * 60_000);
}

/** Reads the value of a `Date/Time:` line. */
export function readDate(text: string, context: ReadContext, line: number): number {
  const parts = DATE.exec(text);
  const month = indexIn(MONTHS, parts?.[2] ?? '') + 1;
  const weekday = indexIn(WEEKDAYS, parts?.[1] ?? '');
  const name = (parts?.[7] ?? parts?.[9])?.toUpperCase();
  if (
    !parts ||
    month === 0 ||
    (parts[1] && weekday === -1) ||
    (parts[7] && parts[9]) ||
    /^[AP]M$/.test(name ?? '')
  ) {
    throw unreadable(
      `${excerpt(text)} is not a date like "Mon Dec 15 09:29:00 EST 2025". ${RUN_IN_ENGLISH}`,
      line,
    );
  }
  const wall: WallTime = {
    year: Number(parts[8]),
    month,
    day: Number(parts[3]),
    hour: Number(parts[4]),
    minute: Number(parts[5]),
    second: Number(parts[6]),
    millisecond: 0,
  };
  if (parts[8] === undefined) {
    wall.year = guessYear(wall, weekday, context.now);
    context.warn(
      `Dates with no year were put in ${wall.year}, the latest year that fits the day and weekday.`,
    );
  }
  const ms = representable(name ? inNamedZone(wall, name, context, line) : inContextZone(wall, context));
  if (ms === undefined) throw impossibleDate(text, line);
  return ms;
}

export function impossibleDate(text: string, line: number): Error {
  return unreadable(`${excerpt(text)} is an impossible date. Correct it, or take the entry out.`, line);
}

/** A Date whose UTC fields show the zone's wall clock. */
export function wallClock(ms: number, zone: Zone): Date {
  return new Date(ms + Math.round(offsetAt(zone, ms) * 60_000));
}

export function twoDigits(value: number): string {
  return value < 10 ? `0${value}` : String(value);
}

/** Prints a `Date/Time:` value, to the second. */
export function formatDate(ms: number, zone: Zone): string {
  const wall = wallClock(ms, zone);
  // Local mean time, before there were zones, is not a whole number of minutes from UTC.
  const isPrintable = Number.isInteger(offsetAt(zone, ms)) && representable(wall.getTime()) !== undefined;
  if (!isPrintable && zone !== UTC) return formatDate(ms, UTC);
  const day = `${WEEKDAYS[wall.getUTCDay()] ?? ''} ${MONTHS[wall.getUTCMonth()] ?? ''} ${String(wall.getUTCDate()).padStart(2)}`;
  const time = `${twoDigits(wall.getUTCHours())}:${twoDigits(wall.getUTCMinutes())}:${twoDigits(wall.getUTCSeconds())}`;
  return `${day} ${time} ${zoneLabel(zone, ms)} ${String(wall.getUTCFullYear()).padStart(4, '0')}`;
}
