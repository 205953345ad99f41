import { TYPES } from '../entry/entry.js';
import { FIELDS, findField, FILTER_FIELDS, requireField, type FieldName } from '../entry/fields.js';
import { LIMITS } from '../entry/limits.js';
import { requireSeverity, severityBefore } from '../entry/severity.js';
import { excerpt, invalid } from '../entry/status.js';
import { didYouMean } from '../entry/suggest.js';
import { checkExpression } from './check.js';
import { allOf, anyOf, type Expression } from './expression.js';
import { splitList } from './lists.js';
import { readMatch } from './parse.js';
import type { TimeReader } from './values.js';

/** The parameters, besides fields, that select entries. */
export const FILTER_PARAMETERS = ['since', 'until', 'q', 'match'] as const;

const SUMMARISED_AS_P = TYPES.filter((type) => type.startsWith('P'));

function occurrences(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [value];
}

function textOf(name: string, value: unknown): string {
  if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean')
    return String(value);
  throw invalid(`${name} takes text, a number or a boolean.`);
}

function listOf(field: FieldName, given: unknown): string[] {
  const texts = occurrences(given).map((value) => textOf(field, value));
  const values = texts.flatMap((text) => splitList(field, text));
  if (values.length <= LIMITS.listLength) return values;
  // Hundreds of names between commas come from a program. If adding their words makes too many, they are left out.
  const items = texts.flatMap((text) => text.split(','));
  return items.length > LIMITS.listLength / 4 ? items : values;
}

function globFilter(field: FieldName, given: unknown): Expression {
  return anyOf(listOf(field, given).map((value) => ({ op: 'like', field, value })));
}

function fieldFilter(field: FieldName, given: unknown): Expression {
  const list = listOf(field, given);
  if (field === 'severity' && list.length > 0) {
    const mildest = list.map(requireSeverity).reduce((a, b) => (severityBefore(a, b) ? b : a));
    return { op: 'ge', field, value: mildest };
  }
  if (field === 'type' && list.some((type) => SUMMARISED_AS_P.some((name) => name === type.toUpperCase()))) {
    list.push('P');
  }
  // `facility=` is POSIX's empty set, which matches nothing.
  const [only, ...others] = field === 'facility' ? list.filter(Boolean) : list;
  if (only !== undefined && others.length === 0) return { op: 'eq', field, value: only };
  return { op: 'in', field, value: only === undefined ? [] : [only, ...others] };
}

/** Words are split at blanks; double quotes keep a phrase whole. */
function mentions(query: string): Expression[] {
  const words = [...query.matchAll(/"([^"]+)"(?!\S)|\S+/g)];
  return words.map(([word, phrase]) => ({ op: 'mentions', value: phrase ?? word }));
}

function termsOf(name: string, given: unknown, readTime: TimeReader): Expression[] | undefined {
  switch (name) {
    case 'since':
    case 'until':
      return occurrences(given).map((value) => ({
        op: name === 'since' ? 'ge' : 'lt',
        field: 'timestamp',
        value: textOf(name, value),
      }));
    case 'q':
      return occurrences(given).flatMap((value) => mentions(textOf(name, value)));
    case 'match':
      return occurrences(given)
        .filter((value) => value !== '')
        .map((value) => readMatch(value, readTime));
  }
  // `label!~=A*` reaches us as the parameter `label!~`.
  const [, fieldName = '', excludes, isGlob] = /^(.*?)(!?)(~?)$/s.exec(name) ?? [];
  const field = findField(fieldName);
  if (!field) return undefined;
  const filter = (isGlob ? globFilter : fieldFilter)(field, given);
  return [excludes ? { op: 'not', left: filter } : filter];
}

/**
 * Compiles query parameters to one checked tree, or to undefined if none of them filters. `others` names
 * the parameters that the caller handles itself; anything else unknown is an error.
 */
export function filterFromParameters(
  parameters: object,
  readTime: TimeReader,
  others: readonly string[] = [],
): Expression | undefined {
  const terms: Expression[] = [];
  for (const [name, given] of Object.entries(parameters)) {
    if (given === undefined || others.includes(name)) continue;
    const found = termsOf(name, given, readTime);
    if (!found) {
      // A field that cannot be filtered on has its own advice.
      if (Object.hasOwn(FIELDS, name)) requireField(name);
      const hint = /[<>]/.test(name)
        ? ' Comparisons go in match=, as in match=sequence>100.'
        : didYouMean(name, [...FILTER_FIELDS, ...FILTER_PARAMETERS, ...others]);
      throw invalid(`Unknown parameter ${excerpt(name)}.${hint}`);
    }
    for (const term of found) terms.push(term);
  }
  const filter = allOf(terms);
  return filter && checkExpression(filter, readTime);
}
