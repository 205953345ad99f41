import type { Client, Entry, Stats, StatsQuery } from '../../client/index.js';
import { LIMITS } from '../../entry/limits.js';
import { SEVERITIES, type Severity } from '../../entry/severity.js';
import type { StatsGroup } from '../../log/stats.js';
import { printExpression } from '../../match/print.js';
import type { View } from '../view.js';

export const PAGE_GROUPS = 200;

export const GROUPED_BY = 'identifier,node,resource';

/** Entries with no identifier, such as syslog's, repeat each other only if their text is the same. */
const KINDS = [
  { match: 'identifier != ""', by: GROUPED_BY },
  { match: 'identifier = ""', by: 'label,description,node,resource' },
];

/** A longer description is matched by its start, so that the link stays short enough to send. */
const LINKED_CHARACTERS = 300;

type Key = Partial<Record<'node' | 'identifier' | 'resource' | 'label' | 'description', unknown>>;

/** Selects the same error on the same resource of the same host. */
export function repeatsOf(key: Key): Pick<View, 'picks' | 'match'> {
  const text = (name: keyof Key): string => (typeof key[name] === 'string' ? key[name] : '');
  const picks = { node: [text('node')], identifier: [text('identifier')], resource: [text('resource')] };
  if (key.identifier) return { picks, match: '' };
  const value = text('description')
    .slice(0, LINKED_CHARACTERS)
    .replace(/[\ud800-\udbff]$/, '');
  const match = printExpression({
    op: value === text('description') ? 'eq' : 'substr',
    field: 'description',
    value,
  });
  return { picks: { ...picks, label: [text('label')] }, match };
}

/** The view's entries that are in the group. */
export function narrowedTo({ key }: StatsGroup, view: View): Pick<View, 'picks' | 'match'> {
  const { picks, match } = repeatsOf(key);
  return {
    picks: { ...view.picks, ...picks },
    match: view.match && match ? `(${view.match}) and ${match}` : view.match || match,
  };
}

export interface Group extends StatsGroup {
  id: string;
  /** The newest of its worst unacknowledged entries, or else its newest. */
  example: Entry;
  /** Its unacknowledged entries; unknown when there were too many groups to count. */
  open: number | undefined;
}

function levelOf(group: StatsGroup | undefined): number {
  return group ? SEVERITIES.indexOf(group.key.severity as Severity) : SEVERITIES.length;
}

/** Orders groups that have a severity in their key. */
function worstFirst(a: StatsGroup, b: StatsGroup): number {
  return levelOf(a) - levelOf(b) || b.count - a.count;
}

const idOf = ({ key }: StatsGroup): string =>
  JSON.stringify([key.identifier, key.label, key.description, key.node, key.resource]);

/** Counts both kinds of entry, and lists the largest groups of the two together. */
async function countGroups(client: Client, query: StatsQuery, alsoBy: string[] = []): Promise<Stats> {
  const limit = LIMITS.statsGroups;
  const parts = await Promise.all(
    KINDS.map(({ match, by }) =>
      client.stats({ ...query, match: [query.match ?? [], match].flat(), by: [by, ...alsoBy].join(), limit }),
    ),
  );
  const sum = (name: 'total' | 'groupCount'): number => parts.reduce((all, part) => all + part[name], 0);
  const groups = parts
    .flatMap((part) => part.groups)
    .sort((a, b) => b.count - a.count)
    .slice(0, limit);
  return {
    total: sum('total'),
    groups,
    groupCount: sum('groupCount'),
    truncated: groups.length < sum('groupCount'),
  };
}

export interface GroupPage {
  groups: Group[];
  /** From 1. It is the last page if the one that was asked for lies beyond it. */
  page: number;
  /** The groups on all pages: the largest, if there are more than the service lists. */
  listedCount: number;
  groupCount: number;
}

/** Repeats of one error on one resource of one host: the worst that are unacknowledged first, then by size. */
export async function loadGroups(client: Client, query: StatsQuery, wanted: number): Promise<GroupPage> {
  const match = [query.match ?? [], 'not acknowledged'].flat();
  const [all, unacknowledged] = await Promise.all([
    countGroups(client, query),
    countGroups(client, { ...query, match }, ['severity']),
  ]);
  const partsById = new Map<string, StatsGroup[]>();
  for (const part of unacknowledged.groups.toSorted(worstFirst)) {
    partsById.set(idOf(part), [...(partsById.get(idOf(part)) ?? []), part]);
  }
  const page = Math.max(1, Math.min(wanted, Math.ceil(all.groups.length / PAGE_GROUPS)));
  const listed = all.groups
    .map((group) => ({ group, parts: partsById.get(idOf(group)) ?? [] }))
    .sort((a, b) => levelOf(a.parts[0]) - levelOf(b.parts[0]) || b.group.count - a.group.count)
    .slice((page - 1) * PAGE_GROUPS, page * PAGE_GROUPS);

  const sequence = listed.map(({ group, parts }) => (parts[0] ?? group).lastSequence);
  const { entries } = await client.page({ sequence, limit: PAGE_GROUPS, signal: query.signal });
  const groups = listed.flatMap(({ group, parts }, index) => {
    const example = entries.find((entry) => entry.sequence === sequence[index]);
    const open = unacknowledged.truncated ? undefined : parts.reduce((sum, { count }) => sum + count, 0);
    return example ? [{ ...group, id: idOf(group), example, open }] : [];
  });
  return { groups, page, listedCount: all.groups.length, groupCount: all.groupCount };
}
