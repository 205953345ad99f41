import { expiryOf } from '../log/retention.js';
import { allOf, anyOf, type Expression } from '../match/expression.js';
import { admitHost } from './hosts.js';
import { compareMoments, type Moment } from './moment.js';
import { ANY_FAILURE, ANY_RECOVERY } from './recoveries.js';
import type { Revision } from './revision.js';
import { isSameRun, runFilter, type Run } from './run.js';
import { onHosts, PROBLEMS, shortened, type Series } from './series.js';
import { SeriesMap } from './series-map.js';
import { upTo, type Subject } from './subject.js';
import { addSighting, dependsOnOrder, entryIn, inheriting, inOrder, sightingOf } from './timeline.js';
import type { Sighting, Timelines } from './timeline.js';

/** A fold can only add. Where entries have gone, or came too late to be added, their runs are made afresh from the log. */

/** Hosts whose entries are read in one scan. */
const HOSTS_AT_ONCE = 200;

async function freshRuns(
  revision: Revision,
  subject: Subject,
  filter: Expression | undefined,
): Promise<SeriesMap> {
  const fresh = new SeriesMap();
  const cuts = new Map<Run[], Moment[]>();
  const timelines: Timelines = {
    runsOf: (series) => fresh.get(series) ?? fresh.add(series, []),
    answerable: (node, resource) => fresh.answerable(node, resource),
    cutsOf(series) {
      const old = revision.runsOf(series);
      return entryIn(cuts, old, () => old.flatMap(({ end }) => (end?.by === undefined ? [] : [end.cut])));
    },
  };
  const waiting: Sighting[] = [];
  await subject.read(allOf([upTo(revision.head.position), filter]), 0, (entry) => {
    const sighting = sightingOf(entry);
    if (sighting && dependsOnOrder(sighting)) waiting.push(sighting);
    else if (sighting) addSighting(timelines, sighting, subject.idleMs);
  });
  for (const sighting of inOrder(waiting)) addSighting(timelines, sighting, subject.idleMs);
  return fresh;
}

function refill(runs: Run[], contents: Run[]): void {
  runs.length = 0;
  for (const run of contents) runs.push(run);
}

/** `isRead` tells the series whose entries pass `filter`. */
async function refoldHosts(
  revision: Revision,
  subject: Subject,
  nodes: string[],
  filter: Expression,
  isRead: (series: Series) => boolean,
): Promise<void> {
  for (let start = 0; start < nodes.length; start += HOSTS_AT_ONCE) {
    const some = nodes.slice(start, start + HOSTS_AT_ONCE);
    const fresh = await freshRuns(revision, subject, allOf([onHosts(some), filter]));
    for (const node of some) {
      // A series that is only among the fresh ones needs a list too.
      for (const series of fresh.seriesOn(node)) revision.runsOf(series);
      for (const series of revision.seriesOn(node, isRead)) {
        const old = revision.runsOf(series);
        refill(old, inheriting(fresh.get(series) ?? [], old, subject.idleMs));
      }
    }
  }
}

/** Only the failures that a recovery can answer. */
export function refoldOrdered(revision: Revision, subject: Subject, nodes: string[]): Promise<void> {
  return refoldHosts(
    revision,
    subject,
    nodes,
    anyOf([ANY_FAILURE, ANY_RECOVERY]),
    ({ kind }) => kind !== undefined,
  );
}

/** Retention takes the oldest entries, all day long, so only the runs that reach back to those are looked at. */
async function refoldExpired(revision: Revision, subject: Subject, expiredTo: number): Promise<void> {
  const ordered = new Set<string>();
  const reaching = revision.runsWhere(({ lowest }) => lowest <= expiredTo);
  for (const run of reaching.sort((a, b) => compareMoments(a.first, b.first))) {
    const runs = revision.runsOf(run);
    // Without this run's failure, its recovery may answer an earlier one.
    if (run.kind && (run.highest > expiredTo || !isSameRun(runs[0], run))) ordered.add(run.node);
    else if (run.highest <= expiredTo) revision.removeRun(run);
    else {
      const fresh = (await freshRuns(revision, subject, runFilter(run))).get(run) ?? [];
      const others = runs.filter((other) => !isSameRun(other, run));
      refill(
        runs,
        [...others, ...inheriting(fresh, [run], subject.idleMs)].sort((a, b) =>
          compareMoments(a.first, b.first),
        ),
      );
    }
  }
  await refoldOrdered(revision, subject, [...ordered]);
}

/** Counts each host's entries again. Returns the hosts that may have lost some. */
async function recount(revision: Revision, subject: Subject): Promise<string[]> {
  const { total, groups } = await subject.count(upTo(revision.head.position), ['node']);
  revision.head.entries = total;
  const counts = new Map<string, number>([...revision.nodes()].map((node) => [node, 0]));
  for (const { values, count } of groups) {
    const node = shortened(String(values[0]));
    counts.set(node, (counts.get(node) ?? 0) + count);
  }
  const changed = [...counts].filter(([node, count]) => revision.host(node)?.entries !== count);
  for (const [node, entries] of changed) {
    const host = admitHost(revision, subject, node);
    revision.setHost(node, host && (entries > 0 || host.every) ? { ...host, entries } : undefined);
  }
  return changed.map(([node]) => node);
}

/** Brings hosts and incidents into line with a log from which entries were cleared, replaced or expired. */
export async function reconcile(revision: Revision, subject: Subject): Promise<void> {
  const { head } = revision;
  const had = head.entries;
  const before = await expiryOf(subject.logs.store, subject.log);
  const changed = await recount(revision, subject);
  const expiry = await expiryOf(subject.logs.store, subject.log);
  const isAllExpiry = before.count === expiry.count && had - head.entries === expiry.count - head.expired;
  head.expired = expiry.count;
  if (!isAllExpiry)
    await refoldHosts(revision, subject, changed, anyOf([PROBLEMS, ANY_RECOVERY]), () => true);
  await refoldExpired(revision, subject, expiry.upTo);
}
