import type { Client, IncidentQuery } from '../../client/index.js';
import { knownError } from '../../catalogue/catalogue.js';
import type { FieldName } from '../../entry/fields.js';
import type { Incident } from '../../fleet/types.js';
import { allOf, anyOf, EVERYTHING, type Expression } from '../../match/expression.js';
import { printExpression } from '../../match/print.js';
import { actionsOf } from '../words.js';

export interface IncidentWithAdvice extends Incident {
  /** The catalogue's sentence, or else the first action that its latest entry recommends. */
  advice: string | undefined;
}

export async function withAdvice(
  client: Client,
  incidents: Incident[],
  signal: AbortSignal,
): Promise<IncidentWithAdvice[]> {
  const sequence = incidents
    .filter((incident) => !knownError(incident))
    .map(({ lastSequence }) => lastSequence);
  const query = { sequence, limit: sequence.length, fields: ['sequence', 'causes'], signal };
  const entries = sequence.length > 0 ? (await client.page(query)).entries : [];
  const actions = new Map(entries.map((entry) => [entry.sequence, actionsOf(entry)[0]]));
  return incidents.map((incident) => ({
    ...incident,
    advice: knownError(incident)?.meaning ?? actions.get(incident.lastSequence),
  }));
}

const PAGE_SIZE = 1000;

export async function allIncidents(client: Client, query: IncidentQuery): Promise<Incident[]> {
  const all: Incident[] = [];
  for (let cursor: string | null | undefined; cursor !== null;) {
    const page = await client.incidents({ ...query, limit: PAGE_SIZE, cursor });
    all.push(...page.incidents);
    cursor = page.hasMore ? page.next : null;
  }
  return all;
}

/** The conditions that make an incident's kind of error, wherever it is. A field that it lacks must be missing. */
function kindOf({ identifier, label = '', by }: Incident): Expression[] {
  return Object.entries({ ...(identifier ? { identifier } : { label }), ...by }).map(([field, value]) => ({
    op: 'eq',
    field: field as FieldName,
    value,
  }));
}

export type Place = 'node' | 'resource';

/** An expression for the kinds of error of these incidents, on the hosts and resources where each was seen. */
export function matchOf(incidents: Incident[], limitedTo: Place[] = ['node', 'resource']): string {
  const byKind = new Map<string, Incident[]>();
  for (const incident of incidents) {
    const key = JSON.stringify(kindOf(incident));
    const same = byKind.get(key);
    if (same) same.push(incident);
    else byKind.set(key, [incident]);
  }
  const kinds = [...byKind.values()].map((same) => {
    const places = limitedTo.map((field): Expression => {
      const [value = '', ...others] = new Set(same.map((incident) => incident[field] ?? ''));
      return others.length === 0
        ? { op: 'eq', field, value }
        : { op: 'in', field, value: [value, ...others].sort() };
    });
    return allOf([...same.slice(0, 1).flatMap(kindOf), ...places]) ?? EVERYTHING;
  });
  return printExpression(anyOf(kinds));
}

export function nameOf({ node, resource, label, identifier }: Incident): string {
  const what = [label ?? identifier, resource].filter(Boolean).join(' of ') || 'the incident';
  return node ? `${what} on ${node}` : what;
}
