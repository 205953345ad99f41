import { distance } from 'fastest-levenshtein';
import { specOf, type FieldName } from '../entry/fields.js';
import { LIMITS } from '../entry/limits.js';
import { excerpt } from '../entry/status.js';
import { Budget, spendOnText } from '../match/cost.js';
import { conjunctsOf, type Expression } from '../match/expression.js';
import { fits } from '../match/patterns.js';
import { foldCase } from '../match/text.js';
import type { Counts, StatsQuery } from './store.js';

type Count = (query: StatsQuery) => Promise<Counts>;

interface Condition {
  field: FieldName;
  values: string[];
  isGlob: boolean;
}

/** Each field that is looked into costs a count. */
const MOST_FIELDS = 3;
const MOST_VALUES = 20;
const LONGEST_VALUE = 200;
/** For each character of a known value, in the units of match/cost.ts. It covers the search for a typo too. */
const COMPARISON_COST = 20;

/** The text that the filter demands of single fields. */
function conditionsOf(filter: Expression | undefined): Condition[] {
  return conjunctsOf(filter).flatMap((term): Condition[] => {
    if (term.op !== 'eq' && term.op !== 'in' && term.op !== 'like') return [];
    const { kind, values: closed } = specOf(term.field);
    const values = [term.value]
      .flat()
      .slice(0, MOST_VALUES)
      .map(String)
      .filter((value) => value && value.length <= LONGEST_VALUE);
    return kind === 'text' && !closed && values.length > 0
      ? [{ field: term.field, values, isGlob: term.op === 'like' }]
      : [];
  });
}

/** One character more, fewer or different, or two that changed places. */
export function isOneTypo(a: string, b: string): boolean {
  if (Math.abs(a.length - b.length) > 1) return false;
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return distance(a, b) <= 1 || b === a.slice(0, at) + a.charAt(at + 1) + a.charAt(at) + a.slice(at + 2);
}

/** `known` has the commonest value first. */
function nearMiss({ field, values, isGlob }: Condition, known: string[]): string | undefined {
  const same = (value: string, text: string): boolean => {
    spendOnText(text, COMPARISON_COST);
    return isGlob ? fits({ op: 'like', value }, text) : value === text;
  };
  // With a value that is there, it is the rest of the filter that leaves nothing.
  if (values.some((value) => known.some((text) => same(value, text)))) return undefined;
  for (const value of values) {
    const missed = `No entry has ${field} ${isGlob ? 'like ' : ''}${excerpt(value)}.`;
    if (!isGlob && /[*?]/.test(value))
      return `${missed} Here * and ? are plain characters: for a glob, use ${field}~=${value}`;
    const folded = foldCase(value);
    const cased = known.find((text) => same(folded, foldCase(text)));
    if (cased !== undefined) return `${missed} Letter case counts. Did you mean ${excerpt(cased)}?`;
    const typo = known.find((text) => text !== '' && isOneTypo(folded, foldCase(text)));
    if (typo !== undefined) return `${missed} Did you mean ${excerpt(typo)}?`;
  }
  return undefined;
}

/** For a filter that found nothing: a sentence on the near miss that explains it, if there is one. */
export async function hintFor(filter: Expression | undefined, count: Count): Promise<string | undefined> {
  for (const condition of conditionsOf(filter).slice(0, MOST_FIELDS)) {
    const { field } = condition;
    const { group } = specOf(field);
    // The values of a field that each entry keeps itself are too many to list.
    const isListable = group !== undefined && group !== 'body';
    const counts = isListable
      ? await count({ filter: undefined, by: [field], bucketMs: undefined, limit: LIMITS.statsGroups })
      : undefined;
    const known = counts?.groups.map(({ values }) => String(values[0])) ?? [];
    const listed = counts && counts.groupCount > known.length ? [] : known;
    const hint = new Budget().meter(() => nearMiss(condition, listed));
    if (hint) return hint;
  }
  return undefined;
}
