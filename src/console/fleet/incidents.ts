import type { Client, IncidentQuery } from '../../client/index.js';
import type { Incident, IncidentPage } from '../../fleet/types.js';
import { printExpression } from '../../match/print.js';
import type { Loaded } from '../hooks.js';
import { usePolled } from '../polling.js';
import { actionsOf } from '../words.js';

export interface IncidentWithAdvice extends Incident {
  /** The first action that its latest entry recommends. */
  advice: string | undefined;
}

export interface IncidentPageWithAdvice extends IncidentPage {
  incidents: IncidentWithAdvice[];
}

export async function withAdvice(
  client: Client,
  incidents: Incident[],
  signal: AbortSignal,
): Promise<IncidentWithAdvice[]> {
  if (incidents.length === 0) return [];
  const sequence = incidents.map(({ lastSequence }) => lastSequence);
  const { entries } = await client.page({
    sequence,
    limit: sequence.length,
    fields: ['sequence', 'causes'],
    signal,
  });
  const advice = new Map(entries.map((entry) => [entry.sequence, actionsOf(entry)[0]]));
  return incidents.map((incident) => ({ ...incident, advice: advice.get(incident.lastSequence) }));
}

export function useIncidents(query: IncidentQuery): Loaded<IncidentPageWithAdvice> {
  return usePolled(
    async (client, { signal }) => {
      const page = await client.incidents({ ...query, signal });
      return { ...page, incidents: await withAdvice(client, page.incidents, signal) };
    },
    [JSON.stringify(query)],
    { followsEntries: true, isUnsettled: ({ behind }) => behind > 0 },
  );
}

/** An expression for the incident's error on its resource and host. A field that it lacks must be missing. */
export function matchOf({ node = '', resource = '', identifier, label = '' }: Incident): string {
  return Object.entries({ node, resource, ...(identifier ? { identifier } : { label }) })
    .map(([field, value]) => printExpression({ op: 'eq', field: field as 'node', value }))
    .join(' and ');
}

export function nameOf({ node, resource, label, identifier }: Incident): string {
  const what = [label ?? identifier, resource].filter(Boolean).join(' of ') || 'the incident';
  return node ? `${what} on ${node}` : what;
}

/** `fresh` in the order of `shown`, with newcomers last. */
export function inOrderOf<Item extends { id: string }>(shown: Item[], fresh: Item[]): Item[] {
  const places = new Map(shown.map(({ id }, place) => [id, place]));
  const placeOf = ({ id }: Item): number => places.get(id) ?? shown.length;
  return fresh.toSorted((a, b) => placeOf(a) - placeOf(b));
}

/** The filter for incidents of any of these hosts, or of all if none is named. */
export function onHosts(nodes: string[]): string[] {
  return nodes.length > 0 ? [printExpression({ op: 'in', field: 'node', value: nodes })] : [];
}
