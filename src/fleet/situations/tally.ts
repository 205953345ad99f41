import { addCount, countStatus, statusesIn, type Counts, type Status } from '../tables/counts.js';
import { UNKNOWN_PATH, type IncidentRow } from '../tables/incidents.js';
import type { SituationTally } from '../tables/situations.js';

/** How a situation's counts follow its incidents, one at a time. */

const ADAPTER = /^(?:fcs|fscsi|vscsi|ent)\d{1,4}$/;

export function emptyTally(): SituationTally {
  return { statuses: {}, families: {}, nodes: {}, unresolvedNodes: {}, frames: {}, adapters: {}, paths: {} };
}

/** A failure that names no path is one of those that others name, if any do. */
export function countPaths(paths: string[]): number {
  return paths.filter((path) => path !== UNKNOWN_PATH).length || paths.length;
}

export function tallyIncident(tally: SituationTally, incident: IncidentRow, sign: 1 | -1): void {
  const { node, resource, name, machineId, family, isResolved, resolution, down } = incident;
  function addName(counts: Counts, text: string | null): void {
    if (text) addCount(counts, `@${text}`, sign);
  }
  countStatus(tally.statuses, incident, sign);
  addName(tally.families, family);
  addName(tally.nodes, node);
  addName(tally.unresolvedNodes, isResolved ? null : node);
  addName(tally.frames, machineId);
  addName(tally.adapters, ADAPTER.test(resource) ? `${resource} ${name}` : null);
  const [failed, left] = [countPaths(Object.keys(incident.tally.paths)), countPaths(down ?? [])];
  addCount(tally.paths, 'failed', sign * failed);
  addCount(tally.paths, 'down', sign * left);
  addCount(tally.paths, 'recovered', !isResolved || resolution === 'recovery' ? sign * (failed - left) : 0);
}

export function mergeTallies(tally: SituationTally, other: SituationTally): void {
  for (const part of Object.keys(tally) as (keyof SituationTally)[])
    for (const [name, count] of Object.entries(other[part])) addCount(tally[part], name, count);
}

/** In order of name. */
export function namesIn(counts: Counts): string[] {
  return Object.keys(counts)
    .map((name) => name.slice(1))
    .sort();
}

/** A situation's state and severity follow what is left of it. */
export function statusOf({ statuses }: SituationTally): Status {
  const all = statusesIn(statuses);
  const left = all.filter(({ state }) => state !== 'resolved');
  return {
    state:
      left.length === 0 ? 'resolved' : left.some(({ state }) => state === 'open') ? 'open' : 'acknowledged',
    urgency: Math.max(0, ...(left.length > 0 ? left : all).map(({ urgency }) => urgency)),
    isSilenced: left.length > 0 && left.every(({ isSilenced }) => isSilenced),
  };
}

/** Those that nobody has handled are listed first. */
export function attentionOf({ state, isSilenced }: Status): number {
  return { resolved: 0, acknowledged: 1, open: isSilenced ? 2 : 3 }[state];
}
