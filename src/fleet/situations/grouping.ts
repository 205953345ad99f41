import { shortHash } from '../rules/judge.js';
import { urgencyOf } from '../tables/counts.js';
import type { Group, IncidentRow } from '../tables/incidents.js';

/*
 * Which incidents are one situation. Each incident has one group: a key and a span of time. Those with the same key
 * whose spans touch, directly or through others, are a situation. With only one key each, no incident can join two
 * different troubles together.
 */

/** Incidents of a family belong together when they begin this close. */
export const FAMILY_WINDOW_MS = 5 * 60_000;
/** The same error on several hosts belongs together when it comes this close, as a daily complaint does. */
export const SAME_ERROR_WINDOW_MS = 86_400_000;

/** A crash is stamped when it happens, and its dump when the host is up again. */
const CRASH_WINDOW_MS = 30 * 60_000;

export function windowOf(family: string): number {
  return family === 'restart' ? CRASH_WINDOW_MS : FAMILY_WINDOW_MS;
}

/** What hosts share, so that one cause reaches several. Any other family is each host's own. */
const SHARED_FAMILIES = ['storage-path', 'network', 'power', 'cluster', 'host'];

export const VOLUME = 'volume';
/** The families that volume errors join, the likelier cause first. */
export const BELOW_VOLUMES = ['disk', 'storage-path'];

const SAME_ERROR = 'error';

export function isBySameError(groupKey: string): boolean {
  return groupKey.startsWith(`${SAME_ERROR} `);
}

export function sharedKeyOf(family: string): string {
  return `family ${family}`;
}

/** A warning that has repeated for a day is a lasting complaint, and no part of whatever began when it did. */
function isChronic({ urgency, first, last }: IncidentRow): boolean {
  return urgency <= urgencyOf('warning') && last - first >= SAME_ERROR_WINDOW_MS;
}

/** Whether it is grouped as one of this family. */
export function isOfFamily(incident: IncidentRow, family: string): boolean {
  return incident.family === family && !isChronic(incident);
}

/** Its group, unless it is a volume error that `groupsOfVolumes` moves. */
export function ownGroupOf(incident: IncidentRow): Group {
  const { family, node, resource, namedBy, name, byValues, first, last } = incident;
  if (family !== null && !isChronic(incident)) {
    const groupKey = SHARED_FAMILIES.includes(family)
      ? sharedKeyOf(family)
      : `host ${shortHash(node)} ${family}`;
    return { groupKey, groupFrom: first, groupTo: first + windowOf(family) };
  }
  // Two frames have no hardware in common, so the same failure on both is two failures.
  const frame = incident.class === 'H' && incident.urgency > urgencyOf('warning') ? incident.machineId : null;
  const groupKey = `${SAME_ERROR} ${shortHash(resource, namedBy, name, byValues, frame)}`;
  // A summary row does not say which program or code it is about, so only its time shows that it is the same.
  const isVague = Object.values(byValues ?? {}).includes('');
  return {
    groupKey,
    groupFrom: first,
    groupTo: isVague ? first + FAMILY_WINDOW_MS : last + SAME_ERROR_WINDOW_MS,
  };
}

export type Span = Pick<Group, 'groupFrom' | 'groupTo'>;

/** Items whose spans touch, with the time that they cover together. */
export interface Cluster<Item> extends Span {
  items: Item[];
}

/** In order of time. */
export function clustersOf<Item>(items: Item[], spanOf: (item: Item) => Span): Cluster<Item>[] {
  const clusters: Cluster<Item>[] = [];
  const spans = items
    .map((item) => ({ item, span: spanOf(item) }))
    .sort((a, b) => a.span.groupFrom - b.span.groupFrom);
  for (const { item, span } of spans) {
    const cluster = clusters.at(-1);
    if (cluster && span.groupFrom <= cluster.groupTo) {
      cluster.items.push(item);
      cluster.groupTo = Math.max(cluster.groupTo, span.groupTo);
    } else clusters.push({ items: [item], groupFrom: span.groupFrom, groupTo: span.groupTo });
  }
  return clusters;
}

/**
 * The group of each of one host's volume errors. Those that begin together take the group of the disk or path
 * trouble that the host had then. `others` are the host's other incidents of about that time.
 */
export function groupsOfVolumes(volumes: IncidentRow[], others: IncidentRow[]): Map<IncidentRow, Group> {
  const groups = new Map<IncidentRow, Group>();
  for (const { items, groupFrom, groupTo } of clustersOf(volumes, ownGroupOf)) {
    const distance = ({ first }: IncidentRow): number => Math.abs(first - groupFrom);
    const [cause] = BELOW_VOLUMES.flatMap((family) =>
      others
        .filter(
          (other) =>
            isOfFamily(other, family) && other.first <= groupTo && other.last + FAMILY_WINDOW_MS >= groupFrom,
        )
        .sort((a, b) => distance(a) - distance(b) || a.first - b.first),
    );
    for (const volume of items) groups.set(volume, ownGroupOf(cause ?? volume));
  }
  return groups;
}
