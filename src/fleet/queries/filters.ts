import type { TaggedEntry } from '../../entry/entry.js';
import { tagOf } from '../../entry/fields.js';
import { formatTime } from '../../entry/rfc3339.js';
import { invalid } from '../../entry/status.js';
import { evaluate } from '../../match/evaluate.js';
import { leavesOf, type Expression } from '../../match/expression.js';
import { blankEntry } from '../../match/scope.js';
import { severityOf } from '../tables/counts.js';
import { HOSTS, type HostRow } from '../tables/hosts.js';
import type { IncidentRow } from '../tables/incidents.js';
import type { Incident } from '../types.js';
import type { Query } from './query.js';

/** Match expressions over incidents and hosts, which are tested as the entry that each stands for. */

export const HOST_FIELDS = ['node', 'machineId'];

/** `description` is an incident's summary, `timestamp` its last time, and `machineId` its host's frame. */
export const INCIDENT_FIELDS = [
  ...HOST_FIELDS,
  ...[
    'label',
    'identifier',
    'resource',
    'severity',
    'class',
    'type',
    'description',
    'timestamp',
    'note',
    'acknowledgedBy',
  ],
];

function fieldsIn(filter: Expression | undefined): string[] {
  return leavesOf(filter).flatMap((leaf) => ('field' in leaf ? leaf.field : []));
}

export function checkFields(filter: Expression | undefined, allowed: string[], things: string): void {
  const other = fieldsIn(filter).find((field) => !allowed.includes(field) && tagOf(field) === undefined);
  if (other !== undefined)
    throw invalid(`${things} cannot be filtered on ${other}. They have ${allowed.join(', ')} and tag.NAME.`);
}

/** What a filter can test of an incident. */
export type Filterable = Pick<IncidentRow, 'class' | 'type' | 'machineId'> &
  Pick<
    Incident,
    'node' | 'label' | 'identifier' | 'resource' | 'severity' | 'summary' | 'last' | 'note' | 'acknowledgedBy'
  >;

export function filterableOf(row: IncidentRow): Filterable {
  const { node, resource, summary, type, machineId } = row;
  return {
    node,
    resource,
    summary,
    class: row.class,
    type,
    machineId,

    label: row.label ?? undefined,
    identifier: row.identifier ?? undefined,
    note: row.note ?? undefined,

    severity: severityOf(row.urgency),
    last: formatTime(row.last),
    acknowledgedBy: row.acknowledgement?.by,
  };
}

function asEntry(incident: Filterable, host: HostRow | undefined): TaggedEntry {
  const {
    node,
    label,
    identifier,
    resource,
    severity,
    summary: description,
    last: timestamp,
    note,
    acknowledgedBy,
  } = incident;
  return blankEntry({
    node,
    label,
    identifier,
    resource,
    severity,
    description,
    timestamp,
    note,
    acknowledgedBy,
    class: incident.class ?? undefined,
    type: incident.type ?? undefined,
    machineId: host?.machineId ?? incident.machineId ?? undefined,
    tags: host?.tags ?? undefined,
  });
}

export async function incidentTest(
  query: Query,
  filter: Expression | undefined,
): Promise<(incident: Filterable) => boolean> {
  checkFields(filter, INCIDENT_FIELDS, 'Incidents');
  if (!filter) return () => true;
  const needsHosts = fieldsIn(filter).some((field) => field === 'machineId' || tagOf(field) !== undefined);
  const hosts = new Map((needsHosts ? await HOSTS.select(query) : []).map((host) => [host.node, host]));
  return (incident) => evaluate(filter, asEntry(incident, hosts.get(incident.node ?? '')));
}
