import { formatTime } from '../../entry/rfc3339.js';
import { severityOf } from '../tables/counts.js';
import { lastSeenOf, type HostRow } from '../tables/hosts.js';
import type { IncidentRow } from '../tables/incidents.js';
import type { SituationRow } from '../tables/situations.js';
import type { Host, Incident, Situation } from '../types.js';

/** Rows as the API shows them. */

export function incidentOf(row: IncidentRow): Incident {
  return {
    id: String(row.id),
    state: row.state,
    node: row.node || undefined,
    label: row.label ?? undefined,
    identifier: row.identifier ?? undefined,
    resource: row.resource || undefined,
    severity: severityOf(row.urgency),
    summary: row.summary,
    count: row.count,
    first: formatTime(row.first),
    last: formatTime(row.last),
    lastSequence: row.lastSequence,
    silenced: row.isSilenced,
    situation: String(row.situation),
    version: row.version,
    by: row.byValues ?? undefined,
    family: row.family ?? undefined,
    rules: row.rules ?? undefined,
    note: row.note ?? undefined,
    acknowledgedBy: row.acknowledgement?.by,
    acknowledgedAt: row.acknowledgement?.at,
    resolvedAt: row.resolvedAt === null ? undefined : formatTime(row.resolvedAt),
    resolution: row.resolution ?? undefined,
    resolvedBy: row.resolvedBy ?? undefined,
  };
}

export function situationOf(row: SituationRow): Situation {
  const { state, description, resolvedAt, resolvedBy } = row;
  const isResolved = state === 'resolved' && resolvedAt !== null;
  return {
    id: String(row.id),
    state,
    severity: severityOf(row.urgency),
    ...description,
    first: formatTime(row.first),
    last: formatTime(row.last),
    silenced: row.isSilenced,
    version: row.version,
    note: row.note ?? description.note,
    resolvedAt: isResolved ? formatTime(resolvedAt) : undefined,
    resolvedBy: isResolved ? (resolvedBy ?? undefined) : undefined,
  };
}

export function hostOf(row: HostRow): Host {
  const { node, every, machineId, entries, openIncidents, silentAfter, tags } = row;
  const lastSeen = lastSeenOf(row);
  return {
    node,
    state: silentAfter !== null && silentAfter >= lastSeen ? 'silent' : every === null ? 'unwatched' : 'ok',
    lastSeen: lastSeen === 0 ? null : formatTime(lastSeen),
    every,
    machineId,
    entries,
    openIncidents,
    tags: tags ?? undefined,
  };
}

/** The number in the id of an incident, a situation or a change. Any other text gives 0, which nothing has. */
export function numberIn(id: string): number {
  return /^[1-9]\d{0,15}$/.test(id) ? Number(id) : 0;
}
