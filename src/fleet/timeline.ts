import type { Entry } from '../entry/entry.js';
import { compareMoments, isBefore, lastIndexUpTo, momentOf, type Moment } from './moment.js';
import type { Kind } from './recoveries.js';
import { idleAt, isResolved, joined, partOf, recovered, runOf, type Run } from './run.js';
import { recoveryKindOf, seriesOf, shortened, type Series } from './series.js';

/** What an entry means for incidents. */
export type Sighting = { node: string; moment: Moment } & (
  { failure: Run } | { resource: string; kind: Kind; part: string }
);

/** The lists that sightings are added to. */
export interface Timelines {
  /** In order of time. The caller may change the list. */
  runsOf(series: Series): Run[];
  /** Those of a resource that may be waiting for a recovery, each once. */
  answerable(node: string, resource: string): Series[];
  /** Where people ended incidents of this series, beyond what its runs show. */
  cutsOf?(series: Series): Moment[];
}

export function sightingOf(entry: Entry): Sighting | undefined {
  const series = seriesOf(entry);
  if (series) {
    const failure = runOf(entry, series);
    return { node: series.node, moment: failure.first, failure };
  }
  const kind = recoveryKindOf(entry);
  if (!kind) return undefined;
  const resource = shortened(entry.resource);
  return { node: shortened(entry.node), moment: momentOf(entry), resource, kind, part: partOf(kind, entry) };
}

/** A recovery, or a failure that one can answer. These must be added in order; the others may come in any. */
export function dependsOnOrder(sighting: Sighting): boolean {
  return !('failure' in sighting) || sighting.failure.kind !== undefined;
}

export function inOrder(sightings: Sighting[]): Sighting[] {
  return sightings.sort((a, b) => compareMoments(a.moment, b.moment));
}

function indexAt(runs: readonly Run[], moment: Moment): number {
  return lastIndexUpTo(runs, moment, ({ first }) => first);
}

function addFailure(runs: Run[], failure: Run, idleMs: number, known: Moment[]): void {
  if (runs.length === 0) return void runs.push(failure);
  const moment = failure.first;
  const index = indexAt(runs, moment);
  const [before, after] = [runs[index], runs[index + 1]];
  const cuts = before?.end ? [before.end.cut, ...known] : known;
  const areLinked = (from: Run, to: Moment): boolean =>
    to[0] < idleAt(from, idleMs) && !cuts.some((cut) => !isBefore(cut, from.last) && isBefore(cut, to));
  const earlier = before && areLinked(before, moment) ? before : undefined;
  const later = after && areLinked(failure, after.first) ? after : undefined;
  // The later run may be the open one, which people have been told of, so it is the one that lives on.
  const kept = later && earlier ? joined(later, earlier) : (later ?? earlier);
  if (!kept) runs.splice(index + 1, 0, failure);
  else if (later && earlier) runs.splice(index, 2, joined(kept, failure));
  else runs[earlier ? index : index + 1] = joined(kept, failure);
}

export function addSighting(timelines: Timelines, sighting: Sighting, idleMs: number): void {
  const { node, moment } = sighting;
  if ('failure' in sighting) {
    const { failure } = sighting;
    return addFailure(timelines.runsOf(failure), failure, idleMs, timelines.cutsOf?.(failure) ?? []);
  }
  for (const series of timelines.answerable(node, sighting.resource)) {
    if (series.kind !== sighting.kind) continue;
    const runs = timelines.runsOf(series);
    const run = runs.at(-1);
    if (!run || isBefore(moment, run.last) || isResolved(run, moment[0], idleMs)) continue;
    runs[runs.length - 1] = recovered(run, sighting.part, moment);
  }
}

/** Runs that were made afresh, with the ids of the old ones that they overlap, and what people did to those. */
export function inheriting(fresh: Run[], old: Run[], idleMs: number): Run[] {
  const runs = [...fresh];
  for (const { id, first, last, openedBy, acknowledged, note, end } of old.toReversed()) {
    const index = indexAt(runs, end?.by === undefined ? last : end.cut);
    const heir = runs[index];
    if (!heir || heir.id !== 0 || isBefore(heir.last, first)) continue;
    const stillEnds = end?.by !== undefined && end.cut[0] < idleAt(heir, idleMs);
    runs[index] = {
      ...heir,
      id,
      openedBy: Math.min(openedBy, heir.openedBy),
      acknowledged: acknowledged && !acknowledged.isInferred ? acknowledged : heir.acknowledged,
      note,
      end: stillEnds ? end : heir.end,
    };
  }
  return runs;
}

/** The value under `key`, which is made if there is none. */
export function entryIn<Key, Value>(map: Map<Key, Value>, key: Key, make: () => NoInfer<Value>): Value {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = make()));
  return value;
}
