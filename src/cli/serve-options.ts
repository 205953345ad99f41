import bytes from 'bytes';
import { InvalidArgumentError, Option } from 'commander';
import { ABILITIES, type Ability } from '../access/types.js';
import { LIMITS } from '../entry/limits.js';
import { messageOf } from '../entry/status.js';
import { parseDuration } from '../formats/time/instant.js';
import { parseZone } from '../formats/time/zone.js';
import type { Settings } from '../service/settings.js';

export const DEFAULT_DATA = 'errlogd-data';

export interface ServeOptions extends Omit<Settings, 'tz'> {
  tz?: string;
  logLevel: string;
  dumpPath?: string;
}

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    const range = most === Number.MAX_SAFE_INTEGER ? `of ${least} or more` : `from ${least} to ${most}`;
    throw new InvalidArgumentError(`It must be a whole number ${range}.`);
  };
}

const port = wholeNumber(0, 65_535);

function duration(text: string): number {
  const ms = parseDuration(text);
  if (ms) return ms;
  throw new InvalidArgumentError('It must be a time with a unit, such as 12h or 90d.');
}

/** Reads a size with a unit. A bare number is refused, since reading it as bytes by mistake would erase the log. */
function size(text: string): number {
  const parsed = /^\d+(?:\.\d+)? ?[kmgt]i?b?$/i.test(text) ? bytes.parse(text.replace(/i?b?$/i, 'b')) : null;
  if (parsed && parsed >= 1024 * 1024) return parsed;
  throw new InvalidArgumentError('It must be a size of 1MB or more with a unit, such as 500MB or 10GB.');
}

function zone(text: string): string {
  try {
    parseZone(text);
    return text;
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
}

function list(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(/[\s,]+/).filter(Boolean)];
}

function abilities(text: string): Ability[] {
  const names = list(text);
  if (names.length > 0 && names.every((name) => ABILITIES.includes(name as Ability)))
    return names as Ability[];
  throw new InvalidArgumentError(`It must be a list of ${ABILITIES.join(', ')}.`);
}

function headerName(text: string): string {
  if (/^[\w-]+$/.test(text)) return text;
  throw new InvalidArgumentError('It must be the name of a header, such as X-Forwarded-User.');
}

/** Every flag is also a variable: --max-age is ERRLOGD_MAX_AGE. */
function option<Value>(
  flags: string,
  about: string,
  parse?: (text: string, earlier: Value) => Value,
): Option {
  const made = new Option(flags, about);
  made.env(`ERRLOGD_${made.name().toUpperCase().replaceAll('-', '_')}`);
  return parse ? made.argParser(parse) : made;
}

/** Commander takes any value of a flag's variable for "yes", even "false". */
function switchOption(flag: string, about: string): Option {
  const made = option(flag, about);
  const { envVar = '' } = made;
  if (!/^(?:1|true|yes)$/i.test(process.env[envVar] ?? '')) Reflect.deleteProperty(process.env, envVar);
  return made;
}

export function serveOptions(): Record<string, Option[]> {
  return {
    'Service:': [
      option('--host <address>', 'address to listen on').default('127.0.0.1'),
      option('--port <port>', 'HTTP port; 0 picks a free one', port).default(8514),
      option('--data <dir>', 'folder of the embedded store').default(DEFAULT_DATA),
      option('--database <url>', 'keep the logs in PostgreSQL instead: postgres://user@host/name'),
      option('--tz <zone>', "zone of errpt and syslog times that name none (default: this machine's)", zone),
      option('--log-level <level>', 'how much to log; debug logs every request')
        .choices(['debug', 'info', 'warn', 'error', 'silent'])
        .default('info'),
      option('--dump-path <file>', 'where to write a report of a crash, which the next start records'),
    ],
    'Syslog:': [
      option('--syslog-udp <port>', 'listen for syslog on this UDP port', port),
      option('--syslog-tcp <port>', 'listen for syslog on this TCP port', port),
      option('--syslog-tls <port>', 'listen for syslog over TLS (RFC 5425) on this port', port),
      option('--syslog-cert <file>', 'its certificate chain in PEM (default: --tls-cert)'),
      option('--syslog-key <file>', 'its private key in PEM (default: --tls-key)'),
      option('--syslog-ca <file>', 'demand client certificates from these authorities, in PEM'),
      option('--syslog-host <address>', 'address for those listeners (default: --host)'),
      option('--syslog-allow <list>', 'addresses and CIDR ranges that may send (default: all)', list),
    ],
    'Retention (off by default):': [
      option('--max-age <time>', 'remove entries received longer ago, such as 90d', duration),
      option('--max-entries <count>', 'keep at most this many entries in each log', wholeNumber(1)),
      option('--max-size <size>', 'keep the store below this size, such as 10GB', size),
      option(
        '--audit-max-age <time>',
        'remove audit records that are older; nothing else removes them',
        duration,
      ),
    ],
    'Incidents and alerts:': [
      option(
        '--incident-idle <time>',
        'resolve an incident that has not repeated for so long (default: 7d)',
        duration,
      ),
      switchOption('--no-builtin-rules', "judge AIX's errors by their type alone, without the catalogue"),
      option('--smtp <url>', 'the mail server: smtp://user:password@host:587 or smtps://host'),
      option('--mail-from <address>', 'the sender of alerts by mail'),
      option('--public-url <url>', 'where people reach the console, for links in alerts'),
    ],
    'Access:': [
      switchOption('--no-auth', 'listen beyond loopback although no token is set'),
      option('--allow-host <list>', "Host names to answer to without tokens, besides this machine's", list),
      option('--cors-origin <list>', 'origins whose pages may use the API, or *', list),
      option('--tls-cert <file>', 'certificate chain in PEM, to serve HTTPS'),
      option('--tls-key <file>', 'its private key in PEM'),
      option('--trust-proxy <list>', 'addresses and ranges of proxies whose X-Forwarded-For counts', list),
      option(
        '--user-header <name>',
        "take the user's name from this header of a proxy in --trust-proxy",
        headerName,
      ),
      option('--user-can <list>', 'what those users may do (default: read)', abilities),
      option(
        '--rate-limit <count>',
        `requests a second from one address; 0 for no limit (default: ${LIMITS.requestsPerSecond}, loopback exempt)`,
        wholeNumber(0),
      ),
      option(
        '--webhook-allow <list>',
        'hosts, URL prefixes or mailto: globs that alerts may go to (default: none)',
        list,
      ),
    ],
  };
}
