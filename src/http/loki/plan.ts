/** Compiles a log query to a match expression, and whatever stages are left over. */

import type { FieldName } from '../../entry/fields.js';
import { parseSeverity, SEVERITIES } from '../../entry/severity.js';
import { allOf, anyOf, EVERYTHING, NOTHING, type Expression } from '../../match/expression.js';
import { fieldBehind, IS_PUSHED, levelOf, spellingOf, STREAM_LABELS } from './labels.js';
import type { LabelFilter, LineFilter, LogQuery, Matcher, Stage } from './logql/syntax.js';
import { accepts } from './pipeline.js';
import type { QueryContext } from './query-context.js';

export interface Plan {
  filter: Expression | undefined;
  stages: Stage[];
}

interface Setting {
  log: string;
  /** False if no line of the log was pushed with a label of this name. */
  mayBePushed: (name: string) => boolean;
}

/**
 * Up to this many values are searched for in the stream's JSON, which is fast but takes a term each. More use the
 * attribute.
 */
const MOST_SPELLED = 3;

export function not(left: Expression): Expression {
  if (left === NOTHING) return EVERYTHING;
  return left === EVERYTHING ? NOTHING : { op: 'not', left };
}

function both(left: Expression, right: Expression): Expression {
  if (left === NOTHING || right === EVERYTHING) return left;
  return right === NOTHING || left === EVERYTHING ? right : { op: 'and', left, right };
}

function either(left: Expression, right: Expression): Expression {
  if (left === EVERYTHING || right === NOTHING) return left;
  return right === EVERYTHING || left === NOTHING ? right : { op: 'or', left, right };
}

function oneOf(field: FieldName, values: string[]): Expression {
  const [value] = values;
  if (value === undefined) return NOTHING;
  return values.length === 1 ? { op: 'eq', field, value } : { op: 'in', field, value: values };
}

function onField(field: FieldName, matcher: Matcher): Expression {
  if (field === 'severity')
    return oneOf(
      field,
      SEVERITIES.filter((name) => accepts(matcher, levelOf(name))),
    );
  return 'values' in matcher
    ? oneOf(field, matcher.values)
    : { op: 'matches', field, value: matcher.pattern };
}

function inStream(name: string, value?: string): Expression {
  return { op: 'substr', field: 'location', value: spellingOf(name, value) };
}

function pushedWith(name: string): Expression {
  return both(IS_PUSHED, inStream(name));
}

function onPushed(matcher: Matcher): Expression {
  if (!('values' in matcher) || matcher.values.length > MOST_SPELLED)
    return onField(`attributes.${matcher.name}`, matcher);
  return anyOf(matcher.values.filter(Boolean).map((value) => inStream(matcher.name, value)));
}

/**
 * A pushed label takes precedence over the field of the same name. A label with no field is the same on every
 * entry.
 */
function onLabel(given: Matcher, field: FieldName | undefined, { log, mayBePushed }: Setting): Expression {
  const matcher = { ...given, isNegated: false };
  const constant = accepts(matcher, matcher.name === 'log' ? log : '') ? EVERYTHING : NOTHING;
  const [pushed, own] = [onPushed(matcher), field ? onField(field, matcher) : constant];
  const wasPushed =
    (field ?? matcher.name === 'log') && !mayBePushed(matcher.name) ? NOTHING : pushedWith(matcher.name);
  const test = either(both(wasPushed, pushed), both(own, not(wasPushed)));
  return given.isNegated ? not(test) : test;
}

/** A selector takes errlogd's own names for a level too, such as `err`. */
function withLevelNames(matcher: Matcher, test: Expression): Expression {
  if (matcher.name !== 'level' || !('values' in matcher)) return test;
  const named = SEVERITIES.filter((name) =>
    matcher.values.some((value) => value !== levelOf(name) && parseSeverity(value) === name),
  );
  const others = both(oneOf('severity', named), not(IS_PUSHED));
  return matcher.isNegated ? both(test, not(others)) : either(test, others);
}

function onSelector(matcher: Matcher, setting: Setting): Expression {
  const field = STREAM_LABELS.includes(matcher.name) ? fieldBehind(matcher.name) : undefined;
  return withLevelNames(matcher, onLabel(matcher, field, setting));
}

function onLine({ isPattern, isNegated, texts }: LineFilter): Expression {
  const op = isPattern ? 'matches' : 'substr';
  const test = texts.includes('')
    ? EVERYTHING
    : anyOf(texts.map((value) => ({ op, field: 'description', value })));
  return isNegated ? not(test) : test;
}

/** Undefined if the store cannot decide it. */
function onFilter(
  filter: LabelFilter,
  isIntact: (name: string) => boolean,
  setting: Setting,
): Expression | undefined {
  if (filter.kind === 'amount') return undefined;
  if (filter.kind === 'text') {
    const { name } = filter.matcher;
    const field = fieldBehind(name);
    return isIntact(name) && (field || name === 'log') ? onLabel(filter.matcher, field, setting) : undefined;
  }
  const [left, right] = [onFilter(filter.left, isIntact, setting), onFilter(filter.right, isIntact, setting)];
  return left && right && (filter.kind === 'and' ? both : either)(left, right);
}

function mayChange(stage: Stage, name: string): boolean {
  if (stage.kind === 'filter') return false;
  return stage.kind !== 'drop' || stage.labels.some((label) => label.name === name);
}

function compile({ selector, lineFilters, stages }: LogQuery, setting: Setting): Plan {
  const terms = [...selector.map((matcher) => onSelector(matcher, setting)), ...lineFilters.map(onLine)];
  const left: Stage[] = [];
  const isIntact = (name: string): boolean => !left.some((stage) => mayChange(stage, name));
  for (const stage of stages) {
    const term = stage.kind === 'filter' ? onFilter(stage.filter, isIntact, setting) : undefined;
    if (term) terms.push(term);
    else left.push(stage);
  }
  return { filter: allOf(terms.filter((term) => term !== EVERYTHING)), stages: left };
}

/** A plan that stays right if labels are pushed later, as a tail needs. */
export function tailPlanOf(query: LogQuery, log: string): Plan {
  return compile(query, { log, mayBePushed: () => true });
}

/** The plan for the log as it is. A label that nobody has pushed is a plain field, which the stores' indexes serve. */
export async function planOf(query: LogQuery, context: QueryContext): Promise<Plan> {
  const { log } = context;
  const asked = new Set<string>();
  compile(query, { log, mayBePushed: (name) => Boolean(asked.add(name)) });
  const pushed = new Set<string>();
  for (const name of asked) if (await context.hasAny(pushedWith(name))) pushed.add(name);
  return compile(query, { log, mayBePushed: (name) => pushed.has(name) });
}
