import { severityBefore } from '../entry/severity.js';
import { compareMoments } from './moment.js';
import type { Revision } from './revision.js';
import { isGistResolved, isResolved, type Gist, type Run } from './run.js';
import { isSameSeries, type Series } from './series.js';
import { NOTICES, type Subject } from './subject.js';

const OVERFLOW = 'TOO_MANY_INCIDENTS';
const OVERFLOWS: Series = { node: '', resource: NOTICES, kind: undefined, by: 'label', name: OVERFLOW };
const REPORTED_EVERY_MS = 3_600_000;

function mildestFirst(a: Run, b: Run): number {
  if (a.severity === b.severity) return compareMoments(b.last, a.last);
  return severityBefore(a.severity, b.severity) ? 1 : -1;
}

/** Forgets the oldest resolved runs if there are more than `most`. Returns how many there were. */
function limitResolved(revision: Revision, isOver: (gist: Gist) => boolean, most: number): number {
  const times = new Float64Array(revision.runCount);
  let count = 0;
  revision.eachGist((gist) => {
    if (isOver(gist)) times[count++] = gist.lastTime;
  });
  if (count <= most) return count;
  // A tenth more go, or each new one would call for a sort. Sorting the times alone is much the quicker.
  const surplus = count - Math.ceil(0.9 * most);
  const latest = times.subarray(0, count).sort()[surplus - 1] ?? -Infinity;
  const older = revision.runsWhere((gist) => gist.lastTime < latest && isOver(gist));
  const tied = revision.runsWhere((gist) => gist.lastTime === latest && isOver(gist));
  tied.sort((a, b) => compareMoments(a.last, b.last));
  for (const run of older.concat(tied).slice(0, surplus)) revision.removeRun(run);
  return count;
}

/** Forgets the oldest resolved incidents, and opens none past the limit. Their entries stay in the log. */
export function keepWithinLimits(revision: Revision, subject: Subject, now: number): void {
  const { openIncidents, resolvedIncidents } = subject.logs.limits;
  const total = revision.runCount;
  if (total <= Math.min(openIncidents, resolvedIncidents)) return;
  const isOver = (gist: Gist): boolean => isGistResolved(gist, now, subject.idleMs);
  const open = total - limitResolved(revision, isOver, resolvedIncidents);
  if (open <= openIncidents) return;
  const counted =
    open - revision.runsOf(OVERFLOWS).filter((run) => !isResolved(run, now, subject.idleMs)).length;
  if (counted <= openIncidents) return;
  const refused = revision
    .runsWhere((gist) => gist.id === 0 && !isOver(gist))
    .filter((run) => !isSameSeries(run, OVERFLOWS))
    .sort(mildestFirst)
    .slice(0, counted - openIncidents);
  for (const run of refused) revision.removeRun(run);
  if (refused.length === 0 || now - revision.head.overflowedAt < REPORTED_EVERY_MS) return;
  revision.head.overflowedAt = now;
  const description = `${openIncidents} incidents are open, the most allowed. New problems are stored, but open no incident and send no alert.`;
  revision.also.push(...subject.notices([{ label: OVERFLOW, type: 'PERM', severity: 'crit', description }]));
}
