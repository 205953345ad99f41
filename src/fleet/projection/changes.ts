import { formatTime } from '../../entry/rfc3339.js';
import { countAfter } from '../../log/numbering.js';
import { incidentOf, situationOf } from '../queries/objects.js';
import { hasIncidents, type TrackedSituation } from '../situations/projection.js';
import { CHANGES, type ChangeRow, type Snapshot } from '../tables/changes.js';
import { groupBy, type Status } from '../tables/counts.js';
import type { IncidentRow } from '../tables/incidents.js';
import type { SituationRow } from '../tables/situations.js';
import type { Action } from '../types.js';
import { successorOf } from './incidents.js';
import { STEP } from './log-reader.js';
import { isEmpty, type FleetUpdate, type PersonalChange, type TrackedIncident } from './update.js';

/** Adds a row to `changes` for each thing in an update that a person would want to hear of. */

const DAY_MS = 86_400_000;
/** Something that first shows up is news if it is unresolved and this recent, or ended this recently. */
const RECENT = { unresolvedMs: 7 * DAY_MS, resolvedMs: DAY_MS };

type Subject = NonNullable<ChangeRow['subject']>;
type Stage = Status & Pick<IncidentRow, 'id' | 'last' | 'resolvedAt'>;

/** One incident or situation, before and after the update. */
interface Transition<Row extends Stage> {
  before: Row | undefined;
  /** Undefined if it is gone. */
  after: Row | undefined;
  mergedInto: number | undefined;
  personal: PersonalChange | undefined;
  /** Something that a listing shows has changed, besides its Status. */
  isUpdated: boolean;
}

function isRecent({ state, last, resolvedAt }: Stage, now: number): boolean {
  return state === 'resolved'
    ? (resolvedAt ?? last) >= now - RECENT.resolvedMs
    : last >= now - RECENT.unresolvedMs;
}

function actionsOf(
  { now, mode }: FleetUpdate,
  { before, after, isUpdated }: Transition<Stage> & { after: Stage },
): Action[] {
  const isResolved = after.state === 'resolved';
  if (!before) {
    if (!isRecent(after, now) || (isResolved && mode === 'quiet')) return [];
    return isResolved ? ['opened', 'resolved'] : ['opened'];
  }
  if (mode === 'backlog' && !isRecent(before, now) && !isRecent(after, now)) return [];
  if (before.state === 'resolved') return isResolved ? [] : ['reopened'];
  if (isResolved) return ['resolved'];
  const actions: Action[] = [];
  if (after.urgency > before.urgency) actions.push('escalated');
  else if (after.state !== before.state) actions.push(after.state === 'open' ? 'reopened' : 'acknowledged');
  if (after.isSilenced !== before.isSilenced) actions.push(after.isSilenced ? 'silenced' : 'unsilenced');
  return actions.length === 0 && (isUpdated || after.urgency < before.urgency) ? ['updated'] : actions;
}

function add(
  update: FleetUpdate,
  subject: Subject,
  subjectId: number,
  change: PersonalChange & Pick<ChangeRow, 'snapshot' | 'mergedInto'>,
): ChangeRow {
  const { state, now: at, author, mode } = update;
  const made = { author: author?.name ?? null, batch: change.undo && author ? author.batch : null };
  return {
    number: ++state.lastChange,
    at,
    subject,
    subjectId,
    isQuiet: mode === 'quiet',
    ...made,
    ...change,
  };
}

/** The history of one that is gone passes to its successor, or else goes too. Returns those that had changes in the stream. */
async function passOnHistory(
  update: FleetUpdate,
  subject: Subject,
  gone: Map<number, number | undefined>,
): Promise<Set<number>> {
  const sets = [...gone.keys()].map((id) => ({ subject, id }));
  const rows = await CHANGES.selectForEach(update, 'subject = :subject AND subject_id = :id', sets);
  const isStreamed = ({ number }: ChangeRow): boolean => number >= update.state.firstChange;
  const kept = groupBy(rows, (row) => isStreamed(row) || gone.get(row.subjectId) !== undefined);
  await CHANGES.remove(update, kept.get(false) ?? []);
  await CHANGES.save(
    update,
    (kept.get(true) ?? []).map((row) => {
      const subjectId = gone.get(row.subjectId);
      return subjectId === undefined
        ? { ...row, subject: null, note: null, batch: null, undo: null, snapshot: null }
        : { ...row, subjectId, undo: null };
    }),
  );
  return new Set(rows.filter(isStreamed).map(({ subjectId }) => subjectId));
}

