import type { Entry } from '../../entry/entry.js';
import { evaluate } from '../../match/evaluate.js';
import { forEachYielding } from '../../runtime/time-slice.js';
import { MAY_HAVE_RESTARTED, PATH_ENDING } from '../rules/built-in.js';
import { pathOf, shortened } from '../rules/judge.js';
import { noteRestarts } from '../situations/causes.js';
import { urgencyOf } from '../tables/counts.js';
import { compareMoments, ENDINGS, FORMER_INCIDENTS, OCCURRENCES, RESTART } from '../tables/incidents.js';
import type { Ending, Handling, Moment, Occurrence, SeriesRow } from '../tables/incidents.js';
import { RESTARTS, type Restart } from '../tables/situations.js';
import { timeOf, timesOf, withSeries, type Judged } from './series.js';
import { SeriesEditor } from './series-editor.js';
import { trackNewIncident } from './tally.js';
import { isEmpty, type FleetUpdate } from './update.js';

/** Turns entries into occurrences, endings and restarts. */

export interface EntryChanges {
  /** New to the projection, or to be judged again. */
  entries: Entry[];
  /** The entries that have left the log, each with the one that replaced it. */
  removed: Map<number, number | undefined>;
  /** Only entries of incidents that are unresolved, or that a rule ended, are judged again. */
  isReview?: boolean;
}

/** Where a person ends a series. */
export function personalEnding(
  { node, resource, key }: SeriesRow,
  { time, sequence }: Moment,
  resolved: NonNullable<Handling['resolved']>,
): Ending {
  const moment = resolved.time > time ? { time: resolved.time, sequence: 0 } : { time, sequence };
  return {
    node,
    resource,
    name: key,
    ...moment,
    path: null,
    resolvedBy: resolved.by,
    resolvedAt: resolved.at,
  };
}

function occurrenceOf({ entry, judgement, series }: Judged & { series: SeriesRow }): Occurrence {
  const [{ sequence, duplicates }, [first, time]] = [entry, timesOf(entry)];
  return {
    series: series.id,
    time,
    sequence,
    incident: 0,
    count: 1 + (duplicates?.count ?? 0),

    urgency: urgencyOf(judgement.severity),
    first: first < time ? first : null,
    idleMs: judgement.idleMs,
    path: series.ending === PATH_ENDING ? pathOf(entry) : null,
    down: null,
  };
}

function endingsIn({ settings: { judge } }: FleetUpdate, entry: Entry): Ending[] {
  const keys = judge.endingsOf(entry).map((name) => ({ name, resource: shortened(entry.resource) }));
  if (judge.isBoot(entry)) keys.push({ name: RESTART, resource: '' });
  return keys.map((key) => ({
    ...key,
    node: shortened(entry.node),
    time: timeOf(entry, entry.timestamp),
    sequence: entry.sequence,
    path: key.name === PATH_ENDING ? pathOf(entry) : null,
    resolvedBy: null,
    resolvedAt: null,
  }));
}

function restartIn(entry: Entry): Restart[] {
  const { sequence, node, machineId, timestamp } = entry;
  if (!node || !machineId || !evaluate(MAY_HAVE_RESTARTED, entry)) return [];
  return [
    { sequence, node: shortened(node), machineId: shortened(machineId), time: timeOf(entry, timestamp) },
  ];
}

async function projectEndings(
  update: FleetUpdate,
  editor: SeriesEditor,
  { entries, removed }: EntryChanges,
): Promise<void> {
  // A person's ending may bear the number of the entry that it follows, and outlives it.
  const gone = await ENDINGS.selectBy(update, 'sequence', removed.keys());
  await editor.removeEndings(gone.filter(({ resolvedAt }) => resolvedAt === null));
  const endings: Ending[] = [];
  await forEachYielding(entries, (entry) => endings.push(...endingsIn(update, entry)));
  await editor.addEndings(endings);

  const [before, now] = [
    await RESTARTS.selectBy(update, 'sequence', removed.keys()),
    entries.flatMap(restartIn),
  ];
  await RESTARTS.remove(update, before);
  await RESTARTS.save(update, now);
  await noteRestarts(update, [...before, ...now]);
}

