import { gapAfter, resetPosition } from '../../log/numbering.js';
import { isByHost, admitsHost } from '../../match/scope.js';
import { filterInSlices } from '../../runtime/time-slice.js';
import { CHANGES, type ChangeRow } from '../tables/changes.js';
import { groupBy } from '../tables/counts.js';
import { INCIDENTS } from '../tables/incidents.js';
import type { FleetChange, Incident, Situation } from '../types.js';
import { filterableOf, incidentTest } from './filters.js';
import { historyItemOf } from './history.js';
import type { Selection } from './incidents.js';
import { incidentOf, numberIn, situationOf } from './objects.js';
import type { Query } from './query.js';
import { isWhole, visibleIncidents } from './scope.js';
import { followMerges, situationsPassing } from './situations.js';

/** A cursor over `changes`, for /incidents/events and for alerts. */

export interface ChangePage {
  changes: FleetChange[];
  /** The change number to go on from. */
  position: number;
  /** Nothing more was there to read. */
  isLast: boolean;
  /** The log's entries up to this number are in the tables. It is 0 while changes are left, since those come first. */
  projected: number;
  /** Numbers that are too old to be read. */
  gap?: { from: number; to: number };
  /** The reader's position, which is one that lost changes had. */
  resetFrom?: number;
}

type IncidentChange = Extract<FleetChange, { incident: Incident }>;

function changeOf(row: ChangeRow, subject: { incident: Incident } | { situation: Situation }): FleetChange {
  const { number, action, mergedInto, isQuiet } = row;
  const into = mergedInto === null ? undefined : String(mergedInto);
  return { number, ...historyItemOf(row), action, into, quiet: isQuiet || undefined, ...subject };
}

/** Under a `match`, only the entries say what is in scope, so the incident is shown as it is now. */
async function incidentChanges(
  query: Query,
  rows: ChangeRow[],
  { filter }: Selection,
): Promise<IncidentChange[]> {
  const { scope } = query;
  const passes = await incidentTest(query, filter);
  const snapshots = rows.flatMap((row) =>
    row.snapshot && 'incident' in row.snapshot ? { row, ...row.snapshot } : [],
  );
  if (isByHost(scope)) {
    const passing = await filterInSlices(
      snapshots,
      ({ incident, fields }) => admitsHost(scope, incident.node ?? '') && passes({ ...incident, ...fields }),
      query.signal,
    );
    return passing.map(({ row, incident }) => changeOf(row, { incident }) as IncidentChange);
  }
  const stored = await INCIDENTS.selectBy(
    query,
    'id',
    snapshots.map(({ row }) => row.subjectId),
  );
  const passing = await filterInSlices(
    await visibleIncidents(query, stored),
    (row) => passes(filterableOf(row)),
    query.signal,
  );
  const [wholes, visibles] = [stored, passing].map((some) => new Map(some.map((row) => [row.id, row])));
  return snapshots.flatMap(({ row, incident }) => {
    const [whole, visible] = [wholes?.get(row.subjectId), visibles?.get(row.subjectId)];
    if (!whole || !visible) return [];
    if (isWhole(visible, whole)) return changeOf(row, { incident }) as IncidentChange;
    const action = row.action === 'escalated' ? 'updated' : row.action;
    return changeOf({ ...row, action, note: null }, { incident: incidentOf(visible) }) as IncidentChange;
  });
}

async function situationChanges(
  query: Query,
  rows: ChangeRow[],
  { filter }: Selection,
): Promise<FleetChange[]> {
  const changes = rows.flatMap((row) =>
    row.snapshot && 'situation' in row.snapshot ? { row, ...row.snapshot } : [],
  );
  if (!filter) return changes.map(({ row, situation }) => changeOf(row, { situation }));
  const current = await followMerges(
    query,
    changes.map(({ row }) => row.subjectId),
  );
  const passing = new Set(
    (await situationsPassing(query, [...new Set(current.values())], filter)).map(({ row }) => row.id),
  );
  // One that is gone has no incidents left to test, and a reader that shows it must hear so.
  return changes
    .filter(({ row }) => row.action === 'removed' || passing.has(current.get(row.subjectId)?.id ?? 0))
    .map(({ row, situation }) => changeOf(row, { situation }));
}

/** A caller with a scope hears of a situation only when one of its own incidents has changed, and only of its own part. */
async function scopedSituationChanges(query: Query, incidents: IncidentChange[]): Promise<FleetChange[]> {
  const current = await followMerges(
    query,
    incidents.map(({ incident }) => numberIn(incident.situation ?? '')),
  );
  const bySituation = groupBy(
    incidents,
    ({ incident }) => current.get(numberIn(incident.situation ?? ''))?.id,
  );
  const visible = await situationsPassing(query, [...new Set(current.values())], undefined);
  return visible.flatMap(({ row }) => {
    const own = bySituation.get(row.id) ?? [];
    const latest = own.at(-1);
    if (!latest) return [];
    const { incident, into, ...change } = latest;
    const situation = situationOf(row);
    const isAllNew = own.filter(({ action }) => action === 'opened').length === situation.incidents;
    const isShared =
      change.action === situation.state || ['noted', 'reopened', 'undone'].includes(change.action);
    const hasEscalated = change.action === 'escalated' && incident.id === situation.worstIncident;
    return {
      ...change,
      action: isShared || hasEscalated ? change.action : isAllNew ? 'opened' : 'updated',
      situation,
    };
  });
}

function isSelected(change: FleetChange, { states, silenced, ids, situation }: Selection): boolean {
  const subject = 'incident' in change ? change.incident : change.situation;
  if (!states.includes(subject.state) || subject.silenced !== (silenced ?? subject.silenced)) return false;
  if (ids && !('incident' in change && ids.includes(subject.id))) return false;
  return (
    situation === undefined ||
    [change.into, 'incident' in change ? change.incident.situation : subject.id].includes(situation)
  );
}

export async function readChanges(
  query: Query,
  after: number,
  limit: number,
  selection: Selection,
): Promise<ChangePage> {
  const { firstChange = 1, lastChange = 0, position: projected = 0, numbering } = query.state ?? {};
  const nothing = { changes: [], isLast: false, projected: 0 };
  const reset = resetPosition(after, lastChange, numbering?.unused);
  if (reset !== undefined) return { ...nothing, position: reset, resetFrom: after };
  const gap = gapAfter(after, firstChange, numbering?.unused);
  if (gap) return { ...nothing, position: gap.to, gap };
  const where = 'number > :after AND number <= :lastChange ORDER BY number LIMIT :limit';
  const rows = after === lastChange ? [] : await CHANGES.select(query, where, { after, lastChange, limit });
  const position = rows[limit - 1]?.number ?? lastChange;
  const page = {
    position,
    isLast: position === lastChange,
    projected: position === lastChange ? projected : 0,
  };
  if (rows.length === 0) return { changes: [], ...page };
  const incidents = await incidentChanges(query, rows, selection);
  const situations = query.scope
    ? await scopedSituationChanges(query, incidents)
    : await situationChanges(query, rows, selection);
  const changes = [...incidents, ...situations].filter((change) => isSelected(change, selection));
  return { changes: changes.sort((a, b) => a.number - b.number), ...page };
}
