import type { Counts, Status } from './counts.js';
import { Table } from './table.js';

/** A situation's incidents, counted in the ways that its words need. Adding one needs no look at the others. */
export interface SituationTally {
  statuses: Counts;
  families: Counts;
  /** Names that come from hosts start with "@", so that none is taken for a property of Object. */
  nodes: Counts;
  unresolvedNodes: Counts;
  frames: Counts;
  /** By adapter and error. */
  adapters: Counts;
  /** `failed`, `down` and `recovered`. */
  paths: Counts;
}

/** What is worked out from the tally and the worst incidents each time that they change. */
export interface SituationDescription {
  title: string;
  because: string;
  hosts: number;
  incidents: number;
  unresolved: number;
  worstIncident: string;
  family?: string | undefined;
  cause?: string | undefined;
  acknowledgedBy?: string | undefined;
  acknowledgedAt?: string | undefined;
  /** Its worst incident's, which shows unless the situation has a note of its own. */
  note?: string | undefined;
}

export interface SituationRow extends Status {
  id: number;
  /** Set once it has become part of another. `attention` and `groupKey` are then null. */
  mergedInto: number | null;
  version: number;
  /** Higher is listed first: open, then silenced, acknowledged and resolved. */
  attention: number | null;
  /** Its incidents' group, and the time that their groups cover together. */
  groupKey: string | null;
  groupFrom: number;
  groupTo: number;
  first: number;
  last: number;
  /** Of the incident that ended last. */
  resolvedAt: number | null;
  resolvedBy: string | null;
  note: string | null;
  description: SituationDescription;
}

export interface TalliedSituation extends SituationRow {
  tally: SituationTally;
}

const COLUMNS = {
  id: 'plain',
  mergedInto: 'plain',
  version: 'plain',
  state: 'plain',
  isSilenced: 'flag',
  attention: 'plain',
  urgency: 'plain',
  groupKey: 'plain',
  groupFrom: 'plain',
  groupTo: 'plain',
  first: 'plain',
  last: 'plain',
  resolvedAt: 'plain',
  resolvedBy: 'plain',
  note: 'plain',
  description: 'json',
} as const;

/** Readers leave the tally out, since it grows with the number of hosts. */
export const SITUATIONS = new Table<SituationRow>('situations', 1, COLUMNS);
export const TALLIED_SITUATIONS = new Table<TalliedSituation>('situations', 1, { ...COLUMNS, tally: 'json' });

/** An entry that shows a host going down or coming up, which may explain trouble on its frame. */
export interface Restart {
  sequence: number;
  node: string;
  machineId: string;
  time: number;
}

export const RESTARTS = new Table<Restart>('restarts', 1, {
  sequence: 'plain',
  node: 'plain',
  machineId: 'plain',
  time: 'plain',
});
