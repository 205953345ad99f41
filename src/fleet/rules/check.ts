import { findField, requireField, specOf } from '../../entry/fields.js';
import { requireSeverity } from '../../entry/severity.js';
import { excerpt, invalid, LogError } from '../../entry/status.js';
import { didYouMean } from '../../entry/suggest.js';
import { parseDuration } from '../../formats/time/instant.js';
import type { Expression } from '../../match/expression.js';
import { readMatch } from '../../match/parse.js';
import { printExpression } from '../../match/print.js';
import type { TimeReader } from '../../match/values.js';
import type { RuleRow } from '../tables/settings.js';
import type { RuleSet } from '../types.js';

/** Checks what a user's rule sets. Each refusal names the key. */

const MOST_BY_FIELDS = 8;
/** People change these after an entry is stored, and an entry cannot move between incidents with them. */
const CHANGEABLE = ['acknowledged', 'acknowledgedBy', 'note'];

function byFields(value: unknown): string[] {
  const names = [value]
    .flat()
    .flatMap((name) => (typeof name === 'string' ? name.split(/[\s,]+/).filter(Boolean) : [undefined]));
  if (names.length > MOST_BY_FIELDS || names.includes(undefined))
    throw invalid(`Give a list of up to ${MOST_BY_FIELDS} fields, such as ["decoded.program"].`);
  const fields = names.map((name = '') => findField(name) ?? requireField(name));
  const unfit = fields.find(
    (field) => field === 'sequence' || specOf(field).kind === 'time' || CHANGEABLE.includes(field),
  );
  if (unfit)
    throw invalid(
      `${unfit} cannot tell incidents apart. Name a field that the repeats of one problem share.`,
    );
  return [...new Set(fields)].sort();
}

function text(value: unknown, isValid: (text: string) => boolean, advice: string): string {
  if (typeof value === 'string' && isValid(value)) return value;
  throw invalid(
    `It cannot be ${excerpt(typeof value === 'string' ? value : JSON.stringify(value))}. ${advice}`,
  );
}

function isIdleTime(value: string): boolean {
  const ms = parseDuration(value) ?? 0;
  return value === 'never' || (ms >= 1000 && Number.isSafeInteger(ms + Date.now()));
}

export function checkRuleSet(given: unknown, readTime: TimeReader): Pick<RuleRow, 'settings' | 'endsWith'> {
  let endsWith: Expression | null = null;
  const readers: { [Key in keyof RuleSet]-?: (value: unknown) => RuleSet[Key] } = {
    severity: (value) =>
      requireSeverity(
        typeof value === 'number' ? value : text(value, Boolean, 'Give a severity, such as err.'),
      ),
    incident(value) {
      if (typeof value === 'boolean') return value;
      throw invalid('Give true or false, without quotes.');
    },
    by: byFields,
    endsWith: (value) => printExpression((endsWith = readMatch(value, readTime))),
    idle: (value) => text(value, isIdleTime, 'Give a time of 1s or more, such as 1h, or "never".'),
    family: (value) =>
      text(
        value,
        (name) => /^[\w.-]{1,64}$/.test(name),
        'Give a name of up to 64 letters, digits, "_", "." or "-".',
      ),
  };
  const keys = Object.keys(readers);
  if (typeof given !== 'object' || given === null || Array.isArray(given) || Object.keys(given).length === 0)
    throw invalid(`A rule needs "set": an object with at least one of ${keys.join(', ')}.`);
  const unknown = Object.keys(given).find((key) => !keys.includes(key));
  if (unknown !== undefined)
    throw invalid(
      `set has no key ${excerpt(unknown)}.${didYouMean(unknown, keys)} It takes ${keys.join(', ')}.`,
    );
  const settings = Object.entries(readers).flatMap(([key, read]) => {
    try {
      return key in given ? [[key, read((given as Record<string, unknown>)[key])] as const] : [];
    } catch (error) {
      throw error instanceof LogError ? invalid(`set.${key}: ${error.message}`) : error;
    }
  });
  return { settings: Object.fromEntries(settings), endsWith };
}
