import { requireFacility } from '../entry/facility.js';
import { specOf, type FieldName } from '../entry/fields.js';
import { formatTime } from '../entry/rfc3339.js';
import { requireSeverity } from '../entry/severity.js';
import { excerpt, invalid } from '../entry/status.js';
import type { ComparisonOp, PatternOp, Value } from './expression.js';
import { checkPattern } from './patterns.js';

/** Turns what a user wrote for a time into milliseconds, or throws. It carries the zone and the clock. */
export type TimeReader = (value: string | number) => number;

const BOOLEANS = new Map([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
]);

function wrongValue(field: FieldName, value: Value, wanted: string): Error {
  const isGlob = specOf(field).kind === 'text' && /[*?]/.test(String(value));
  const advice = isGlob ? ` For a glob, use ${field}~= or "like".` : '';
  return invalid(`${field} takes ${wanted}, not ${excerpt(String(value))}.${advice}`);
}

/** A field with a fixed set of values refuses others, so that a typo gives an error and not an empty result. */
function checkText(field: FieldName, op: ComparisonOp | PatternOp, text: string): string {
  if (op === 'like' || op === 'matches') checkPattern({ op, value: text });
  if (op === 'substr' || op === 'matches' || text === '') return text;
  const exact = op === 'eq' || op === 'ne';
  if (field === 'facility') return exact ? requireFacility(text) : text.toLowerCase();
  if (field === 'identifier') {
    const digits = text.replace(/^0x/i, '').toUpperCase();
    if (exact && !/^[0-9A-F]{8}$/.test(digits)) throw wrongValue(field, text, 'eight hex digits');
    return digits;
  }
  const { values } = specOf(field);
  if (!values) return text;
  const spelled = /[a-z]/.test(values.join('')) ? text.toLowerCase() : text.toUpperCase();
  if (exact && !values.includes(spelled)) throw wrongValue(field, text, `one of ${values.join(', ')}`);
  return spelled;
}

/** Checks that the operator and the value suit the field, and returns the value in its one spelling. */
export function checkValue(
  field: FieldName,
  op: ComparisonOp | PatternOp,
  value: Value,
  readTime: TimeReader,
): Value {
  const { kind } = specOf(field);
  if (kind !== 'text' && (op === 'substr' || op === 'like' || op === 'matches'))
    throw invalid(`"${op === 'substr' ? 'contains' : op}" needs a text field, and ${field} is not one.`);
  switch (kind) {
    case 'number': {
      const number = /^[+-]?\d+$/.test(String(value)) ? Number(value) : NaN;
      if (!Number.isSafeInteger(number)) throw wrongValue(field, value, 'a whole number');
      return number === 0 ? 0 : number;
    }
    case 'time':
      return formatTime(readTime(typeof value === 'boolean' ? String(value) : value));
    case 'severity':
      return requireSeverity(String(value));
    case 'boolean': {
      if (op !== 'eq' && op !== 'ne') throw invalid(`${field} is true or false, so it takes only = and !=.`);
      const flag = BOOLEANS.get(String(value).toLowerCase());
      if (flag === undefined) throw wrongValue(field, value, 'true or false');
      return flag;
    }
    default:
      return checkText(field, op, String(value).toWellFormed());
  }
}
