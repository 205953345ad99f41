import { formatTime } from '../../entry/rfc3339.js';
import { LogError } from '../../entry/status.js';
import { personalEnding } from '../projection/occurrences.js';
import { SeriesEditor } from '../projection/series-editor.js';
import type { FleetUpdate, TrackedIncident } from '../projection/update.js';
import { lastChangeOf } from '../queries/history.js';
import { groupBy } from '../tables/counts.js';
import { ENDINGS, OCCURRENCES, OF_INCIDENT, SERIES, spanOf } from '../tables/incidents.js';
import type { Ending, Handling, IncidentRow, Occurrence, SeriesRow } from '../tables/incidents.js';
import type { Action, IncidentChange } from '../types.js';

/** What people do to incidents: acknowledge, resolve, reopen and write notes. */

/** A summary row gives only the minute, so a repeat can seem up to this much older than it is. */
const ROUNDING_MS = 60_000;

export function actionOf({ state }: IncidentChange): Action {
  return state === 'open' ? 'reopened' : (state ?? 'noted');
}

export function changedMeanwhile(message: string): LogError {
  return new LogError('EBUSY', message, { status: 412 });
}

/** Throws unless the row is at one of the versions that the caller has seen. */
export async function checkVersion(
  update: FleetUpdate,
  subject: 'incident' | 'situation',
  { id, version }: { id: number; version: number },
  seen: number[] | undefined,
): Promise<void> {
  if (!seen || seen.includes(version)) return;
  const change = await lastChangeOf(update, subject, id);
  const how = change ? `was ${change.action} by ${change.by} at ${change.at}` : 'has changed';
  throw changedMeanwhile(`This ${subject} ${how}, after you read it. Nothing was changed. Read it again.`);
}

/** One incident to handle, with what is needed to end or reopen it. */
export interface Case {
  tracked: TrackedIncident;
  series: SeriesRow;
  /** Where people ended it. */
  endings: Ending[];
  /** The latest occurrence of its series. */
  latest: Occurrence;
}

export async function loadCases(update: FleetUpdate, ids: number[]): Promise<Case[]> {
  await update.trackIds(ids);
  const incidents = ids.flatMap((id) => update.incidents.get(id) ?? []);
  const all = await SERIES.selectBy(
    update,
    'id',
    incidents.map(({ row }) => row.series),
  );
  const byId = new Map(all.map((series) => [series.id, series]));
  const latestWhere = 'series = :id ORDER BY time DESC, sequence DESC LIMIT 1';
  const latest = groupBy(
    await OCCURRENCES.selectForEach(
      update,
      latestWhere,
      all.map(({ id }) => ({ id })),
    ),
    ({ series }) => series,
  );
  const keys = all.map(({ node, resource, key }) => ({ node, resource, key }));
  const endings = groupBy(
    await ENDINGS.selectForEach(update, 'node = :node AND resource = :resource AND name = :key', keys),
    ({ name }) => name,
  );
  return incidents.map((tracked) => {
    const series = byId.get(tracked.row.series) as SeriesRow;
    const own = (endings.get(series.key) ?? [])
      .filter(({ time }) => time >= tracked.row.last)
      .sort((a, b) => a.time - b.time);
    return { tracked, series, endings: own, latest: latest.get(series.id)?.[0] as Occurrence };
  });
}

function handlingOf({ tracked: { row }, endings: [ending] }: Case): Handling {
  const { acknowledgement, note, resolution, resolvedBy, resolvedAt, last } = row;
  const resolved =
    resolution === 'person'
      ? { by: resolvedBy ?? '', at: resolvedAt ?? last, time: ending?.time ?? last }
      : null;
  return { acknowledgement, note, resolved };
}

const ENDED_BY_ITSELF = {
  recovery: 'It has recovered',
  idle: 'It has not repeated for too long',
  restart: 'Its host has restarted',
  rule: 'A rule says that it is routine',
};

/** Why a resolved incident cannot be opened again, or undefined if it can. */
export function obstacleToReopening({ tracked: { row }, latest }: Case, now: number): LogError | undefined {
  const refusal = (reason: string): LogError =>
    new LogError('EEXIST', `${reason}, so it cannot be opened again.`);
  if (row.resolution === null) return undefined;
  if (latest.incident !== row.id) return refusal(`It has come back as incident ${latest.incident}`);
  if (row.resolution !== 'person') return refusal(ENDED_BY_ITSELF[row.resolution]);
  return latest.time + (latest.idleMs ?? Infinity) <= now ? refusal(ENDED_BY_ITSELF.idle) : undefined;
}

