import { FixedOffsetZone } from 'luxon';
import { warnIfZoneIsGuessed, type ReadContext } from '../context.js';
import { isAbbreviation, regionalOffset, unambiguousOffset } from '../time/abbreviations.js';
import { representable } from '../time/instant.js';
import { DAY_MS, offsetAt } from '../time/offsets.js';
import { parseOffset, wallAsUtc, wallToInstant, type WallTime, type Zone } from '../time/zone.js';
import type { Stamp } from './stamp.js';

const WEEK_MS = 7 * DAY_MS;

export interface HeaderTime {
  /** Undefined for a date that does not exist, or one whose zone cannot be told. */
  ms: number | undefined;
  /** Minutes east of UTC, if the header says. */
  offset: number | undefined;
}

/** The lines of one body share their `now`, so its year is worked out once. */
let latest = { at: NaN, year: NaN };

/** The latest year in which the date exists and is at most a week ahead. */
function withGuessedYear(wall: WallTime, zone: Zone, now: number): number | undefined {
  if (latest.at !== now) latest = { at: now, year: new Date(now + 2 * WEEK_MS).getUTCFullYear() };
  const { month, day, hour, minute, second, millisecond } = wall;
  // Leap years can be eight years apart.
  for (let year = latest.year; year >= latest.year - 9; year--) {
    const ms = wallToInstant({ year, month, day, hour, minute, second, millisecond }, zone);
    if (ms !== undefined && ms <= now + WEEK_MS) return ms;
  }
  return undefined;
}

/** What `CET`, `CST` or a name that an administrator made up means, in minutes east of UTC. */
function offsetOf(
  name: string,
  wall: WallTime,
  { zone, zoneIsExplicit, now }: ReadContext,
): number | undefined {
  if (name === 'Z' || name === 'UTC') return 0;
  if (/\d/.test(name)) return parseOffset(name.replace(/^(?:UTC|GMT)/, ''));
  const around = (Number.isNaN(wall.year) ? withGuessedYear(wall, zone, now) : wallAsUtc(wall)) ?? now;
  const known = isAbbreviation(name)
    ? (regionalOffset(name, zone, around) ?? unambiguousOffset(name))
    : undefined;
  if (known !== undefined || !zoneIsExplicit || zone.name === 'UTC') return known;
  return offsetAt(zone, around - offsetAt(zone, around) * 60_000);
}

/** Converts a stamp to an instant, with the context's zone and year where the stamp has none. */
export function resolveStamp(stamp: Stamp, context: ReadContext): HeaderTime {
  const { wall, zoneName } = stamp;
  const offset = zoneName === undefined ? undefined : offsetOf(zoneName, wall, context);
  if (zoneName === undefined) warnIfZoneIsGuessed(context);
  else if (offset === undefined) return { ms: undefined, offset };
  const zone = offset === undefined ? context.zone : FixedOffsetZone.instance(offset);
  if (!Number.isNaN(wall.year)) return { ms: representable(wallToInstant(wall, zone)), offset };
  context.warn('Syslog times without a year were given the latest that is at most a week ahead.');
  return { ms: representable(withGuessedYear(wall, zone, context.now)), offset };
}
