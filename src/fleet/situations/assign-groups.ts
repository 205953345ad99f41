import { isEmpty, type FleetUpdate } from '../projection/update.js';
import { groupBy } from '../tables/counts.js';
import { INCIDENTS, type IncidentRow } from '../tables/incidents.js';
import {
  BELOW_VOLUMES,
  clustersOf,
  FAMILY_WINDOW_MS,
  groupsOfVolumes,
  isOfFamily,
  ownGroupOf,
  VOLUME,
} from './grouping.js';

/** Volume errors that begin one after another for longer than this are not followed further. */
const REACH_MS = 86_400_000;

/** A host's incidents of these families during some spans, as the update has them. */
async function incidentsDuring(
  update: FleetUpdate,
  families: string[],
  spans: IncidentRow[],
  reachMs: number,
): Promise<IncidentRow[]> {
  const sets = [...groupBy(spans, ({ node }) => node)].flatMap(([node, own]) =>
    clustersOf(own, ({ first, last }) => ({ groupFrom: first - reachMs, groupTo: last + reachMs })).flatMap(
      ({ groupFrom: low, groupTo: high }) => families.map((family) => ({ node, family, low, high })),
    ),
  );
  const where = 'node = :node AND family = :family AND last >= :low AND first <= :high';
  return (await INCIDENTS.selectForEach(update, where, sets)).filter(({ id }) => !update.incidents.has(id));
}

/** Gives the update's incidents their groups, and takes in the volume errors whose group depends on them. */
export async function assignGroups(update: FleetUpdate): Promise<void> {
  const rows = (): IncidentRow[] =>
    [...update.incidents.values()].flatMap(({ row }) => (isEmpty(row) ? [] : row));
  for (const row of rows()) Object.assign(row, ownGroupOf(row));

  const storage = [...update.incidents.values()]
    .flatMap(({ before, row }) => [...(before ? [before] : []), ...(isEmpty(row) ? [] : [row])])
    .filter(({ family }) => [VOLUME, ...BELOW_VOLUMES].includes(family ?? ''));
  for (const stored of await incidentsDuring(update, [VOLUME], storage, REACH_MS)) update.track(stored);
  const volumes = rows().filter((row) => isOfFamily(row, VOLUME));
  if (volumes.length === 0) return;
  const stored = await incidentsDuring(update, BELOW_VOLUMES, volumes, FAMILY_WINDOW_MS);
  const others = groupBy([...stored, ...rows()], ({ node }) => node);
  for (const [node, own] of groupBy(volumes, (volume) => volume.node))
    for (const [volume, group] of groupsOfVolumes(own, others.get(node) ?? [])) Object.assign(volume, group);
}
