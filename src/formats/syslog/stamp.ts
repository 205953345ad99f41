import { isAbbreviation } from '../time/abbreviations.js';
import { monthStartingWith } from '../time/months.js';
import type { WallTime } from '../time/zone.js';

const MONTHS = new Map(
  ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'].map((name, index) => [
    name,
    index + 1,
  ]),
);

/** What may come before the date: dmesg's and many applications' bracket, and a weekday. */
const OPENING = /^(\[)?((?:Mon|Tue|Wed|Thu|Fri|Sat|Sun) )?/;
/** Brocade puts a hyphen before the hour, and may put a colon before the fraction. */
const NUMERIC =
  /^(\d{4})([-/])(\d\d)\2(\d\d)([T-]| {1,2})(\d\d?):(\d\d):(\d\d)(?:([.,]|:(?=\d{3}))(\d{1,12}))?(Z|[+-]\d\d(?::?\d\d)?)?/i;
/** Cisco numbers its messages, and marks an unset clock with `*` or `.`. */
const BSD =
  /^(?:\d{1,10}: )?[*.]?(?:(\d{4}) )?([A-Za-z]{3}) {1,2}(\d\d?) (?:(\d{4}) )?(\d\d?):(\d\d):(\d\d)(?:\.(\d{1,9}))?/;
/** Tomcat's, BIND's and PHP's. */
const DAY_FIRST = /^(\d\d)-([A-Z][a-z]{2})-(\d{4}) (\d\d:\d\d:\d\d(?:\.\d{1,9})?)/;
/** journalctl names the month in its user's language. */
const LOCAL_MONTH = /^(\p{L}{3,5})\.? (?=\d\d \d\d:\d\d:\d\d)/u;
/** `journalctl -o short-unix`. */
const EPOCH = /^(1\d{9})\.(\d{3})\d{3} (?=\S)/;
const ZONE_WORD = / \(?([A-Z][A-Za-z]{1,11}|(?:UTC|GMT)?[+-]\d\d?(?::?\d\d)?)\)?(?=[:\]\s]|$)/y;
const YEAR = / ((?:19|20)\d\d)(?=:?(?:\s|$)|:%|\])/y;
const END = /:?(?:[ \t]+|$|(?<=:)(?=%|[A-Z]{4,8}:)|(?=\|))/y;
const HALF_OF_DAY = / ([AP])M(?=[\]\s]|$)/y;
const BRACKETED_END = /\]:?[ \t]*/y;
const TAG_NEXT = / +(?:(?=\S{0,48}[a-z])[^\s:[]{1,48}:|[^\s:[]{1,48}\[)/y;
const HOST_OR_BRACKET_NEXT = / (?:\[|\S{1,255} [^\s:]{1,128}:)/y;

/** A time as a line spells it. */
export interface Stamp {
  /** Its year is NaN if the line gives none. */
  wall: WallTime;
  zoneName: string | undefined;
  /** Who writes this form: syslog daemons, which put the host next; applications, which do not; or either. */
  writer: 'syslog' | 'application' | 'either';
  /** As written, with the blanks after it. */
  text: string;
}

/** Which words between a time and a colon are its zone. Cisco lets an administrator choose any. */
export type ZoneWords = 'none' | 'known' | 'any';

function at(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset;
  return pattern.exec(text);
}

/** A cheap test that saves most lines a regular expression. */
export function startsWithDigit(text: string): boolean {
  const code = text.charCodeAt(0);
  return code >= 0x30 && code <= 0x39;
}

/** One digit or two. Number() takes several times as long. */
function small(digits = ''): number {
  const first = digits.charCodeAt(0) - 0x30;
  return digits.length === 1 ? first : first * 10 + digits.charCodeAt(1) - 0x30;
}

function milliseconds(fraction: string | undefined): number {
  return fraction === undefined ? 0 : Number(fraction.slice(0, 3).padEnd(3, '0'));
}

function numericStamp(text: string): Stamp | undefined {
  const parts = startsWithDigit(text) ? NUMERIC.exec(text) : null;
  if (!parts) return undefined;
  const [whole, year, dash, month, day, between, hour, minute, second, point, fraction, zoneName] = parts;
  const wall = {
    year: Number(year),
    month: small(month),
    day: small(day),
    hour: small(hour),
    minute: small(minute),
    second: small(second),
    millisecond: milliseconds(fraction),
  };
  const isRsyslog = between === 'T' && zoneName !== undefined && zoneName.length > 1;
  const writer = dash === '/' || point === ',' ? 'application' : isRsyslog ? 'syslog' : 'either';
  return { wall, zoneName: zoneName?.toUpperCase(), writer, text: whole };
}

function bsdStamp(text: string): Stamp | undefined {
  const parts = BSD.exec(text);
  const month = parts && MONTHS.get((parts[2] ?? '').toLowerCase());
  if (!month) return undefined;
  const year = parts[1] ?? parts[4];
  const wall = {
    year: year === undefined ? NaN : Number(year),
    month,
    day: small(parts[3]),
    hour: small(parts[5]),
    minute: small(parts[6]),
    second: small(parts[7]),
    millisecond: milliseconds(parts[8]),
  };
  return { wall, zoneName: undefined, writer: 'syslog', text: parts[0] };
}

function dayFirstStamp(text: string): Stamp | undefined {
  const [whole, day, month, year, time] = DAY_FIRST.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const stamp = bsdStamp(`${month} ${day} ${year} ${time}`);
  return stamp && { ...stamp, writer: 'application', text: whole };
}

function localStamp(text: string): Stamp | undefined {
  const [name, word = ''] = LOCAL_MONTH.exec(text) ?? [];
  const month = name === undefined ? undefined : monthStartingWith(word);
  if (name === undefined || month === undefined) return undefined;
  const english = 'Jan ';
  const stamp = bsdStamp(english + text.slice(name.length));
  return stamp && { ...stamp, wall: { ...stamp.wall, month }, text: name + stamp.text.slice(english.length) };
}

function epochStamp(text: string): Stamp | undefined {
  const [whole, seconds, fraction] = EPOCH.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const stamp = numericStamp(new Date(Number(`${seconds}${fraction}`)).toISOString());
  return stamp && { ...stamp, writer: 'syslog', text: whole };
}

/** Whether the word that ends at `end` is the stamp's zone. A host can be called WEST, too. */
function isZone(word: string, text: string, end: number, { writer }: Stamp, words: ZoneWords): boolean {
  if (/^(?:UTC|GMT)(?:$|[+-])|^[+-]\d\d:?\d\d$/.test(word)) return true;
  if (text[end] === ':') return words === 'any' || (words === 'known' && isAbbreviation(word));
  if (text[end - 1] === ')' && text[end] === undefined) return true;
  if (!isAbbreviation(word)) return false;
  if (text[end] === ']' || at(YEAR, text, end)) return true;
  return writer === 'syslog'
    ? at(HOST_OR_BRACKET_NEXT, text, end) !== null && !at(TAG_NEXT, text, end)
    : !at(TAG_NEXT, text, end);
}

/** Reads the zone, year and punctuation that may follow the seconds. */
function finish(
  stamp: Stamp,
  text: string,
  start: number,
  words: ZoneWords,
  hasZone = false,
): Stamp | undefined {
  let end = start + stamp.text.length;
  const half = stamp.wall.hour <= 12 ? at(HALF_OF_DAY, text, end) : null;
  if (half && !(stamp.writer === 'syslog' && at(TAG_NEXT, text, end + half[0].length))) {
    stamp.wall.hour = (stamp.wall.hour % 12) + (half[1] === 'P' ? 12 : 0);
    end += half[0].length;
  }
  const zone = stamp.zoneName === undefined ? at(ZONE_WORD, text, end) : null;
  if (zone && (hasZone || isZone(zone[1] ?? '', text, end + zone[0].length, stamp, words))) {
    stamp.zoneName = zone[1];
    end += zone[0].length;
  }
  const year = Number.isNaN(stamp.wall.year) ? at(YEAR, text, end) : null;
  if (year) {
    stamp.wall.year = Number(year[1]);
    end += year[0].length;
  }
  const ending = text.startsWith('[') ? BRACKETED_END : END;
  ending.lastIndex = end;
  if (!ending.test(text)) return undefined;
  stamp.text = text.slice(0, ending.lastIndex);
  return stamp;
}

/** The time that the text starts with, if it is shaped like one. */
export function readStamp(text: string, words: ZoneWords = 'none'): Stamp | undefined {
  const plain = numericStamp(text) ?? bsdStamp(text) ?? dayFirstStamp(text) ?? localStamp(text);
  if (plain) return finish(plain, text, 0, words);
  const [opening = '', bracket, weekday] = OPENING.exec(text) ?? [];
  if (opening === '') return epochStamp(text);
  const rest = text.slice(opening.length);
  const numeric = numericStamp(rest);
  const stamp = numeric ?? bsdStamp(rest) ?? dayFirstStamp(rest);
  if (!stamp) return undefined;
  stamp.writer = bracket ? 'application' : 'syslog';
  // journalctl always names the zone after a weekday and a date in numbers.
  const hasZone =
    numeric !== undefined &&
    weekday !== undefined &&
    /^ (?:[A-Z]{3,5}|[+-]\d\d) /.test(rest.slice(stamp.text.length));
  return finish(stamp, text, opening.length, words, hasZone);
}

/** Whether the text starts with a log line's time. A weekday and a time alone are what `date` prints. */
export function startsWithTime(text: string): boolean {
  const stamp = readStamp(text);
  return stamp !== undefined && (stamp.text.length < text.trimEnd().length || !OPENING.exec(text)?.[0]);
}
