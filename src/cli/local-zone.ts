import { Option } from 'commander';
import { excerpt, invalid } from '../entry/status.js';
import { wallClock } from '../formats/errpt/parse/date.js';
import { parseZone } from '../formats/time/zone.js';

const POSIX_ZONE = /^(?:[A-Za-z]{3,}|<[\w+-]+>)([+-]?)(\d\d?)(?::(\d\d))?(.*)$/;
const UNITED_STATES = /^(EST5EDT|CST6CDT|MST7MDT|PST8PDT)(?:,M3\.2\.0[/\d:]*,M11\.1\.0[/\d:]*)?$/;

export function zoneOption(description = 'the zone of times that name none'): Option {
  return new Option('--tz <zone>', `${description}: an IANA name or an offset (default: local time)`);
}

/** Node takes most POSIX rules in TZ for UTC without a word, so they are read here or refused. */
function fromPosix(rule: string): string | undefined {
  const [, sign, hours, minutes = '00', summer] = POSIX_ZONE.exec(rule) ?? [];
  if (hours === undefined) return undefined;
  // POSIX counts hours west of Greenwich.
  if (!summer) return `${sign === '-' ? '+' : '-'}${hours.padStart(2, '0')}:${minutes}`;
  const name = UNITED_STATES.exec(rule)?.[1];
  if (name) return name;
  throw invalid(
    `TZ=${excerpt(rule)} is a rule that errlogd cannot follow. Give --tz, as in --tz Europe/Berlin.`,
  );
}

/** The name of this machine's zone, or of the one in TZ. */
export function localZone(): string {
  const { TZ } = process.env;
  if (TZ === '') return 'UTC';
  const name = fromPosix(TZ ?? '') ?? new Intl.DateTimeFormat().resolvedOptions().timeZone;
  try {
    parseZone(name);
    return name;
  } catch {
    throw invalid('The local time zone has no IANA name. Give --tz, as in --tz Europe/Berlin.');
  }
}

/** Shows the service's times to the minute, in `tz` or the local zone. */
export function localTimes(tz: string | undefined): (time: string | null | undefined) => string | undefined {
  const zone = parseZone(tz ?? localZone());
  return (time) =>
    time ? wallClock(Date.parse(time), zone).toISOString().slice(0, -8).replace('T', ' ') : undefined;
}
