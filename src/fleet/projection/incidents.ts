import type { Entry } from '../../entry/entry.js';
import { forEachYielding } from '../../runtime/time-slice.js';
import { trackEntries, trackHosts } from '../hosts/projection.js';
import { shortened } from '../rules/judge.js';
import { isCovered } from '../rules/silences.js';
import { countStatus, countWhere, urgencyOf } from '../tables/counts.js';
import {
  ENDINGS,
  INCIDENTS,
  OCCURRENCES,
  OF_INCIDENT,
  SERIES,
  spanOf,
  UNKNOWN_PATH,
  type IncidentRow,
} from '../tables/incidents.js';
import { isEmpty, OWN_RESOURCE, type FleetUpdate, type TrackedIncident } from './update.js';

/** Works out the state of the incidents that an update has touched, and saves them. */

const OVERFLOW = 'TOO_MANY_INCIDENTS';
const OVERFLOW_REPORTED_EVERY_MS = 3_600_000;

/** What an incident shows of its latest entry. */
export function factsOf(
  entry: Entry,
): Pick<IncidentRow, 'identifier' | 'class' | 'type' | 'machineId' | 'summary'> {
  return {
    identifier: entry.identifier ?? null,
    class: entry.class ?? null,
    type: entry.type ?? null,
    machineId: shortened(entry.machineId) || null,
    summary: shortened(entry.decoded?.summary ?? entry.description ?? entry.label),
  };
}

/** The worst of its entries, but crit while two paths of one disk are down, unless a rule sets less than err. */
function urgencyIn({ logs }: FleetUpdate, { tally, down }: IncidentRow): number {
  const worst = Math.max(...Object.keys(tally.urgencies).map(Number));
  const pathsDown = down?.filter((path) => path !== UNKNOWN_PATH).length ?? 0;
  return pathsDown >= 2 && worst >= urgencyOf('err') && logs.builtinRules
    ? Math.max(worst, urgencyOf('crit'))
    : worst;
}

function hasEscalated(before: IncidentRow | undefined, row: IncidentRow): boolean {
  return before !== undefined && !before.isResolved && !row.isResolved && row.urgency > before.urgency;
}

function settleState(update: FleetUpdate, { before, row, personal }: TrackedIncident): void {
  if (row.idleAt !== null && row.idleAt <= update.now)
    Object.assign(row, { resolution: 'idle', resolvedAt: row.idleAt, idleAt: null, down: null });
  row.isResolved = row.resolution !== null;
  row.urgency = urgencyIn(update, row);
  if (hasEscalated(before, row) && !personal && (update.mode === 'live' || update.mode === 'backlog'))
    row.acknowledgement = null;
  row.state = row.isResolved ? 'resolved' : row.acknowledgement ? 'acknowledged' : 'open';
  if (before && (personal || before.state !== row.state || before.urgency !== row.urgency)) row.version++;
}

async function takeFromLatestEntries(update: FleetUpdate, incidents: TrackedIncident[]): Promise<void> {
  const { judge, silences } = update.settings;
  const active = silences.filter(({ startsAt, endsAt }) => startsAt <= update.now && update.now < endsAt);
  const needed = incidents.filter(
    ({ before, row, needsSilenceTest }) =>
      row.lastSequence !== before?.lastSequence ||
      (active.length > 0 && !row.isResolved && (needsSilenceTest === true || before.isResolved)),
  );
  const unread = needed
    .map(({ row }) => row.lastSequence)
    .filter((sequence) => !update.entries.has(sequence));
  for await (const entries of update.reader.load(unread)) await trackEntries(update, entries);
  await forEachYielding(incidents, ({ row }) => {
    const entry = update.entries.get(row.lastSequence);
    if (row.isResolved || active.length === 0) row.isSilenced = false;
    else if (entry) row.isSilenced = isCovered(active, entry, update.now);
    if (!entry) return;
    const { family, rules } = judge.judge(entry);
    const label = shortened(entry.label) || row.label;
    Object.assign(row, factsOf(entry), { label, family, rules: rules.length > 0 ? rules : null });
  });
}

/** Removes incidents, and leaves their entries in the log. */
export async function forgetIncidents(update: FleetUpdate, incidents: TrackedIncident[]): Promise<void> {
  await OCCURRENCES.remove(
    update,
    await OCCURRENCES.selectForEach(
      update,
      OF_INCIDENT,
      incidents.map(({ row }) => spanOf(row)),
    ),
  );
  for (const { row } of incidents) {
    row.count = 0;
    update.shrunkSeries.add(row.series);
  }
}

