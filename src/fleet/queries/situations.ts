import { EARLIEST_TIME, formatTime, LATEST_TIME } from '../../entry/rfc3339.js';
import { compareText } from '../../match/text.js';
import { TimeSlice } from '../../runtime/time-slice.js';
import { attentionOf } from '../situations/tally.js';
import { groupBy, severityOf } from '../tables/counts.js';
import { SITUATIONS, type SituationRow } from '../tables/situations.js';
import type { Db } from '../tables/table.js';
import { columnOf } from '../tables/table.js';
import { INCIDENT_STATES, type TimelineRow } from '../types.js';
import { filterableOf, incidentTest } from './filters.js';
import { countSelected, isByEnd, missing, type Selection } from './incidents.js';
import { numberIn } from './objects.js';
import type { Listing } from './paging.js';
import type { Query } from './query.js';
import { visibleSituations, type VisibleSituation } from './scope.js';

/** The situation that each id leads to: its own, or the one that it became part of. */
export async function followMerges(query: Db, ids: number[]): Promise<Map<number, SituationRow>> {
  const rows = await SITUATIONS.selectBy(query, 'id', ids);
  const merged = rows.flatMap(({ mergedInto }) => mergedInto ?? []);
  const targets = merged.length > 0 ? await followMerges(query, merged) : undefined;
  return new Map(
    rows.flatMap((row) => {
      const found = row.mergedInto === null ? row : targets?.get(row.mergedInto);
      return found ? [[row.id, found]] : [];
    }),
  );
}

async function storedSituation(query: Query, id: string): Promise<SituationRow[]> {
  return [...(await followMerges(query, [numberIn(id)])).values()];
}

/** It reads all the situation's incidents. */
export async function findWithIncidents(query: Query, id: string): Promise<VisibleSituation> {
  const [found] = await visibleSituations(query, await storedSituation(query, id));
  if (!found) throw missing('situation with that id', 'situations');
  return found;
}

export async function findSituation(query: Query, id: string): Promise<SituationRow> {
  const [row] = query.scope ? [] : await storedSituation(query, id);
  return row ?? (await findWithIncidents(query, id)).row;
}

/** The rows as the caller sees them, of those with an incident that passes the filter. `severity` tests the situation's own. */
export async function situationsPassing(
  query: Query,
  rows: SituationRow[],
  filter: Selection['filter'],
): Promise<VisibleSituation[]> {
  const passes = await incidentTest(query, filter);
  const slice = new TimeSlice(query.signal);
  const passing: VisibleSituation[] = [];
  for (const situation of await visibleSituations(query, rows)) {
    const severity = severityOf(situation.row.urgency);
    for (const incident of situation.incidents) {
      if (filter && slice.isOver) await slice.next();
      if (!passes({ ...filterableOf(incident), severity })) continue;
      passing.push(situation);
      break;
    }
  }
  return passing;
}

export async function situationListing(query: Query, selection: Selection): Promise<Listing<SituationRow>> {
  const { states, filter, silenced, ids, period } = selection;
  const { scope } = query;
  const { from = EARLIEST_TIME, before = LATEST_TIME + 1 } = period ?? {};
  const isInPeriod = (time: number | null): boolean => time !== null && time >= from && time < before;
  await incidentTest(query, filter);
  // The caller's part of a situation may be further on than the whole: acknowledged or resolved while that is open.
  const furthest = Math.max(...states.map((state) => INCIDENT_STATES.indexOf(state)));
  const stored = scope ? INCIDENT_STATES.slice(0, furthest + 1) : states;
  const attentions = stored.flatMap((state) =>
    [false, true].map((isSilenced) => attentionOf({ state, isSilenced, urgency: 0 })),
  );
  const conditions = [
    `attention >= ${Math.min(...attentions)} AND attention <= ${Math.max(...attentions)} AND state IN :stored`,
    ...(silenced === undefined || scope ? [] : [`is_silenced = ${Number(silenced)}`]),
    ...(ids ? ['id IN :ids'] : []),
    ...(period && !scope ? [`${columnOf(period.of)} >= :from AND ${columnOf(period.of)} < :before`] : []),
  ];
  const narrow = async (rows: SituationRow[]): Promise<SituationRow[]> =>
    (await situationsPassing(query, rows, filter))
      .map(({ row }) => row)
      .filter((row) => !period || isInPeriod(row[period.of]))
      .filter(({ state, isSilenced }) => states.includes(state) && isSilenced === (silenced ?? isSilenced));
  const byEnd = isByEnd(selection);
  return {
    table: SITUATIONS,
    conditions: [conditions.join(' AND ') + (byEnd ? ' AND resolved_at IS NOT NULL' : '')],
    parameters: {
      stored,
      from,
      before,
      ids: ids ? [...(await followMerges(query, ids.map(numberIn))).values()].map(({ id }) => id) : null,
    },
    order: byEnd ? ['resolvedAt', 'id'] : ['attention', 'urgency', 'last', 'id'],
    narrow: (filter ?? scope) ? narrow : undefined,
    total: (ids ?? period) ? undefined : countSelected(query.state?.situationCounts, selection),
  };
}

/** A host, and for some of its incidents: their state, worst urgency, count, and first, last and latest end. */
type Part = [
  node: string,
  isResolved: number,
  urgency: number,
  count: number,
  first: number,
  last: number,
  resolvedAt: number | null,
];

export async function timelineOf(query: Query, id: string, limit: number): Promise<TimelineRow[]> {
  const { sql, log, scope } = query;
  const parts = scope
    ? (await findWithIncidents(query, id)).incidents.map(
        ({ node, isResolved, urgency, first, last, resolvedAt, resolution }): Part => [
          node,
          Number(isResolved),
          urgency,
          1,
          first,
          last,
          resolution === 'idle' ? last : resolvedAt,
        ],
      )
    : await sql.rows<Part>(
        `SELECT node, is_resolved, max(urgency), count(*), min(first), max(last),
           max(CASE WHEN resolution = 'idle' THEN last ELSE resolved_at END)
         FROM incidents WHERE log = :log AND situation = :id GROUP BY is_resolved, node`,
        { log, id: (await findSituation(query, id)).id },
      );
  const rows = [...groupBy(parts, ([node]) => node)].map(([node, all]): TimelineRow => {
    const left = all.filter(([, isResolved]) => isResolved === 0);
    const over = (some: Part[], index: number, join: (a: number, b: number) => number): number =>
      some.map((part) => Number(part[index])).reduce((a, b) => join(a, b));
    const add = (a: number, b: number): number => a + b;
    return {
      node,
      severity: severityOf(over(left.length > 0 ? left : all, 2, Math.max)),
      incidents: over(all, 3, add),
      unresolved: left.length > 0 ? over(left, 3, add) : 0,
      first: formatTime(over(all, 4, Math.min)),
      last: formatTime(over(all, 5, Math.max)),
      resolvedAt: left.length > 0 ? undefined : formatTime(over(all, 6, Math.max)),
    };
  });
  return rows
    .sort(
      (a, b) =>
        Math.sign(b.unresolved) - Math.sign(a.unresolved) ||
        compareText(a.first, b.first) ||
        compareText(a.node, b.node),
    )
    .slice(0, limit);
}
