import { DateTime } from 'luxon';
import type { Entry } from '../entry/entry.js';
import { EARLIEST_TIME, LATEST_TIME } from '../entry/rfc3339.js';
import { timeReader } from '../formats/time/instant.js';
import { parseZone, UTC, type Zone } from '../formats/time/zone.js';
import type { TimeReader } from '../match/values.js';

export interface ShownZone {
  /** How `tz=` names it. */
  parameter: string;
  zone: Zone;
  read: TimeReader;
  /** `pattern` is in Luxon's tokens. */
  format: (time: string | number, pattern?: string) => string;
}

export const BROWSER_ZONE = new Intl.DateTimeFormat().resolvedOptions().timeZone;

function shownZone(parameter: string, zone: Zone): ShownZone {
  return {
    parameter,
    zone,
    read: timeReader(zone, Date.now),
    format: (time, pattern = 'yyyy-MM-dd HH:mm:ss') =>
      DateTime.fromJSDate(new Date(time), { zone }).toFormat(pattern, { locale: 'en-US' }),
  };
}

/** A zone that is not known gives UTC, and the page then says UTC. */
export function zoneOf({ tz }: { tz: string }): ShownZone {
  try {
    return shownZone(tz || BROWSER_ZONE, parseZone(tz || BROWSER_ZONE));
  } catch {
    return shownZone('UTC', UTC);
  }
}

/** An end of the time range, unless it is open or unreadable. The service explains an unreadable one. */
export function boundOf(text: string, { read }: ShownZone): number | undefined {
  try {
    return read(text);
  } catch {
    return undefined;
  }
}

export function instantText(ms: number): string {
  return new Date(ms).toISOString().replace('.000Z', 'Z');
}

/** The time range that reaches `reach` ms to each side. */
export function rangeAround(ms: number, reach: number): { since: string; until: string } {
  return {
    since: instantText(Math.max(EARLIEST_TIME, ms - reach)),
    until: instantText(Math.min(LATEST_TIME, ms + reach)),
  };
}

/** Sound clocks differ by less than this. */
export const CLOCK_SLACK_MS = 60_000;

/** A warning for an entry that is dated after it was received. */
export function aheadOfReceipt(entry: Pick<Entry, 'timestamp' | 'receivedAt'>): string | undefined {
  if (Date.parse(entry.timestamp) - Date.parse(entry.receivedAt) <= CLOCK_SLACK_MS) return undefined;
  const base = DateTime.fromISO(entry.receivedAt);
  const lead = DateTime.fromISO(entry.timestamp).toRelative({ base, locale: 'en' })?.replace(/^in /, '');
  return `Dated ${lead ?? 'long'} after it was received. The host's clock or time zone is wrong.`;
}

export function ago(time: string): string {
  const then = DateTime.fromISO(time);
  return Math.abs(then.diffNow().toMillis()) < 60_000
    ? 'just now'
    : (then.toRelative({ locale: 'en' }) ?? '');
}

/** The pattern for a date, with its year unless that is this one. */
export function dayPattern(ms: number): string {
  return new Date(ms).getFullYear() === new Date().getFullYear() ? 'LLL d' : 'LLL d yyyy';
}

/** A time for a sentence, such as "Thu Dec 24, 22:00 CST". */
export function moment(time: string | number, { format }: ShownZone): string {
  return format(time, `ccc ${dayPattern(new Date(time).getTime())}, HH:mm ZZZZ`);
}