/** Past the limit on open incidents, the mildest of the new ones are not opened. */
async function keepWithinLimit(update: FleetUpdate, incidents: TrackedIncident[]): Promise<void> {
  const { state, now, logs } = update;
  const { openIncidents } = logs.limits;
  const isCounted = (row?: IncidentRow): boolean =>
    row !== undefined &&
    !isEmpty(row) &&
    !row.isResolved &&
    !(row.resource === OWN_RESOURCE && row.name === OVERFLOW);
  let open = countWhere(state.incidentCounts, (status) => status.state !== 'resolved');
  for (const { before, row } of update.incidents.values())
    open += Number(isCounted(row)) - Number(isCounted(before));
  const refused = incidents
    .filter(({ before, row }) => open > openIncidents && !before && isCounted(row))
    .sort(
      ({ row: a }, { row: b }) => a.urgency - b.urgency || b.last - a.last || b.lastSequence - a.lastSequence,
    )
    .slice(0, open - openIncidents);
  await forgetIncidents(update, refused);
  if (refused.length === 0 || now - state.overflowedAt < OVERFLOW_REPORTED_EVERY_MS) return;
  state.overflowedAt = now;
  const description = `${openIncidents} incidents are open, the most allowed. New problems are stored, but open no incident and send no alert.`;
  update.notices.push({ label: OVERFLOW, type: 'PERM', severity: 'crit', description });
}

/** The incident that took over the last entry of one that has none left, if it still has entries itself. */
export function successorOf(update: FleetUpdate, tracked: TrackedIncident): IncidentRow | undefined {
  const seen = new Set([tracked]);
  for (let next = update.incidents.get(tracked.successor ?? 0); next && !seen.has(next);) {
    if (!isEmpty(next.row)) return next.row;
    seen.add(next);
    next = update.incidents.get(next.successor ?? 0);
  }
  return undefined;
}

export async function settleIncidents(update: FleetUpdate): Promise<void> {
  const all = [...update.incidents.values()];
  const incidents = all.filter(({ row }) => !isEmpty(row));
  for (const tracked of all) {
    const successor = isEmpty(tracked.row) ? successorOf(update, tracked) : undefined;
    if (successor) successor.note ??= tracked.row.note;
  }
  for (const tracked of incidents) settleState(update, tracked);
  await takeFromLatestEntries(update, incidents);
  if (update.mode === 'live' || update.mode === 'backlog') await keepWithinLimit(update, incidents);
}

export function hasChanged({ before, row }: TrackedIncident): boolean {
  return !before || isEmpty(row) || JSON.stringify(before) !== JSON.stringify(row);
}

export async function saveIncidents(update: FleetUpdate, incidents: TrackedIncident[]): Promise<void> {
  await INCIDENTS.remove(
    update,
    incidents.flatMap(({ before, row }) => (before && isEmpty(row) ? before : [])),
  );
  await INCIDENTS.save(
    update,
    incidents.flatMap(({ row }) => (isEmpty(row) ? [] : row)),
  );
}

/** Keeps the log's and the hosts' counts of incidents. */
export async function countIncidents(update: FleetUpdate, incidents: TrackedIncident[]): Promise<void> {
  await trackHosts(update, new Set(incidents.map(({ row }) => row.node)));
  function count(row: IncidentRow | undefined, sign: 1 | -1): void {
    if (!row || isEmpty(row)) return;
    countStatus(update.state.incidentCounts, row, sign);
    const host = update.hosts.get(row.node)?.row;
    // A host that was past the limit on hosts when an incident opened has not counted it.
    if (host && !row.isResolved) host.openIncidents = Math.max(host.openIncidents + sign, 0);
  }
  for (const { before, row } of incidents) {
    count(before, -1);
    count(row, 1);
  }
}

/** A series goes with its last occurrence, and so do the places where people ended it. */
export async function removeEmptySeries(update: FleetUpdate): Promise<void> {
  const empty = await SERIES.selectForEach(
    update,
    'id = :id AND NOT EXISTS (SELECT 1 FROM occurrences WHERE occurrences.log = :log AND occurrences.series = :id)',
    [...update.shrunkSeries].map((id) => ({ id })),
  );
  await SERIES.remove(update, empty);
  const keys = empty.map(({ node, resource, key }) => ({ node, resource, key }));
  await ENDINGS.remove(
    update,
    await ENDINGS.selectForEach(update, 'node = :node AND resource = :resource AND name = :key', keys),
  );
}
