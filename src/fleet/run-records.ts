import { setImmediate as letOthersRun } from 'node:timers/promises';
import { segmentKey, type Head } from './records.js';
import type { Run } from './run.js';
import type { Runs } from './run-table.js';
import { packSegment, type Segment } from './segment.js';

/*
 * A commit adds segments with the runs that it changed. Once there is three times as much stored as there are runs, all
 * of them are written afresh and the old segments go. A record for each run costs the store far more.
 */

const RUNS_IN_SEGMENT = 500;
/** A record costs about as much as this many runs do. */
const SEGMENT_WEIGHT = 4;
const MOST_WEIGHT_PER_RUN = 3;

/** The values of records by key. Undefined deletes one. */
export type Values = Map<string, string | undefined>;

function* allAfter(base: Runs, { runs, gone }: Segment): Generator<Run, void> {
  const outdated = new Set([...gone, ...runs.map(({ id }) => id)]);
  for (const id of base.ids()) {
    const run = outdated.has(id) ? undefined : base.copyOf(id);
    if (run) yield run;
  }
  yield* runs;
}

/** A few at a time, so that they are never all objects at once. */
function* segmentsOf(runs: Iterable<Run>, gone: number[]): Generator<Segment, void> {
  let segment: Segment = { runs: [], gone };
  for (const run of runs) {
    if (segment.runs.push(run) < RUNS_IN_SEGMENT) continue;
    yield segment;
    segment = { runs: [], gone: [] };
  }
  if (segment.runs.length + segment.gone.length > 0) yield segment;
}

/** The records that store `changes` to `base`. It moves `head` on to them. */
export async function recordsOfRuns(head: Head, base: Runs, changes: Segment): Promise<Values> {
  const values: Values = new Map();
  const { runs, gone } = changes;
  if (runs.length + gone.length === 0) return values;
  const count = base.size + runs.filter(({ id }) => !base.has(id)).length - gone.length;
  const isWorthRewriting = head.weight + SEGMENT_WEIGHT + runs.length > MOST_WEIGHT_PER_RUN * count;
  if (isWorthRewriting) {
    while (head.firstSegment <= head.lastSegment) values.set(segmentKey(head.firstSegment++), undefined);
    head.weight = 0;
  }
  for (const segment of isWorthRewriting ? segmentsOf(allAfter(base, changes), []) : segmentsOf(runs, gone)) {
    values.set(segmentKey(++head.lastSegment), packSegment(segment));
    head.weight += SEGMENT_WEIGHT + segment.runs.length;
    if (segment.runs.length === RUNS_IN_SEGMENT) await letOthersRun();
  }
  return values;
}
