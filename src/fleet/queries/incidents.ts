import { invalid, LogError } from '../../entry/status.js';
import { conjunctsOf, type Expression } from '../../match/expression.js';
import { filterInSlices } from '../../runtime/time-slice.js';
import { countWhere, type Counts } from '../tables/counts.js';
import { INCIDENTS, type IncidentRow } from '../tables/incidents.js';
import type { IncidentState } from '../types.js';
import { filterableOf, incidentTest } from './filters.js';
import { numberIn } from './objects.js';
import type { Listing } from './paging.js';
import type { Query } from './query.js';
import { visibleIncidents } from './scope.js';

/** Which incidents or situations a request is about. */
export interface Selection {
  states: readonly IncidentState[];
  filter?: Expression | undefined;
  silenced?: boolean | undefined;
  ids?: string[] | undefined;
  /** Only incidents: those of this situation. */
  situation?: string | undefined;
  order?: 'severity' | 'resolvedAt' | undefined;
  /** Only situations: those that began, or were resolved, in this time. */
  period?: { of: 'first' | 'resolvedAt'; from?: number; before?: number } | undefined;
}

export function missing(what: string, list: string): LogError {
  return new LogError('LE_ERR_DONE', `There is no ${what}. GET /${list} lists them.`);
}

/** How many of those that are counted are in the selection's states. */
export function countSelected(counts: Counts | undefined, { states, silenced }: Selection): number {
  return countWhere(
    counts ?? {},
    ({ state, isSilenced }) => states.includes(state) && isSilenced === (silenced ?? isSilenced),
  );
}

export function isByEnd({ order, states }: Selection): boolean {
  if (order !== 'resolvedAt') return false;
  if (states.every((state) => state === 'resolved')) return true;
  throw invalid('order=resolvedAt lists only what is resolved. Add state=resolved.');
}

/** The hosts that a filter is limited to, if it names them, so that an index can find their incidents. */
function nodesIn(filter: Expression | undefined): string[] | undefined {
  for (const term of conjunctsOf(filter))
    if ((term.op === 'eq' || term.op === 'in') && term.field === 'node')
      return [term.value].flat().map(String);
  return undefined;
}

/** `situation` is the id that the selection's leads to. */
export async function incidentListing(
  query: Query,
  selection: Selection,
  situation: number | undefined,
): Promise<Listing<IncidentRow>> {
  const { states, filter, silenced, ids } = selection;
  const passes = await incidentTest(query, filter);
  const nodes = nodesIn(filter);
  const narrowing = [
    ...(ids ? ['id IN :ids'] : []),
    ...(situation === undefined ? [] : ['situation = :situation']),
    ...(nodes ? ['id IN (SELECT id FROM incidents WHERE log = :log AND node IN :nodes)'] : []),
  ];
  const shared = [
    'state IN :states',
    ...(silenced === undefined ? [] : [`is_silenced = ${Number(silenced)}`]),
    ...narrowing,
  ].join(' AND ');
  const byEnd = isByEnd(selection);
  const parts = byEnd
    ? ['resolved_at IS NOT NULL']
    : [...new Set(states.map((state) => `is_resolved = ${Number(state === 'resolved')}`))];
  const narrow = async (rows: IncidentRow[]): Promise<IncidentRow[]> =>
    filterInSlices(await visibleIncidents(query, rows), (row) => passes(filterableOf(row)), query.signal);
  return {
    table: INCIDENTS,
    conditions: parts.map((part) => `${part} AND ${shared}`),
    parameters: {
      states,
      ids: ids?.map(numberIn) ?? null,
      situation: situation ?? null,
      nodes: nodes ?? null,
    },
    order: byEnd ? ['resolvedAt', 'id'] : ['urgency', 'last', 'id'],
    narrow: (filter ?? query.scope) ? narrow : undefined,
    total: narrowing.length === 0 ? countSelected(query.state?.incidentCounts, selection) : undefined,
  };
}

/** The incident as it is stored, and as the caller sees it. */
export async function findIncident(
  query: Query,
  id: string,
): Promise<{ row: IncidentRow; visible: IncidentRow }> {
  const rows = await INCIDENTS.selectBy(query, 'id', [numberIn(id)]);
  const [[row], [visible]] = [rows, await visibleIncidents(query, rows)];
  if (!row || !visible) throw missing('incident with that id', 'incidents');
  return { row, visible };
}