/** How an incident is to stand after a change. Asking for the state that it has changes nothing. */
export function handlingAfter(one: Case, { state, note }: IncidentChange, by: string, now: number): Handling {
  const { row } = one.tracked;
  const handling = { ...handlingOf(one), ...(note !== undefined && { note: note || null }) };
  if (state === 'open') return { ...handling, acknowledgement: null, resolved: null };
  if (state === 'resolved' && !row.isResolved)
    return { ...handling, resolved: { by, at: now, time: now - ROUNDING_MS } };
  if (state === 'acknowledged' && (!row.acknowledgement || row.acknowledgement.isInferred))
    return { ...handling, acknowledgement: { by, at: formatTime(now) } };
  return handling;
}

export interface Plan {
  one: Case;
  handling: Handling;
  /** Whether its entries are to be acknowledged, or not to be. Undefined leaves them as they are. */
  acknowledge: boolean | undefined;
  /** The entries that this is for. By default, all its entries. */
  entries?: number[];
}

/** The entries of each incident whose acknowledgement has to change. */
async function entriesToChange(update: FleetUpdate, plans: Plan[]): Promise<Map<number, number[]>> {
  const wanted = new Map(
    plans.flatMap(({ one, acknowledge, entries }) =>
      acknowledge === undefined || entries ? [] : [[one.tracked.row.id, acknowledge]],
    ),
  );
  const rows = [...wanted.keys()].map((id): IncidentRow => update.incident(id).row);
  const incidentOf = new Map(
    (await OCCURRENCES.selectForEach(update, OF_INCIDENT, rows.map(spanOf))).map((one) => [
      one.sequence,
      one.incident,
    ]),
  );
  const sequences: number[] = [];
  for await (const entries of update.reader.load(incidentOf.keys()))
    for (const { sequence, acknowledged = false } of entries)
      if (acknowledged !== wanted.get(incidentOf.get(sequence) ?? 0)) sequences.push(sequence);
  return groupBy(sequences, (sequence) => incidentOf.get(sequence) ?? 0);
}

/** Carries the plans out, entries included, and returns how many incidents changed. */
export async function applyPlans(
  update: FleetUpdate,
  plans: Plan[],
  action: Action,
  note: string | undefined,
): Promise<number> {
  const toChange = await entriesToChange(update, plans);
  const [added, removed]: [Ending[], Ending[]] = [[], []];
  const annotations = new Map<string, number[]>();
  let changed = 0;
  for (const { one, handling, acknowledge, entries = toChange.get(one.tracked.row.id) ?? [] } of plans) {
    const { tracked, series, endings } = one;
    const { row } = tracked;
    const before = handlingOf(one);
    if (acknowledge !== undefined && entries.length > 0) {
      // A repeat that is acknowledged later than its incident gets the name of whoever does that.
      const { by = update.author?.name, at } = (action === 'undone' && handling.acknowledgement) || {};
      const key = JSON.stringify({ acknowledged: acknowledge, by, at, undoneBy: at && update.author?.name });
      const sequences = annotations.get(key) ?? [];
      for (const sequence of entries) sequences.push(sequence);
      annotations.set(key, sequences);
    }
    if (JSON.stringify(before) === JSON.stringify(handling)) continue;
    changed++;
    if (handling.resolved && !row.isResolved)
      added.push(personalEnding(series, { time: row.last, sequence: row.lastSequence }, handling.resolved));
    if (before.resolved && !handling.resolved) removed.push(...endings);
    const isSameState =
      JSON.stringify({ ...before, note: null }) === JSON.stringify({ ...handling, note: null });
    const undo = {
      incident: { ...before, lastBatch: row.lastBatch, entries: acknowledge === undefined ? [] : entries },
    };
    tracked.personal = {
      action: isSameState && action !== 'undone' ? 'noted' : action,
      note: note ?? null,
      undo,
    };
    Object.assign(row, {
      acknowledgement: handling.acknowledgement,
      note: handling.note,
      lastBatch: update.author?.batch,
    });
  }
  for (const [change, sequences] of annotations)
    update.logChanges.push({
      do: 'annotate',
      log: update.log,
      sequences,
      change: JSON.parse(change) as object,
    });
  const editor = new SeriesEditor(update);
  await editor.removeEndings(removed);
  await editor.addEndings(added);
  await editor.apply();
  return changed;
}

/** Does the same to several incidents. Those that cannot be opened again are passed over. */
export async function handleIncidents(
  update: FleetUpdate,
  cases: Case[],
  change: IncidentChange,
): Promise<number> {
  const { now, author } = update;
  const plans = cases.map((one): Plan => {
    const state = change.state === 'open' && obstacleToReopening(one, now) ? undefined : change.state;
    const isUnacknowledged = state === 'open' && one.tracked.row.acknowledgement !== null;
    const acknowledge = state === 'acknowledged' || (isUnacknowledged ? false : undefined);
    return { one, handling: handlingAfter(one, { ...change, state }, author?.name ?? '', now), acknowledge };
  });
  return applyPlans(update, plans, actionOf(change), change.note);
}
