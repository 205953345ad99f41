/** Counts a plan's lines by their labels and time: in the store where it can, and otherwise one by one. */

import type { Entry } from '../../entry/entry.js';
import { attributeOf, decodedKeyOf, type FieldName } from '../../entry/fields.js';
import type { GroupCount } from '../../log/store.js';
import { allOf, type Expression } from '../../match/expression.js';
import { countInRanges } from '../count-ranges.js';
import {
  DETECTED_LEVEL,
  fieldBehind,
  IS_PUSHED,
  labelsOf,
  PUSHED_CLASS,
  pushedLabelsOf,
  STREAM_LABELS,
  type LabelSets,
} from './labels.js';
import { lineOf, SCAN_STRIDE } from './lines.js';
import { applyStages } from './pipeline.js';
import { not, type Plan } from './plan.js';
import type { QueryContext } from './query-context.js';

/** Adds a number of lines. `ms` is any time within their bucket. */
export type Counter = (ms: number, count: number) => void;

export interface CountQuery {
  plan: Plan;
  /** The labels that the caller needs. Others may be missing, but a stream's pushed labels never are. */
  names: string[];
  bucketMs?: number | undefined;
  /** Where lines with these labels are added. */
  counterFor: (labels: LabelSets) => Counter;
}

interface Part {
  filter: Expression | undefined;
  isPushed: boolean;
}

interface Counted {
  /** The fields that the groups share. They differ only in time. */
  entry: Partial<Entry>;
  groups: GroupCount[];
}

function entryOf(by: FieldName[], { values }: GroupCount, { isPushed }: Part): Partial<Entry> {
  const fields: Record<string, unknown> = isPushed ? { resourceClass: PUSHED_CLASS } : {};
  const [attributes, decoded]: [Record<string, unknown>, Record<string, unknown>] = [{}, {}];
  for (const [index, field] of by.entries()) {
    const [attribute, key] = [attributeOf(field), decodedKeyOf(field)];
    (attribute ? attributes : key ? decoded : fields)[attribute ?? key ?? field] = values[index];
  }
  return Object.assign(fields, { attributes, decoded }) as Record<string, unknown>;
}

const TOO_MANY = 'too many groups';

async function countBy(
  context: QueryContext,
  part: Part,
  names: string[],
  bucketMs: number | undefined,
): Promise<Counted[] | typeof TOO_MANY> {
  const { scopedLogs, log, signal } = context;
  const by = [
    ...new Set([
      ...names.flatMap((name) => fieldBehind(name) ?? []),
      ...(part.isPushed ? ['location' as const] : []),
    ]),
  ];
  const { groups, groupCount } = await scopedLogs.count(
    log,
    { filter: part.filter, by, bucketMs, limit: scopedLogs.limits.statsGroups, allOrNone: true },
    signal,
  );
  if (groups.length < groupCount) return TOO_MANY;
  const counted = new Map<string, Counted>();
  for (const group of groups) {
    if (context.mustPause) await context.pause();
    const key = JSON.stringify(group.values);
    if (!counted.get(key)?.groups.push(group))
      counted.set(key, { entry: entryOf(by, group, part), groups: [group] });
  }
  return [...counted.values()];
}

/** Tries stream labels first, since the store counts those without reading entries. Undefined if a label is no field. */
async function countPart(
  context: QueryContext,
  part: Part,
  { names, bucketMs }: CountQuery,
): Promise<Counted[] | typeof TOO_MANY | undefined> {
  const cheap = names.filter((name) => STREAM_LABELS.includes(name) || name === DETECTED_LEVEL);
  const others = names.filter((name) => !cheap.includes(name));
  const counted = await countBy(context, part, cheap, bucketMs);
  if (
    counted === TOO_MANY ||
    counted.every(({ entry }) => others.every((name) => pushedLabelsOf(entry)?.has(name)))
  )
    return counted;
  return others.every(fieldBehind) ? countBy(context, part, names, bucketMs) : undefined;
}

async function scan(
  context: QueryContext,
  filter: Expression | undefined,
  { plan, counterFor }: CountQuery,
): Promise<void> {
  for await (const entries of context.entries(context.cursor(filter, 'forward', 'sequence'), SCAN_STRIDE)) {
    for (const entry of entries) {
      const line = lineOf(entry, plan, context);
      if (line) counterFor(line.labels)(line.ms, 1);
      if (context.mustPause) await context.pause();
    }
  }
}

/** Pushed lines are counted by location too, which for AIX's entries would make far more groups. */
async function partsOf(context: QueryContext, filter: Expression | undefined): Promise<Part[]> {
  if (!(await context.hasAny(IS_PUSHED))) return [{ filter, isPushed: false }];
  return [true, false].map((isPushed) => ({
    filter: allOf([filter, isPushed ? IS_PUSHED : not(IS_PUSHED)]),
    isPushed,
  }));
}

/** False, with nothing added, if the part has too many groups for one count. */
async function addPart(context: QueryContext, part: Part, query: CountQuery): Promise<boolean> {
  if (context.mustPause) await context.pause();
  const counted = await countPart(context, part, query);
  if (counted === TOO_MANY) return false;
  if (!counted) await scan(context, part.filter, query);
  for (const { entry, groups } of counted ?? []) {
    const labels = labelsOf(entry, context.log);
    context.budget.meter(() => applyStages(query.plan.stages, '', labels));
    const add = query.counterFor(labels);
    for (const { first, count } of groups) add(first, count);
    if (context.mustPause) await context.pause();
  }
  return true;
}

export async function countLines(context: QueryContext, query: CountQuery): Promise<void> {
  const { filter, stages } = query.plan;
  if (!stages.every((stage) => 'labels' in stage)) return scan(context, filter, query);
  const source = context.scopedLogs.source(context.log);
  for (const part of await partsOf(context, filter))
    await countInRanges(
      part.filter,
      () => source.extent(),
      (filter) => addPart(context, { ...part, filter }, query),
    );
}
