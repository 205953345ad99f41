import { LRUCache } from 'lru-cache';
import { evaluate } from '../../match/evaluate.js';
import { admitsHost, isByHost } from '../../match/scope.js';
import { filterInSlices } from '../../runtime/time-slice.js';
import { factsOf } from '../projection/incidents.js';
import { addOccurrence, entryCountOf } from '../projection/tally.js';
import { shortened, shortHash } from '../rules/judge.js';
import { causesOf } from '../situations/causes.js';
import { MOST_NAMED, worstFirst } from '../situations/describe.js';
import { addIncident, newSituation, settleSituation } from '../situations/projection.js';
import { groupBy } from '../tables/counts.js';
import {
  compareMoments,
  INCIDENTS,
  OCCURRENCES,
  OF_INCIDENT,
  spanOf,
  type IncidentRow,
} from '../tables/incidents.js';
import type { SituationRow } from '../tables/situations.js';
import type { Query } from './query.js';

/** Incidents and situations as a token with a scope sees them: made of what is in its scope, and nothing else. */

/** What an incident would say if it had only its entries in scope. Null if it has none. */
type Part = Partial<IncidentRow> | null;

/** Finding a part reads all the incident's entries. The key changes whenever they do. */
const parts = new LRUCache<string, { part: Part }>({ max: 20_000 });

async function findParts(query: Query, rows: IncidentRow[]): Promise<Map<number, Part>> {
  const { scope, reader, signal } = query;
  const occurrences = await OCCURRENCES.selectForEach(query, OF_INCIDENT, rows.map(spanOf));
  const facts = new Map<number, Partial<IncidentRow>>();
  for await (const entries of reader.load(occurrences.map(({ sequence }) => sequence))) {
    for (const entry of await filterInSlices(entries, (one) => !scope || evaluate(scope, one), signal))
      facts.set(entry.sequence, { ...factsOf(entry), label: shortened(entry.label) || null });
  }
  const inScope = groupBy(
    occurrences.filter(({ sequence }) => facts.has(sequence)).sort(compareMoments),
    ({ incident }) => incident,
  );
  return new Map(
    rows.map((row): [number, Part] => {
      const own = inScope.get(row.id) ?? [];
      const latest = own.at(-1);
      if (!latest || own.length === entryCountOf(row)) return [row.id, latest ? {} : null];
      const sums = { ...row, count: 0, first: Infinity, tally: { urgencies: {}, paths: {} } };
      for (const occurrence of own) addOccurrence(sums, occurrence);
      const { count, first, tally } = sums;
      const urgency = own.reduce((worst, one) => Math.max(worst, one.urgency), 0);
      // A note may be about the entries that are out of scope.
      const hidden = { note: null, down: null };
      return [
        row.id,
        {
          ...facts.get(latest.sequence),
          ...hidden,
          count,
          first,
          tally,
          urgency,
          last: latest.time,
          lastSequence: latest.sequence,
        },
      ];
    }),
  );
}

/** Leaves out those that have no entry in scope. */
export async function visibleIncidents(query: Query, rows: IncidentRow[]): Promise<IncidentRow[]> {
  const { scope, log } = query;
  if (isByHost(scope)) return rows.filter(({ node }) => admitsHost(scope, node));
  const prefix = shortHash(log, scope);
  const keyOf = ({ id, count, first, last, highestSequence, tally }: IncidentRow): string =>
    JSON.stringify([prefix, id, count, first, last, highestSequence, tally]);
  const known = rows.map((row) => parts.get(keyOf(row)));
  const found = await findParts(
    query,
    rows.filter((_, index) => !known[index]),
  );
  return rows.flatMap((row, index) => {
    const { part } = known[index] ?? { part: found.get(row.id) ?? null };
    parts.set(keyOf(row), { part });
    return part ? { ...row, ...part } : [];
  });
}

/** Whether the caller sees all of it, as it must to change it. */
export function isWhole(visible: IncidentRow, row: IncidentRow): boolean {
  return visible.count === row.count;
}

export interface VisibleSituation {
  row: SituationRow;
  incidents: IncidentRow[];
  /** The scope hides nothing of it. */
  isWhole: boolean;
}

/** Each with its incidents. Leaves out those that have none in scope. */
export async function visibleSituations(query: Query, rows: SituationRow[]): Promise<VisibleSituation[]> {
  const { scope } = query;
  const all = await INCIDENTS.selectBy(
    query,
    'situation',
    rows.map(({ id }) => id),
  );
  const [stored, visible] = [all, await visibleIncidents(query, all)].map((some) =>
    groupBy(some, ({ situation }) => situation),
  );
  const countOf = (incidents: IncidentRow[] = []): number =>
    incidents.reduce((total, { count }) => total + count, 0);
  const found = rows.flatMap((row): VisibleSituation[] => {
    const incidents = visible?.get(row.id);
    return incidents
      ? [{ row, incidents, isWhole: countOf(incidents) === countOf(stored?.get(row.id)) }]
      : [];
  });
  if (!scope) return found;
  const remade = found.map(({ row: { id, version, groupKey, note }, incidents, isWhole: whole }) => {
    const row = {
      ...newSituation(id),
      version,
      groupKey,
      groupFrom: Infinity,
      groupTo: -Infinity,
      note: whole ? note : null,
    };
    for (const incident of incidents) {
      addIncident(row, incident);
      row.groupFrom = Math.min(row.groupFrom, incident.groupFrom);
      row.groupTo = Math.max(row.groupTo, incident.groupTo);
    }
    return { row, incidents, isWhole: whole };
  });
  const causes = await causesOf(
    query,
    remade.map(({ row }) => row),
    (node) => isByHost(scope) && admitsHost(scope, node),
  );
  for (const { row, incidents } of remade)
    settleSituation(
      row,
      incidents.toSorted(worstFirst).slice(0, MOST_NAMED) as [IncidentRow],
      causes.get(row.id),
    );
  return remade;
}
