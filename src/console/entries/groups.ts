import type { Client, Entry, StatsQuery } from '../../client/index.js';
import { LIMITS } from '../../entry/limits.js';
import { SEVERITIES, type Severity } from '../../entry/severity.js';
import type { StatsGroup } from '../../log/stats.js';
import { repeatsOf } from '../view.js';

export const PAGE_GROUPS = 200;

export const GROUPED_BY = 'identifier,node,resource';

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

const idOf = ({ key }: StatsGroup): string => JSON.stringify(repeatsOf(key));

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
  const limit = LIMITS.statsGroups;
  const match = [query.match ?? [], 'not acknowledged'].flat();
  const [all, unacknowledged] = await Promise.all([
    client.stats({ ...query, by: GROUPED_BY, limit }),
    client.stats({ ...query, by: `${GROUPED_BY},severity`, match, limit }),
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
