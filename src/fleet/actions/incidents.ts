import { LogError } from '../../entry/status.js';
import { STEP } from '../projection/log-reader.js';
import type { Projector } from '../projection/projector.js';
import type { FleetUpdate } from '../projection/update.js';
import { findIncident, missing } from '../queries/incidents.js';
import { scan, type Listing } from '../queries/paging.js';
import type { Query } from '../queries/query.js';
import { isWhole, visibleIncidents } from '../queries/scope.js';
import { findWithIncidents } from '../queries/situations.js';
import { INCIDENTS, type IncidentRow } from '../tables/incidents.js';
import { SITUATIONS, TALLIED_SITUATIONS } from '../tables/situations.js';
import type { BulkResult, IncidentChange } from '../types.js';
import { Batch, type Author } from './author.js';
import { actionOf, checkVersion, handleIncidents, loadCases, obstacleToReopening } from './handling.js';

/** A person's request to change one incident, many, or a situation. */

export interface ChangeRequest {
  query: Query;
  projector: Projector;
  author: Author;
  change: IncidentChange;
  /** From If-Match. */
  versions?: number[] | undefined;
}

export const NEEDS_WIDER_SCOPE = new LogError(
  'EACCES',
  'This incident takes a token with a wider scope to change.',
);

function auditLabel(subject: string, change: IncidentChange): string {
  return `${subject}_${actionOf(change).toUpperCase()}`;
}

export function inSteps<Item>(items: Item[]): Item[][] {
  return Array.from({ length: Math.ceil(items.length / STEP) }, (_, index) =>
    items.slice(index * STEP, (index + 1) * STEP),
  );
}

/** Of incidents as the caller sees them. */
async function checkWhole(query: Query, visible: IncidentRow[]): Promise<void> {
  if (!query.scope) return;
  const stored = new Map(
    (
      await INCIDENTS.selectBy(
        query,
        'id',
        visible.map(({ id }) => id),
      )
    ).map((row) => [row.id, row]),
  );
  // A repeat may have come since they were read, so this asks the scope again.
  const again = await visibleIncidents(query, [...stored.values()]);
  if (again.some((row) => !isWhole(row, stored.get(row.id) ?? row))) throw NEEDS_WIDER_SCOPE;
}

/** Returns what `undo` takes. */
export async function changeIncident(
  { query, projector, author, change, versions }: ChangeRequest,
  id: string,
): Promise<string | undefined> {
  const { row, visible } = await findIncident(query, id);
  if (!isWhole(visible, row)) throw NEEDS_WIDER_SCOPE;
  const name = [row.node, row.resource, row.name].filter(Boolean).join(' ');
  const batch = new Batch(
    projector,
    author,
    await author.record(auditLabel('INCIDENT', change), { id, name, count: row.count, note: change.note }),
  );
  await batch.commit(async (update) => {
    const cases = await loadCases(update, [row.id]);
    const [one] = cases;
    if (!one) throw missing('incident with that id', 'incidents');
    await checkVersion(update, 'incident', one.tracked.row, versions);
    const obstacle = change.state === 'open' && obstacleToReopening(one, update.now);
    if (obstacle) throw obstacle;
    await handleIncidents(update, cases, change);
  });
  return batch.change;
}

export async function changeIncidents(
  { query, projector, author, change }: ChangeRequest,
  listing: Listing<IncidentRow>,
  { dryRun, about }: { dryRun: boolean; about: Parameters<Author['record']>[1] },
): Promise<BulkResult> {
  const ids: number[] = [];
  for await (const rows of scan(query, listing)) {
    await checkWhole(query, rows);
    ids.push(...rows.map(({ id }) => id));
  }
  if (dryRun || ids.length === 0) return { matched: ids.length, changed: 0 };
  const audit = await author.record(auditLabel('INCIDENTS', change), {
    ...about,
    count: ids.length,
    note: change.note,
  });
  const batch = new Batch(projector, author, audit);
  let changed = 0;
  for (const some of inSteps(ids))
    changed += await batch.commit(async (update) =>
      handleIncidents(update, await loadCases(update, some), change),
    );
  return { matched: ids.length, changed, change: batch.change };
}

/** Sets a situation's own note, and adds the line to its history. */
export async function noteOnSituation(
  update: FleetUpdate,
  id: number,
  { action, note }: { action: ReturnType<typeof actionOf>; note: string | undefined },
  newNote: string | null | undefined,
): Promise<void> {
  const [row] = await TALLIED_SITUATIONS.selectBy(update, 'id', [id]);
  if (!row || row.mergedInto !== null) return;
  if (newNote !== undefined) await TALLIED_SITUATIONS.save(update, [{ ...row, note: newNote }]);
  update.situations.set(id, { action, note: note ?? null, undo: { situation: { note: row.note } } });
}

/** A caller with a scope changes its own incidents of the situation. */
export async function changeSituation(
  { query, projector, author, change, versions }: ChangeRequest,
  id: string,
): Promise<string | undefined> {
  const { row, incidents, isWhole: seesAll } = await findWithIncidents(query, id);
  await checkWhole(query, incidents);
  const details = {
    id: String(row.id),
    name: row.description.title,
    count: incidents.length,
    note: change.note,
  };
  const batch = new Batch(projector, author, await author.record(auditLabel('SITUATION', change), details));
  const steps = inSteps(incidents.map((incident) => incident.id));
  let changed = 0;
  for (const some of steps) {
    changed += await batch.commit(async (update) => {
      const [current = row] = some === steps[0] ? await SITUATIONS.selectBy(update, 'id', [row.id]) : [];
      await checkVersion(update, 'situation', current, versions);
      const cases = await loadCases(update, some);
      const obstacles = cases.map((one) => obstacleToReopening(one, update.now));
      if (change.state === 'open' && steps.length === 1 && obstacles[0] && obstacles.every(Boolean))
        throw obstacles[0];
      const count = await handleIncidents(update, cases, change);
      const newNote = change.note === undefined ? undefined : change.note || null;
      if (seesAll && some === steps.at(-1) && changed + count > 0)
        await noteOnSituation(update, row.id, { action: actionOf(change), note: change.note }, newNote);
      return count;
    });
  }
  return batch.change;
}
