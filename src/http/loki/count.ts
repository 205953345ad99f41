/** Counts a plan's lines by their labels and time: in the store where it can, and otherwise one by one. */

import type { Entry } from '../../entry/entry.js';
import { attributeOf, decodedKeyOf, type FieldName } from '../../entry/fields.js';
import type { GroupCount } from '../../log/store.js';
import { allOf, type Expression } from '../../match/expression.js';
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

/** More groups than this cost more memory than a scan. */
const MOST_GROUPS = 500_000;
const GROUPS_BETWEEN_PAUSES = 20_000;

/** Adds lines at a time that lies in their bucket. */
export type Counter = (ms: number, count: number) => void;

export interface CountQuery {
  plan: Plan;
  /** The labels that must be right. A stream's pushed labels always are. */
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
  /** As much of an entry as its groups have in common. */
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

/** Undefined if there are too many groups. */
async function countBy(
  { scopedLogs, log, signal }: QueryContext,
  part: Part,
  names: string[],
  bucketMs: number | undefined,
): Promise<Counted[] | undefined> {
  const by = [
    ...new Set([
      ...names.flatMap((name) => fieldBehind(name) ?? []),
      ...(part.isPushed ? ['location' as const] : []),
    ]),
  ];
  const { groups, groupCount } = await scopedLogs.count(
    log,
    { filter: part.filter, by, bucketMs, limit: MOST_GROUPS },
    signal,
  );
  if (groups.length < groupCount) return undefined;
  const counted = new Map<string, Counted>();
  for (const group of groups) {
    const key = JSON.stringify(group.values);
    if (!counted.get(key)?.groups.push(group))
      counted.set(key, { entry: entryOf(by, group, part), groups: [group] });
  }
  return [...counted.values()];
}

/** Stream labels are counted without reading entries, so that is tried first. */
async function countPart(
  context: QueryContext,
  part: Part,
  { names, bucketMs }: CountQuery,
): Promise<Counted[] | undefined> {
  const cheap = names.filter((name) => STREAM_LABELS.includes(name) || name === DETECTED_LEVEL);
  const others = names.filter((name) => !cheap.includes(name));
  const counted = await countBy(context, part, cheap, bucketMs);
  if (!counted || counted.every(({ entry }) => others.every((name) => pushedLabelsOf(entry)?.has(name))))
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
      const line = lineOf(entry, plan, context.log);
      if (line) counterFor(line.labels)(line.ms, 1);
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

export async function countLines(context: QueryContext, query: CountQuery): Promise<void> {
  const { filter, stages } = query.plan;
  if (!stages.every((stage) => 'labels' in stage)) return scan(context, filter, query);
  let added = 0;
  for (const part of await partsOf(context, filter)) {
    const counted = await countPart(context, part, query);
    if (!counted) await scan(context, part.filter, query);
    for (const { entry, groups } of counted ?? []) {
      const labels = labelsOf(entry, context.log);
      applyStages(stages, '', labels);
      const add = query.counterFor(labels);
      for (const { first, count } of groups) add(first, count);
      if ((added += groups.length + 10) < GROUPS_BETWEEN_PAUSES) continue;
      added = 0;
      await context.pause();
    }
  }
}
