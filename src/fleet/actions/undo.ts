import { LogError } from '../../entry/status.js';
import { admitsHost } from '../../match/scope.js';
import type { Projector } from '../projection/projector.js';
import type { FleetUpdate } from '../projection/update.js';
import { lastChangeOf } from '../queries/history.js';
import { numberIn } from '../queries/objects.js';
import type { Query } from '../queries/query.js';
import { isWhole, visibleIncidents } from '../queries/scope.js';
import { CHANGES, type ChangeRow } from '../tables/changes.js';
import { HOST_EXPECTATIONS, HOSTS, type HostRow } from '../tables/hosts.js';
import { INCIDENTS, type IncidentRow } from '../tables/incidents.js';
import type { Db } from '../tables/table.js';
import { Batch, type Author } from './author.js';
import { applyPlans, changedMeanwhile, loadCases, obstacleToReopening, type Plan } from './handling.js';
import { inSteps, noteOnSituation } from './incidents.js';

/** Takes back one request of a person, with the names and times that were there before. */

const NO_SUCH_CHANGE = new LogError('LE_ERR_DONE', 'There is no such change to undo. It may be too old.');

async function checkUnchanged(db: Db, incidents: IncidentRow[], batch: number): Promise<void> {
  const changed = incidents.find(({ lastBatch }) => lastBatch !== batch);
  if (!changed) return;
  const change = await lastChangeOf(db, 'incident', changed.id);
  const how = change ? `was ${change.action} by ${change.by} at ${change.at}` : 'has changed';
  throw changedMeanwhile(`Incident ${changed.id} ${how}, so this can no longer be undone.`);
}

/** A host that was silent is silent again, and one that has reported since is then noticed to be back. */
async function expectAgain(update: FleetUpdate, host: HostRow): Promise<void> {
  const [current] = await HOSTS.selectBy(update, 'node', [host.node]);
  if (!current) await HOSTS.save(update, [host]);
  else if (current.every === null) await HOST_EXPECTATIONS.save(update, [host]);
}

async function undoSome(update: FleetUpdate, rows: ChangeRow[], batch: number): Promise<void> {
  const undos = new Map(
    rows.flatMap(({ subjectId, undo }) => (undo?.incident ? [[subjectId, undo.incident]] : [])),
  );
  const cases = await loadCases(update, [...undos.keys()]);
  await checkUnchanged(
    update,
    cases.map(({ tracked }) => tracked.row),
    batch,
  );
  const plans = cases.flatMap((one): Plan[] => {
    const { row } = one.tracked;
    const undo = undos.get(row.id);
    if (!undo) return [];
    const { acknowledgement, note, resolved, entries } = undo;
    const obstacle = row.resolution === 'person' && !resolved && obstacleToReopening(one, update.now);
    if (obstacle && undos.size === 1) throw obstacle;
    const acknowledge = acknowledgement !== null && row.acknowledgement === null;
    return obstacle ? [] : [{ one, handling: { acknowledgement, note, resolved }, acknowledge, entries }];
  });
  await applyPlans(update, plans, 'undone', undefined);
  // What the person did before that can be undone next.
  for (const { one } of plans) one.tracked.row.lastBatch = undos.get(one.tracked.row.id)?.lastBatch ?? null;
  for (const { subjectId, undo } of rows) {
    if (undo?.host) await expectAgain(update, undo.host);
    if (undo?.situation)
      await noteOnSituation(update, subjectId, { action: 'undone', note: undefined }, undo.situation.note);
  }
}

export async function undoChange(
  query: Query,
  projector: Projector,
  author: Author,
  change: string,
): Promise<void> {
  const number = numberIn(change);
  const rows = (await CHANGES.select(query, 'batch = :number ORDER BY number', { number })).filter(
    ({ undo }) => undo !== null,
  );
  const incidents = await INCIDENTS.selectBy(
    query,
    'id',
    rows.flatMap(({ subjectId, undo }) => (undo?.incident ? subjectId : [])),
  );
  const visible = await visibleIncidents(query, incidents);
  const isInScope =
    visible.length === incidents.length &&
    visible.every((row, index) => isWhole(row, incidents[index] ?? row)) &&
    rows.every(({ undo }) => !undo?.host || admitsHost(query.scope, undo.host.node));
  if (rows.length === 0 || rows[0]?.action === 'undone' || !isInScope) throw NO_SUCH_CHANGE;
  await checkUnchanged(query, incidents, number);
  const batch = new Batch(
    projector,
    author,
    await author.record('CHANGE_UNDONE', { id: change, count: incidents.length }),
  );
  for (const some of inSteps(rows)) await batch.commit((update) => undoSome(update, some, number));
}
