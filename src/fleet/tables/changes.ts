import type { Action, Incident, Situation } from '../types.js';
import type { HostRow } from './hosts.js';
import type { Handling, IncidentRow } from './incidents.js';
import { Table } from './table.js';

/** What it takes to undo a person's change. */
export interface Undo {
  incident?: Handling & {
    lastBatch: number | null;
    /** The entries that the change acknowledged, or whose acknowledgement it took away. */
    entries: number[];
  };
  situation?: { note: string | null };
  host?: HostRow;
}

/** An incident has the fields that only filters need beside it. */
export type Snapshot =
  | { incident: Incident; fields: Pick<IncidentRow, 'class' | 'type' | 'machineId'> }
  | { situation: Situation };

export interface ChangeRow {
  number: number;
  at: number;
  /** Null once the incident or situation is gone. The row stays, so that the numbers have no holes. */
  subject: 'incident' | 'situation' | 'host' | null;
  subjectId: number;
  action: Action;
  /** Null for what the service did by itself. */
  author: string | null;
  note: string | null;
  mergedInto: number | null;
  isQuiet: boolean;
  /** The changes of one request by a person share the number of the first. */
  batch: number | null;
  undo: Undo | null;
  /** How the subject stood afterwards. Null once the change is too old to be streamed. */
  snapshot: Snapshot | null;
}

export const CHANGES = new Table<ChangeRow>('changes', 1, {
  number: 'plain',
  at: 'plain',
  subject: 'plain',
  subjectId: 'plain',
  action: 'plain',
  author: 'plain',
  note: 'plain',
  mergedInto: 'plain',
  isQuiet: 'flag',
  batch: 'plain',
  undo: 'json',
  snapshot: 'json',
});
