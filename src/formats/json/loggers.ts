import { parseLevelName, parseSeverity, type Severity } from '../../entry/severity.js';
import { JsonSource, membersOf, type Member } from './exact.js';
import { FIELD_READERS, type InputField } from './fields.js';

/** What logging libraries call our fields, in lower case. Each is used only if the field is still empty. */
export const ALIASES = new Map<string, InputField>([
  ['message', 'description'],
  ['msg', 'description'],
  ['time', 'timestamp'],
  ['ts', 'timestamp'],
  ['@timestamp', 'timestamp'],
  ['level', 'severity'],
  ['log.level', 'severity'],
  ['hostname', 'node'],
  ['host', 'node'],
]);

/** Keys that only a logging library writes. If one is present, the object's other keys are application data. */
export const LOGGER_MARKS = ['level', 'msg', '@timestamp', 'log.level'];

/** Never filled from a logger's line: almost any value is valid for them, and applications mean something else. */
export const NEVER_FROM_LOGGERS = new Set<string>(['data', 'acknowledged', 'note']);

/** pino's and bunyan's 10 to 60. */
const BY_TENS: Severity[] = ['debug', 'debug', 'info', 'warning', 'err', 'crit'];
/** Levels from 100 up are ambiguous: higher is more severe in Monolog and java.util.logging, and less in log4j. */
const FIRST_FOREIGN_LEVEL = 100;
/** If an object has one of these keys, its numeric level is a syslog severity. */
const SYSLOG_SIGNS = /^(?:description|label|facility)$/i;

/**
 * Whether a level below 10 from an unknown logger is a syslog severity. `Level` is .NET's key, and many loggers
 * use 0 to 2 for their least severe lines, where syslog uses them for its most severe.
 */
function isSyslogLevel(key: string, level: number, members: Member[]): boolean {
  if (members.some(([name]) => SYSLOG_SIGNS.test(name))) return true;
  if (key === 'Level') return false;
  if (level > 2) return true;
  return members.every(([name]) => name !== 'msg' && (ALIASES.has(name) || FIELD_READERS.has(name)));
}

/** Reads the level under `key`, one of the object's `members`. */
export function readLevel(key: string, value: unknown, members: Member[]): Severity | undefined {
  const level = value instanceof JsonSource ? Number(value.text) : value;
  if (typeof level !== 'number' && typeof level !== 'string') return undefined;
  const number = Number(level);
  if (Number.isNaN(number)) return parseLevelName(String(level));
  if (number < 10) return isSyslogLevel(key, number, members) ? parseSeverity(level) : undefined;
  if (number >= FIRST_FOREIGN_LEVEL) return undefined;
  return BY_TENS[Math.min(Math.floor(number / 10), BY_TENS.length) - 1];
}

/** Whether a level lies between pino's standard ones. It is then kept as an attribute, since the severity loses it. */
export function isCustomLevel(value: unknown): boolean {
  const level = Number(value instanceof JsonSource ? value.text : value);
  return level >= 10 && (level % 10 !== 0 || level > 60);
}

export interface LoggedError {
  message: string | undefined;
  stack: string;
  /** Its members other than the stack. */
  rest: Member[];
}

/** An error as pino serialises it, or an Error itself. */
export function readLoggedError(value: unknown): LoggedError | undefined {
  const members = membersOf(value) ?? [];
  const stack = members.find(([key]) => key === 'stack');
  if (typeof stack?.[1] !== 'string' || stack[1] === '') return undefined;
  const message = members.find(([key]) => key === 'message')?.[1];
  return {
    message: typeof message === 'string' && message !== '' ? message : undefined,
    stack: stack[1],
    rest: members.filter((member) => member !== stack),
  };
}
