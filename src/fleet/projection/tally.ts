import { addCount, sum } from '../tables/counts.js';
import type { Identity, IncidentRow, Occurrence } from '../tables/incidents.js';
import type { FleetUpdate, TrackedIncident } from './update.js';

/** How an incident's row follows its occurrences, one at a time. */

/** An incident that has no entry yet. */
export function trackNewIncident(update: FleetUpdate, id: number, identity: Identity): TrackedIncident {
  const { node, resource, namedBy, name, byValues } = identity;
  // prettier-ignore
  const row: IncidentRow = {
    id, series: 0, version: 1, state: 'open', isResolved: false, isSilenced: false, urgency: 0,
    node, resource, namedBy, name, byValues,
    label: null, identifier: null, class: null, type: null, machineId: null, summary: '', family: null, rules: null,
    count: 0, tally: { urgencies: {}, paths: {} }, down: null,
    first: Infinity, start: 0, last: 0, lastSequence: 0, lowestSequence: Infinity, highestSequence: 0,
    idleAt: null, resolvedAt: null, resolution: null, resolvedBy: null,
    acknowledgement: null, note: null, lastBatch: null,
    situation: 0, groupKey: '', groupFrom: 0, groupTo: 0,
  };
  const tracked = { before: undefined, row };
  update.incidents.set(id, tracked);
  return tracked;
}

export function entryCountOf({ tally }: IncidentRow): number {
  return sum(Object.values(tally.urgencies));
}

function tally(row: IncidentRow, { count, urgency, path }: Occurrence, sign: 1 | -1): void {
  row.count += sign * count;
  addCount(row.tally.urgencies, urgency, sign);
  if (path !== null) addCount(row.tally.paths, path, sign);
}

export function addOccurrence(row: IncidentRow, occurrence: Occurrence): void {
  tally(row, occurrence, 1);
  row.first = Math.min(row.first, occurrence.first ?? occurrence.time);
  row.lowestSequence = Math.min(row.lowestSequence, occurrence.sequence);
  row.highestSequence = Math.max(row.highestSequence, occurrence.sequence);
}

export function removeOccurrence(row: IncidentRow, occurrence: Occurrence): void {
  tally(row, occurrence, -1);
  // Its new first occurrence will set it again.
  if ((occurrence.first ?? occurrence.time) <= row.first) row.first = Infinity;
}
