import { countAfter } from '../../log/numbering.js';
import type { LogInfo } from '../../log/store.js';
import type { Cell, Sql } from '../../log/tables.js';
import { countWhere, surplusOfResolved } from '../tables/counts.js';
import { FLEETS, type FleetState } from '../tables/state.js';

/** How far a log's projection has come, and what it still has to do. */

export interface Progress {
  state: FleetState;
  /** The removed entries that are still to be projected, and the ids of the first and last row that lists them. */
  removals: { count: number; first: number; last: number };
}

/** Of one log, or else of all. A log has none before its first update. */
export async function readProgress(sql: Sql, log?: string): Promise<Map<string, Progress>> {
  const ofRemovals = ['sum(count)', 'min(id)', 'max(id)'].map(
    (value) => `(SELECT ${value} FROM removals WHERE removals.log = fleets.log)`,
  );
  const rows = await sql.rows<[string, number | null, number | null, number | null, ...Cell[]]>(
    `SELECT log, ${ofRemovals.join(', ')}, ${FLEETS.columnList} FROM fleets ${log === undefined ? '' : 'WHERE log = :log'}`,
    { log: log ?? null },
  );
  return new Map(
    rows.map(([name, count, first, last, ...cells]) => {
      const removals = { count: count ?? 0, first: first ?? Infinity, last: last ?? 0 };
      return [name, { state: FLEETS.rowsOf([cells])[0] as FleetState, removals }];
    }),
  );
}

/** What a reader must see: the log and its removals as they were at one time. */
export interface Target {
  /** Undefined for a log that was dropped. */
  info: LogInfo | undefined;
  lastRemoval: number;
  time: number;
}

/** About how many entries the projection has to look at to reach the target. It is 0 only when it has reached it. */
export function distanceTo(
  { info, lastRemoval, time }: Target,
  progress: Progress | undefined,
  mostResolved: number,
): number {
  if (!progress) return Math.max(info?.count ?? 0, 1);
  const { state, removals } = progress;
  const { position, rebuild, ruleReview, silenceReview, silencesDueAt, dueAt } = state;
  const removed = removals.first <= lastRemoval ? removals.count : 0;
  if (!info) return removed;
  const unread =
    position < info.last
      ? Math.max(Math.min(countAfter(position, info.last, info.unused), info.count), 1)
      : 0;
  const unresolved = (): number => countWhere(state.incidentCounts, (status) => status.state !== 'resolved');
  const toSilence =
    (silencesDueAt ?? Infinity) <= time ? Math.max(unresolved(), 1) : (silenceReview?.left ?? 0);
  const hasOtherWork =
    rebuild !== null ||
    silenceReview !== null ||
    (dueAt ?? Infinity) <= time ||
    surplusOfResolved(state, mostResolved) > 0;
  return Math.max(unread + removed + toSilence + (ruleReview?.left ?? 0), Number(hasOtherWork));
}
