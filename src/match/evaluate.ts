import type { Entry, TaggedEntry } from '../entry/entry.js';
import {
  attributeOf,
  decodedKeyOf,
  SEARCHED_FIELDS,
  SEARCHED_PLAIN_FIELDS,
  specOf,
  tagOf,
  type FieldName,
  type PlainField,
} from '../entry/fields.js';
import { SEVERITIES, type Severity } from '../entry/severity.js';
import { Budget, spend, spendOnText } from './cost.js';
import type { ComparisonOp, Expression, Mention, Value } from './expression.js';
import { fits } from './patterns.js';
import { compareText, foldCase } from './text.js';

/** Measured costs, in the units of cost.ts. */
const COST = { term: 100, listedValue: 5, character: 1 };

const budgets = new WeakMap<Expression, Budget>();
const foldedWords = new WeakMap<Mention, string>();

/** A field's value for filtering: missing text is "", a missing boolean false, a missing number undefined. */
export function valueOf(entry: Partial<TaggedEntry>, field: FieldName): Value | undefined {
  const attribute = attributeOf(field);
  if (attribute !== undefined) {
    return entry.attributes && Object.hasOwn(entry.attributes, attribute) ? entry.attributes[attribute] : '';
  }
  const tag = tagOf(field);
  if (tag !== undefined) return entry.tags && Object.hasOwn(entry.tags, tag) ? entry.tags[tag] : '';
  const key = decodedKeyOf(field);
  const value = key ? entry.decoded?.[key] : entry[field as PlainField];
  const { kind } = specOf(field);
  if (kind === 'boolean') return Boolean(value);
  return (value as Value | undefined) ?? (kind === 'text' ? '' : undefined);
}

/** Whether a comparison holds, given how the field's value orders against the filter's. */
export function holds(op: Exclude<ComparisonOp, 'substr'>, order: number): boolean {
  switch (op) {
    case 'eq':
      return order === 0;
    case 'ne':
      return order !== 0;
    case 'lt':
      return order < 0;
    case 'le':
      return order <= 0;
    case 'gt':
      return order > 0;
    case 'ge':
      return order >= 0;
  }
}

function compare(field: FieldName, op: ComparisonOp, actual: Value | undefined, wanted: Value): boolean {
  if (actual === undefined) return op === 'ne';
  if (typeof actual === 'string') spendOnText(op === 'substr' ? actual : String(wanted), COST.character);
  if (op === 'substr') return String(actual).includes(String(wanted));
  if (specOf(field).kind === 'severity') {
    // Reversed, because the more severe has the lower number.
    return holds(op, SEVERITIES.indexOf(wanted as Severity) - SEVERITIES.indexOf(actual as Severity));
  }
  // Times are fixed-width UTC text, which orders as the instants do.
  return holds(op, typeof actual === 'string' ? compareText(actual, String(wanted)) : +actual - +wanted);
}

/** The entry under test, with its searched fields in one letter case once a term has needed them. */
interface Candidate {
  entry: Entry;
  folded?: string[];
}

function mentions(mention: Mention, candidate: Candidate): boolean {
  let word = foldedWords.get(mention);
  if (word === undefined) foldedWords.set(mention, (word = foldCase(mention.value)));
  const folded = (candidate.folded ??= []);
  const fields = candidate.entry.decoded ? SEARCHED_FIELDS : SEARCHED_PLAIN_FIELDS;
  return fields.some((field, index) => {
    const text = (folded[index] ??= foldCase(String(valueOf(candidate.entry, field))));
    spendOnText(text, COST.character);
    return text.includes(word);
  });
}

function passes(expression: Expression, candidate: Candidate): boolean {
  const { entry } = candidate;
  spend(COST.term);
  switch (expression.op) {
    case 'not':
      return !passes(expression.left, candidate);
    case 'and':
      return passes(expression.left, candidate) && passes(expression.right, candidate);
    case 'or':
      return passes(expression.left, candidate) || passes(expression.right, candidate);
    case 'xor':
      return passes(expression.left, candidate) !== passes(expression.right, candidate);
    case 'mentions':
      return mentions(expression, candidate);
    case 'like':
    case 'matches':
      return fits(expression, String(valueOf(entry, expression.field)));
    case 'in': {
      const actual = valueOf(entry, expression.field);
      spend(COST.listedValue * expression.value.length);
      return expression.value.some((wanted) => wanted === actual);
    }
    default:
      return compare(expression.field, expression.op, valueOf(entry, expression.field), expression.value);
  }
}

/**
 * Defines what a checked expression means: the stores' indexes are tested against it. Throws E2BIG if the
 * expression is too costly on this entry, or has been on many entries.
 */
export function evaluate(expression: Expression, entry: Entry): boolean {
  let budget = budgets.get(expression);
  if (!budget) budgets.set(expression, (budget = new Budget()));
  return budget.meter(() => passes(expression, { entry }));
}
