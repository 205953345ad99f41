import { randomBytes, randomUUID } from 'node:crypto';
import { formatTime } from '../../entry/rfc3339.js';
import { invalid, LogError } from '../../entry/status.js';
import { queryTimedOut } from '../../log/logs.js';
import { anyOf, type Expression } from '../../match/expression.js';
import { printExpression } from '../../match/print.js';
import { costProblemOf } from '../../match/stored.js';
import { TimeSlice } from '../../runtime/time-slice.js';
import { withHost } from '../hosts/projection.js';
import type { Projector } from '../projection/projector.js';
import { startRuleReview } from '../projection/rule-review.js';
import { entryCountOf } from '../projection/tally.js';
import { missing } from '../queries/incidents.js';
import type { Query } from '../queries/query.js';
import { Judge, shortened } from '../rules/judge.js';
import { HOSTS } from '../tables/hosts.js';
import { INCIDENTS, OCCURRENCES } from '../tables/incidents.js';
import { RULES, type RuleRow } from '../tables/settings.js';
import type { Rule, RuleEffect } from '../types.js';
import { Batch, type Author } from './author.js';
import { STEP } from '../projection/log-reader.js';

/** One's own rules: listing and changing them. */

export type RuleRequest = Pick<RuleRow, 'filter' | 'settings' | 'endsWith' | 'comment'>;

export interface RulesChange {
  query: Query;
  projector: Projector;
  author: Author;
  dryRun?: boolean | undefined;
}

const matchOf = (filter: Expression | null): string => (filter ? printExpression(filter) : '');

function ruleOf({ id, filter, settings, endsWith, comment, createdBy, createdAt }: RuleRow): Rule {
  const problem = costProblemOf(filter ?? undefined) ?? costProblemOf(endsWith ?? undefined);
  return {
    id,
    match: matchOf(filter),
    set: settings,
    comment: comment ?? undefined,
    builtIn: false,
    createdBy,
    createdAt: formatTime(createdAt),
    problem,
  };
}

function storedRules(query: Pick<Query, 'sql' | 'log'>): Promise<RuleRow[]> {
  return RULES.select(query, 'TRUE ORDER BY place');
}

/** One's own, oldest first, and then the built-in ones. */
export async function listRules(projector: Projector): Promise<Rule[]> {
  const builtIn = new Judge([], projector.options).builtIn.map(({ id, filter, set, comment }) => ({
    id,
    match: matchOf(filter),
    set,
    comment,
    builtIn: true,
  }));
  return [...(await storedRules(projector)).map(ruleOf), ...builtIn];
}

/** The filter for the entries that these rules judge or are ended by. Null for all. */
function concernOf(rules: RuleRow[]): Expression | null {
  const filters = rules.flatMap(({ filter, endsWith }) => (endsWith ? [filter, endsWith] : [filter]));
  return filters.every((filter) => filter !== null) ? anyOf(filters) : null;
}

/** Reads the entries that the change concerns, and judges those of unresolved incidents as the new rules would. */
async function effectOf(
  { query, projector }: RulesChange,
  rules: RuleRow[],
  concern: Expression | null,
): Promise<RuleEffect & { entries: number }> {
  const { logs, log, reader, signal } = query;
  const judge = new Judge(rules, projector.options);
  const hosts = new Map((await HOSTS.select(query)).map((host) => [host.node, host]));
  /** For each incident that matches, how many of its entries are not yet known to be routine. Null if it is resolved. */
  const left = new Map<number, number | null>();
  let entries = 0;
  const slice = new TimeSlice(signal);
  const deadline = Date.now() + logs.limits.queryMs;
  const cursor = logs.cursor(log, concern ?? undefined, 'forward');
  signal?.addEventListener('abort', () => cursor.close(signal.reason as Error));
  for await (const sequences of cursor.walk(STEP)) {
    signal?.throwIfAborted();
    if (Date.now() > deadline)
      throw queryTimedOut(logs.limits.queryMs, 'Narrow the rule with label or node.');
    entries += sequences.length;
    const occurrences = await OCCURRENCES.selectBy(query, 'sequence', sequences);
    for (const row of await INCIDENTS.selectBy(
      query,
      'id',
      occurrences.flatMap(({ incident }) => (left.has(incident) ? [] : incident)),
    ))
      left.set(row.id, row.isResolved ? null : entryCountOf(row));
    const incidentOf = new Map(
      occurrences.flatMap(({ sequence, incident }) => (left.get(incident) ? [[sequence, incident]] : [])),
    );
    for (const entry of await reader.loadAll(incidentOf.keys())) {
      if (slice.isOver) await slice.next();
      const id = incidentOf.get(entry.sequence) ?? 0;
      if (!judge.judge(withHost(entry, hosts.get(shortened(entry.node)))).isProblem)
        left.set(id, (left.get(id) ?? 0) - 1);
    }
  }
  const counts = [...left.values()].filter((count) => count !== null);
  return { matches: counts.length, ends: counts.filter((count) => count === 0).length, entries };
}

