import type { EntryClass, EntryType } from '../../entry/entry.js';
import type { Resolution } from '../types.js';
import type { Counts, Status } from './counts.js';
import { Table } from './table.js';

/** The rows that incidents are made of. Times are milliseconds since the epoch. */

/** When something happened. A summary row gives only the minute, so the order of arrival breaks ties. */
export interface Moment {
  time: number;
  sequence: number;
}

export function compareMoments(a: Moment, b: Moment): number {
  return a.time - b.time || a.sequence - b.sequence;
}

/** What the repeats of one problem share. */
export interface Identity {
  node: string;
  resource: string;
  namedBy: 'identifier' | 'label' | 'description';
  /** The value of that field, with the numbers in a description masked. */
  name: string;
  /** The fields of a rule's `by`. */
  byValues: Record<string, string> | null;
}

/** One problem of one host. Over time, a series is one incident after another. */
export interface SeriesRow {
  id: number;
  /** A hash of its Identity and of the next two. */
  key: string;
  /** The name of the endings that answer it. */
  ending: string | null;
  /** It holds the incidents that a rule has ended. */
  isRoutine: boolean;
  node: string;
  resource: string;
}

export const SERIES = new Table<SeriesRow>('series', 1, {
  id: 'plain',
  key: 'plain',
  ending: 'plain',
  isRoutine: 'flag',
  node: 'plain',
  resource: 'plain',
});

/** One entry of an incident. Its time is that of its last duplicate. */
export interface Occurrence extends Moment {
  series: number;
  incident: number;
  /** The entry and its duplicates. */
  count: number;
  urgency: number;
  /** The time of its first duplicate, if that is earlier. */
  first: number | null;
  /** How long its incident lasts without a repeat. Null for ever. */
  idleMs: number | null;
  /** For a failed path: its id, and all the disk's paths that are down after it. */
  path: string | null;
  down: string[] | null;
}

/** Stands for the path of an entry that names none. */
export const UNKNOWN_PATH = '?';

export const OCCURRENCES = new Table<Occurrence>('occurrences', 3, {
  series: 'plain',
  time: 'plain',
  sequence: 'plain',
  incident: 'plain',
  count: 'plain',
  urgency: 'plain',
  first: 'plain',
  idleMs: 'plain',
  path: 'plain',
  down: 'json',
});

/** Something that ends the incidents before it: a recovery, a host's restart, or a person's resolving. */
export interface Ending extends Moment {
  node: string;
  resource: string;
  /** A series' `ending`; RESTART, which has no resource; or for a person, the series' `key`. */
  name: string;
  path: string | null;
  resolvedBy: string | null;
  resolvedAt: number | null;
}

export const RESTART = 'restart';

export const ENDINGS = new Table<Ending>('endings', 5, {
  node: 'plain',
  resource: 'plain',
  name: 'plain',
  time: 'plain',
  sequence: 'plain',
  path: 'plain',
  resolvedBy: 'plain',
  resolvedAt: 'plain',
});

export interface Acknowledgement {
  by?: string | undefined;
  at?: string | undefined;
  /** Nobody acknowledged the incident, but each of its entries was acknowledged when it was read. */
  isInferred?: true;
}

/** The part of an incident that says which others it may share a situation with. See situations/grouping.ts. */
export interface Group {
  groupKey: string;
  groupFrom: number;
  groupTo: number;
}

export interface IncidentRow extends Identity, Status, Group {
  id: number;
  series: number;
  version: number;
  isResolved: boolean;
  /** These are its latest entry's. */
  label: string | null;
  identifier: string | null;
  class: EntryClass | null;
  type: EntryType | null;
  machineId: string | null;
  summary: string;
  family: string | null;
  rules: string[] | null;
  count: number;
  /** Its occurrences, counted by urgency and by path, so that taking one away needs no look at the others. */
  tally: { urgencies: Counts; paths: Counts };
  /** The paths that are down now. */
  down: string[] | null;
  /** `start` and `last` are the times of its first and last occurrence. `first` includes earlier duplicates. */
  first: number;
  start: number;
  last: number;
  lastSequence: number;
  /** None of its entries is outside these numbers. */
  lowestSequence: number;
  highestSequence: number;
  /** When it ends unless it repeats. Null once it has ended, or if it never ends so. */
  idleAt: number | null;
  resolvedAt: number | null;
  resolution: Resolution | null;
  resolvedBy: string | null;
  acknowledgement: Acknowledgement | null;
  note: string | null;
  /** The batch of the last change that a person made to it, which is the one that can be undone. */
  lastBatch: number | null;
  situation: number;
}

export const INCIDENTS = new Table<IncidentRow>('incidents', 1, {
  id: 'plain',
  series: 'plain',
  version: 'plain',
  state: 'plain',
  isResolved: 'flag',
  isSilenced: 'flag',
  urgency: 'plain',
  node: 'plain',
  resource: 'plain',
  namedBy: 'plain',
  name: 'plain',
  byValues: 'json',
  label: 'plain',
  identifier: 'plain',
  class: 'plain',
  type: 'plain',
  machineId: 'plain',
  summary: 'plain',
  family: 'plain',
  rules: 'json',
  count: 'plain',
  tally: 'json',
  down: 'json',
  first: 'plain',
  start: 'plain',
  last: 'plain',
  lastSequence: 'plain',
  lowestSequence: 'plain',
  highestSequence: 'plain',
  idleAt: 'plain',
  resolvedAt: 'plain',
  resolution: 'plain',
  resolvedBy: 'plain',
  acknowledgement: 'json',
  note: 'plain',
  lastBatch: 'plain',
  situation: 'plain',
  groupKey: 'plain',
  groupFrom: 'plain',
  groupTo: 'plain',
});

/** What people did to an incident. */
export interface Handling {
  acknowledgement: Acknowledgement | null;
  note: string | null;
  /** Set if a person resolved it. `time` is where it ends. */
  resolved: { by: string; at: number; time: number } | null;
}

/** An incident from before an upgrade or a repair. The rebuilt one that has its last entry takes its place. */
export interface FormerIncident {
  lastSequence: number;
  id: number;
  /** Format 2 had no versions or situations. */
  handling: Handling & Partial<Pick<IncidentRow, 'version' | 'situation'>>;
}

export const FORMER_INCIDENTS = new Table<FormerIncident>('former_incidents', 1, {
  lastSequence: 'plain',
  id: 'plain',
  handling: 'json',
});

/** The condition for one incident's occurrences, given the parameters of `spanOf`. */
export const OF_INCIDENT = 'series = :series AND time >= :start AND time <= :last AND incident = :id';

export function spanOf({ series, start, last, id }: IncidentRow): Record<string, number> {
  return { series, start, last, id };
}
