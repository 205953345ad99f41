import { formatTime } from '../entry/rfc3339.js';
import { LogError } from '../entry/status.js';
import { isBefore, type Moment } from './moment.js';
import type { Revision } from './revision.js';
import { isResolved, isSameRun, type Run } from './run.js';
import type { IncidentChange } from './types.js';

/** A summary row gives only the minute, so a repeat can seem up to this much older than it is. */
const ROUNDING_MS = 60_000;

/** Who acts, and when. */
export interface Act {
  by: string;
  now: number;
  idleMs: number;
}

export function resolvedBy(run: Run, { by, now, idleMs }: Act): Run {
  if (isResolved(run, now, idleMs)) return run;
  const recently: Moment = [now - ROUNDING_MS, 0];
  return { ...run, end: { cut: isBefore(run.last, recently) ? recently : run.last, at: now, by } };
}

function reopened(revision: Revision, run: Run, { now, idleMs }: Act): Run {
  const latest = revision.runsOf(run).at(-1) ?? run;
  const isLatest = isSameRun(latest, run);
  const again = run.end?.by === undefined ? run : { ...run, end: undefined };
  if (isLatest && !isResolved(again, now, idleMs)) return { ...again, acknowledged: undefined };
  const reason = isLatest
    ? again.end
      ? 'It has recovered'
      : 'It has not repeated for too long'
    : `It has come back as incident ${latest.id}`;
  throw new LogError('EEXIST', `${reason}, so it cannot be opened again.`);
}

/** The run after what a person does to it. Asking for the state that it has changes nothing. */
export function handled(revision: Revision, run: Run, { state, note }: IncidentChange, act: Act): Run {
  let changed = run;
  if (state === 'resolved') changed = resolvedBy(run, act);
  else if (state === 'open') changed = reopened(revision, run, act);
  else if (state && (!run.acknowledged || run.acknowledged.isInferred))
    changed = { ...run, acknowledged: { by: act.by, at: formatTime(act.now) } };
  return note === undefined ? changed : { ...changed, note: note || undefined };
}
