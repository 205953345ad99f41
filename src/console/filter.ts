import { findField } from '../entry/fields.js';
import { printExpression } from '../match/print.js';
import { entrySearch } from './search.js';
import { zoneOf } from './time.js';
import type { Picks, View } from './view.js';

/** Query parameters of the API. A list is sent as repeats. */
export type Query = Record<string, string | number | string[]>;

/** The parameters that select the view's entries. `picks` replace the view's own, field by field. */
export function filterOf(view: View, picks: Picks = {}, ...conditions: string[]): Query {
  const query: Query = {};
  const match = [view.match, entrySearch(view.find), ...conditions].filter(Boolean);
  for (const [name, values] of Object.entries({ ...view.picks, ...picks })) {
    if (values.length === 0) continue;
    const field = findField(name);
    // As a parameter, a severity would mean "or worse", and a comma would split the value.
    const needsMatch = field === 'severity' || values.some((value) => value.includes(','));
    if (field && needsMatch) match.push(printExpression({ op: 'in', field, value: values }));
    else query[name] = values;
  }
  for (const name of ['q', 'since', 'until'] as const) if (view[name]) query[name] = view[name];
  if (match.length > 0) query.match = match;
  if (view.match || view.since || view.until) query.tz = zoneOf(view).parameter;
  return query;
}

export function pairsOf(query: Query): [name: string, value: string][] {
  return Object.entries(query).flatMap(([name, values]) =>
    [values].flat().map((value): [string, string] => [name, String(value)]),
  );
}