async function changesOf<Row extends Stage>(
  update: FleetUpdate,
  subject: Subject,
  transitions: Transition<Row>[],
  snapshotOf: (row: Row, isGone: boolean) => Snapshot,
): Promise<ChangeRow[]> {
  const gone = transitions.flatMap(({ before, after, mergedInto }) =>
    before && !after ? [[before.id, mergedInto] as const] : [],
  );
  const streamed = await passOnHistory(update, subject, new Map(gone));
  return transitions.flatMap((transition) => {
    const { before, after, mergedInto = null, personal } = transition;
    const plain = { note: null, undo: null, mergedInto };
    if (after) {
      const changes = personal
        ? [personal]
        : actionsOf(update, { ...transition, after }).map((action) => ({ action }));
      return changes.map((change) =>
        add(update, subject, after.id, { ...plain, ...change, snapshot: snapshotOf(after, false) }),
      );
    }
    // A reader may not have reached its earlier changes, which no longer say that it ended.
    if (!before || (before.state === 'resolved' && !streamed.has(before.id))) return [];
    const action = mergedInto === null ? 'removed' : 'merged';
    return add(update, subject, mergedInto ?? before.id, {
      ...plain,
      action,
      snapshot: snapshotOf(before, true),
    });
  });
}

/** One that is gone shows none of its text, since people clear entries to be rid of that. */
function incidentSnapshot(row: IncidentRow, isGone: boolean, now: number): Snapshot {
  const { class: errorClass, type, machineId } = row;
  const ended = {
    state: 'resolved',
    summary: '',
    note: undefined,
    by: undefined,
    resolvedAt: formatTime(now),
  } as const;
  return {
    incident: { ...incidentOf(row), ...(isGone && ended) },
    fields: { class: errorClass, type, machineId },
  };
}

function situationSnapshot(row: SituationRow, isGone: boolean, now: number): Snapshot {
  const ended = {
    state: 'resolved',
    title: '',
    because: '',
    unresolved: 0,
    note: undefined,
    resolvedAt: formatTime(now),
  } as const;
  return { situation: { ...situationOf(row), ...(isGone && ended) } };
}

function isDescribedAlike({ description: a }: SituationRow, { description: b }: SituationRow): boolean {
  return (
    a.incidents === b.incidents && a.unresolved === b.unresolved && a.cause === b.cause && a.note === b.note
  );
}

/** Changes that are too old to stream lose their snapshots, and go unless a history shows them. */
async function trim(update: FleetUpdate): Promise<void> {
  const { sql, log, state, logs } = update;
  if (
    countAfter(state.firstChange, state.lastChange, state.numbering.unused) <
    logs.limits.changes + Math.min(STEP, logs.limits.changes)
  )
    return;
  const [[first] = [state.firstChange]] = await sql.rows<[number]>(
    'SELECT number FROM changes WHERE log = :log ORDER BY number DESC LIMIT 1 OFFSET :kept',
    { log, kept: logs.limits.changes - 1 },
  );
  const range = { log, low: state.firstChange, high: first };
  const old = 'number >= :low AND number < :high';
  await CHANGES.removeWhere(
    update,
    `${old} AND (subject IS NULL OR subject = 'host' OR action IN ('updated', 'removed'))`,
    range,
  );
  await sql.rows(
    `UPDATE changes SET snapshot = NULL, undo = NULL, batch = NULL WHERE log = :log AND ${old}`,
    range,
  );
  state.firstChange = first;
}

export async function recordChanges(
  update: FleetUpdate,
  incidents: TrackedIncident[],
  situations: TrackedSituation[],
): Promise<void> {
  if (update.mode === 'rebuild') return;
  const { now } = update;
  const ofIncidents = incidents.map((tracked): Transition<IncidentRow> => {
    const { before, row, personal } = tracked;
    const isGone = isEmpty(row);
    const mergedInto = isGone ? successorOf(update, tracked)?.id : undefined;
    return { before, after: isGone ? undefined : row, mergedInto, personal, isUpdated: false };
  });
  const ofSituations = situations.map(({ before, row, successor, personal }): Transition<SituationRow> => {
    const isUpdated = before !== undefined && !isDescribedAlike(before, row);
    return { before, after: hasIncidents(row) ? row : undefined, mergedInto: successor, personal, isUpdated };
  });
  const rows = [
    ...update.hostChanges.map((change) =>
      add(update, 'host', 0, { ...change, mergedInto: null, snapshot: null }),
    ),
    ...(await changesOf(update, 'incident', ofIncidents, (row, isGone) =>
      incidentSnapshot(row, isGone, now),
    )),
    ...(await changesOf(update, 'situation', ofSituations, (row, isGone) =>
      situationSnapshot(row, isGone, now),
    )),
  ];
  await CHANGES.save(update, rows);
  await trim(update);
}
