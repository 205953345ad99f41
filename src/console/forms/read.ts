// Reads lists and times as people type them. `name` is the field's, for the refusal.
import { DateTime } from 'luxon';
import { excerpt, invalid } from '../../entry/status.js';
import { parseRfc3339 } from '../../formats/time/instant.js';
import type { Zone } from '../../formats/time/zone.js';

/** Items are separated by commas, semicolons or blanks. */
export function readList(text = ''): string[] {
  return [...new Set(text.split(/[\s,;]+/).filter(Boolean))];
}

/** Reads `env=prod, team: db`. */
export function readTags(name: string, text = ''): [key: string, value: string][] {
  return readList(text.replace(/\s*([=:])\s*/g, '$1')).map((item) => {
    const [, key, value] = /^(?:tag\.)?([^=:]+)[=:](.+)$/.exec(item) ?? [];
    if (key && value) return [key, value];
    throw invalid(`${name} cannot be ${excerpt(item)}. Give a name and a value, such as env=prod.`);
  });
}

/** Whether the text asks for no limit: it is empty, or says so. */
export function isUnlimited(text = ''): boolean {
  return /^(?:|never|no limit|none|forever|unlimited|all|any)$/i.test(text.trim());
}

const UNITS = [
  { letter: 'w', ms: 604_800_000, spelling: /^(?:w|wks?|weeks?)$/ },
  { letter: 'd', ms: 86_400_000, spelling: /^(?:d|days?)$/ },
  { letter: 'h', ms: 3_600_000, spelling: /^(?:h|hrs?|hours?)$/ },
  { letter: 'm', ms: 60_000, spelling: /^(?:m|mins?|minutes?)$/ },
  { letter: 's', ms: 1000, spelling: /^(?:s|secs?|seconds?)$/ },
];

/** Reads `2h`, `90 min`, `1.5 hours` or `1h 30m` as milliseconds. */
function parseLength(text: string): number | undefined {
  if (text.trim() === '0') return 0;
  const parts = [...text.toLowerCase().matchAll(/\s*(\d+(?:\.\d+)?)\s*([a-z]+)\s*/gy)];
  const lengths = parts.map(
    ([, amount, unit = '']) =>
      Number(amount) * (UNITS.find(({ spelling }) => spelling.test(unit))?.ms ?? NaN),
  );
  const ms = lengths.reduce((sum, length) => sum + length, 0);
  const isWhole = parts.length > 0 && parts.map(([part]) => part).join('').length === text.length;
  return isWhole && Number.isFinite(ms) ? Math.round(ms / 1000) * 1000 : undefined;
}

/** A length of time, in the API's spelling. */
export function readDuration(name: string, text = ''): string {
  const ms = parseLength(text);
  if (ms === undefined)
    throw invalid(`${name} cannot be ${excerpt(text)}. Give a length of time, such as 30m, 2h or 3d.`);
  const unit = UNITS.find((candidate) => ms >= candidate.ms && ms % candidate.ms === 0);
  return unit ? `${ms / unit.ms}${unit.letter}` : '0s';
}

const CLOCK_FORMATS = ['H:mm', 'H:mm:ss', 'H.mm', 'ha', 'h a', 'h:mma', 'h:mm a'];

/** Reads `22:00` or `10pm` as the next such time, and `tomorrow 06:00` as that day's. */
function parseClock(text: string, zone: Zone, from: number): number | undefined {
  const [, day, time = ''] = /^(today|tonight|tomorrow)?\s*(?:at\s+)?(.*)$/is.exec(text) ?? [];
  const clock = CLOCK_FORMATS.map((format) =>
    DateTime.fromFormat(time, format, { zone: 'utc', locale: 'en-US' }),
  ).find(({ isValid }) => isValid);
  if (!clock) return undefined;
  const { hour, minute, second } = clock;
  const today = DateTime.fromMillis(day ? Date.now() : from, { zone }).set({
    hour,
    minute,
    second,
    millisecond: 0,
  });
  // The minute that has just begun is not put off by a day.
  const isTomorrow = day ? /tomorrow/i.test(day) : today.toMillis() + 60_000 <= from;
  return today.plus({ days: Number(isTomorrow) }).toMillis();
}

/** A time that is to come. A length, such as `1h`, counts forward from `from`. */
export function readFutureTime(name: string, text: string, zone: Zone, from = Date.now()): number {
  const bare = text.trim().replace(/^(?:in\s+|until\s+|for\s+|\+)/i, '');
  if (/^(?:now)?$/i.test(bare)) return from;
  const length = parseLength(bare);
  const ms =
    length === undefined ? (parseClock(bare, zone, from) ?? parseRfc3339(bare, zone)) : from + length;
  if (ms !== undefined && !Number.isNaN(new Date(ms).getTime())) return ms;
  const example = DateTime.fromMillis(from, { zone }).plus({ days: 1 }).toFormat('yyyy-MM-dd');
  throw invalid(`${name} cannot be ${excerpt(text)}. Give a time such as 2h, 22:00 or ${example} 06:00.`);
}

/** `*` is any text and `?` one character. */
function fitsGlob(glob: string, text: string): boolean {
  // reached[n] says that the glob so far matches the first n characters.
  let reached = Array.from({ length: text.length + 1 }, (_, length) => length === 0);
  for (const sign of glob) {
    const [before, shortest] = [reached, reached.indexOf(true)];
    if (shortest < 0) return false;
    reached = before.map((_, length) =>
      sign === '*'
        ? length >= shortest
        : before[length - 1] === true && (sign === '?' || sign === text[length - 1]),
    );
  }
  return reached.at(-1) === true;
}

export interface Names {
  /** The names and globs to send. One that matches only in another letter case is spelt as the known names are. */
  patterns: string[];
  matched: string[];
  /** The items that match no known name. */
  unmatched: string[];
}

/** Reads a list of names and globs, and looks them up. `all` gives no pattern, as an empty list does. */
export function readNames(text: string | undefined, known: string[]): Names {
  const items = isUnlimited(text) && !known.includes(text ?? '') ? [] : readList(text);
  const found = items.map((item) => {
    const matching = (glob: string): string[] => known.filter((name) => fitsGlob(glob, name));
    const spelling = [item, item.toLowerCase(), item.toUpperCase()].find((glob) => matching(glob).length > 0);
    if (spelling) return { item, patterns: [spelling], names: matching(spelling) };
    const names = known.filter((name) => fitsGlob(item.toLowerCase(), name.toLowerCase()));
    return { item, patterns: names.length > 0 ? names : [item], names };
  });
  return {
    patterns: [...new Set(found.flatMap(({ patterns }) => patterns))],
    matched: [...new Set(found.flatMap(({ names }) => names))],
    unmatched: found.filter(({ names }) => names.length === 0).map(({ item }) => item),
  };
}