/** The rules whose coming, going or moving can change a judgement. */
function changedAmong(before: RuleRow[], after: RuleRow[]): RuleRow[] {
  const [old, now] = [before, after].map((rules) => new Set(rules.map(({ id }) => id)));
  const [stayedBefore, stayedAfter] = [
    before.filter(({ id }) => now?.has(id)),
    after.filter(({ id }) => old?.has(id)),
  ];
  const moved = stayedAfter.filter(({ id }, index) => stayedBefore[index]?.id !== id);
  return [...before.filter(({ id }) => !now?.has(id)), ...after.filter(({ id }) => !old?.has(id)), ...moved];
}

/** `edit` makes the new list of the old one. It is called again within the commit, so that no other change is lost. */
async function changeRules(
  change: RulesChange,
  edit: (rules: RuleRow[]) => RuleRow[],
  audit: Parameters<Author['record']>,
): Promise<RuleEffect & { rules: RuleRow[] }> {
  const { query, projector, author, dryRun } = change;
  function plan(before: RuleRow[]): { rules: RuleRow[]; changed: RuleRow[] } {
    const rules = edit(before).map((rule, place) => ({ ...rule, place }));
    const most = query.logs.limits.rules;
    if (rules.length > most && rules.length > before.length)
      throw invalid(`A log can have ${most} rules, and this would make ${rules.length}.`);
    return { rules, changed: changedAmong(before, rules) };
  }
  const planned = plan(await storedRules(query));
  const { entries, ...effect } = await effectOf(change, planned.rules, concernOf(planned.changed));
  if (dryRun) return { ...effect, rules: planned.rules };
  const rules = await new Batch(projector, author, await author.record(...audit)).commit(async (update) => {
    const { rules: after, changed } = plan(await storedRules(update));
    await RULES.removeWhere(update);
    await RULES.save(update, after);
    update.state.settingsRevision = randomUUID();
    if (changed.length > 0) startRuleReview(update, concernOf(changed), entries);
    return after;
  });
  return { ...effect, rules };
}

function newRule(request: RuleRequest, { name }: Author): RuleRow {
  return { id: randomBytes(8).toString('hex'), place: 0, ...request, createdBy: name, createdAt: Date.now() };
}

export async function addRule(change: RulesChange, request: RuleRequest): Promise<Rule & RuleEffect> {
  const rule = newRule(request, change.author);
  const details = {
    id: rule.id,
    filter: matchOf(rule.filter),
    set: JSON.stringify(rule.settings),
    comment: rule.comment ?? undefined,
  };
  const { matches, ends } = await changeRules(change, (rules) => [...rules, rule], ['RULE_CREATED', details]);
  return { ...ruleOf(rule), matches, ends };
}

/** A rule that is there already keeps its id, its author and its time, so that applying a file twice changes nothing. */
export async function replaceRules(
  change: RulesChange,
  requests: RuleRequest[],
): Promise<{ rules: Rule[] } & RuleEffect> {
  const textOf = ({ filter, settings, comment }: RuleRequest): string =>
    JSON.stringify([matchOf(filter), settings, comment]);
  const created = requests.map((request) => newRule(request, change.author));
  function edit(before: RuleRow[]): RuleRow[] {
    const unused = new Map(before.map((rule) => [textOf(rule), rule]));
    return created.map((rule) => {
      const same = unused.get(textOf(rule));
      unused.delete(textOf(rule));
      return same ?? rule;
    });
  }
  const { rules, ...effect } = await changeRules(change, edit, [
    'RULES_REPLACED',
    { count: requests.length, rules: created.map(textOf).join('\n') },
  ]);
  return { rules: rules.map(ruleOf), ...effect };
}

export async function removeRule(change: RulesChange, id: string): Promise<void> {
  if (id.startsWith('builtin:'))
    throw new LogError(
      'LE_ERR_INVARG',
      'A built-in rule cannot be removed. Add a rule of your own for the same entries, which wins.',
    );
  const [rule] = await RULES.selectBy(change.query, 'id', [id]);
  if (!rule) throw missing('rule with that id', 'rules');
  const details = { id, filter: matchOf(rule.filter), set: JSON.stringify(rule.settings) };
  await changeRules(change, (rules) => rules.filter((other) => other.id !== id), ['RULE_DELETED', details]);
}