function isSameOccurrence(a: Occurrence, b: Occurrence): boolean {
  return a.series === b.series && a.urgency === b.urgency && a.idleMs === b.idleMs && a.path === b.path;
}

type Addition = Judged & { series: SeriesRow; occurrence: Occurrence };

/** An incident whose entries were all replaced, or moved to another series, goes on with the latest of them. */
function carryOn(update: FleetUpdate, outgoing: [Occurrence, Addition | undefined][]): Ending[] {
  const continued = new Set<number>();
  return outgoing
    .sort(([a], [b]) => compareMoments(b, a))
    .flatMap(([old, addition]) => {
      if (!addition) return [];
      const { row } = update.incident(old.incident);
      if (isEmpty(row) && !continued.has(row.id)) addition.occurrence.incident = row.id;
      continued.add(row.id);
      // The fuller version may be some seconds later, or in another series, and must not undo what a person did.
      if (row.resolution !== 'person' || row.lastSequence !== old.sequence) return [];
      const resolved = { by: row.resolvedBy ?? '', at: row.resolvedAt ?? 0, time: 0 };
      return personalEnding(addition.series, addition.occurrence, resolved);
    });
}

/** During a rebuild, the last entry of a former incident brings back its id and what people did to it. */
async function restoreFormer(update: FleetUpdate, additions: Map<number, Addition>): Promise<Ending[]> {
  const formers = await FORMER_INCIDENTS.selectBy(update, 'lastSequence', additions.keys());
  return formers.flatMap(({ lastSequence, id, handling: { resolved, ...kept } }) => {
    const { judgement, series, occurrence } = additions.get(lastSequence) as Addition;
    Object.assign(trackNewIncident(update, id, judgement.identity).row, kept);
    occurrence.incident = id;
    return resolved ? personalEnding(series, occurrence, resolved) : [];
  });
}

export async function projectOccurrences(update: FleetUpdate, changes: EntryChanges): Promise<void> {
  const { entries, removed, isReview = false } = changes;
  const sequences = [...entries.map(({ sequence }) => sequence), ...removed.keys()];
  const stored = new Map(
    (await OCCURRENCES.selectBy(update, 'sequence', sequences)).map((one) => [one.sequence, one]),
  );
  await update.trackIds([...stored.values()].map(({ incident }) => incident));

  const judged: Judged[] = [];
  await forEachYielding(entries, (entry) => {
    const old = stored.get(entry.sequence);
    const incident = old && update.incident(old.incident).row;
    if (incident ? incident.isResolved && incident.resolution !== 'rule' : isReview) return;
    const judgement = update.settings.judge.judge(entry);
    // A routine entry that is in an incident stays in one, so that the incident ends and does not vanish.
    if (judgement.isProblem || old) judged.push({ entry, judgement });
  });
  const additions = new Map<number, Addition>();
  const outgoing: [Occurrence, Addition | undefined][] = [];
  for (const one of await withSeries(update, judged)) {
    const [addition, old] = [{ ...one, occurrence: occurrenceOf(one) }, stored.get(one.entry.sequence)];
    if (old && isSameOccurrence(old, addition.occurrence)) continue;
    additions.set(one.entry.sequence, addition);
    if (old) outgoing.push([old, addition]);
  }
  for (const [sequence, successor] of removed) {
    const old = stored.get(sequence);
    if (old) outgoing.push([old, additions.get(successor ?? 0)]);
  }

  const editor = new SeriesEditor(update);
  await editor.remove(outgoing.map(([old]) => old));
  await editor.addEndings(carryOn(update, outgoing));
  if (update.mode === 'rebuild') await editor.addEndings(await restoreFormer(update, additions));
  for (const { occurrence, judgement } of additions.values()) editor.add(occurrence, judgement.identity);
  await projectEndings(update, editor, changes);
  await editor.apply();
}
