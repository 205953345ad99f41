/** What the fleet's routes send and take. The client and the console use these too, so this file has no logic. */

import type { Severity } from '../entry/severity.js';

export const HOST_STATES = ['ok', 'silent', 'unwatched'] as const;

export interface Host {
  node: string;
  state: (typeof HOST_STATES)[number];
  /** When its last entry or heartbeat arrived. Null for an expected host that was never heard from. */
  lastSeen: string | null;
  /** How often it is expected, such as `10m`. */
  every: string | null;
  /** Its frame: the Machine Id of its latest entry that has one. */
  machineId: string | null;
  entries: number;
  /** Open or acknowledged. */
  openIncidents: number;
  /** Left out when it has none. */
  tags?: Record<string, string>;
}

export const INCIDENT_STATES = ['open', 'acknowledged', 'resolved'] as const;

export type IncidentState = (typeof INCIDENT_STATES)[number];

export const RESOLUTIONS = ['person', 'recovery', 'idle', 'restart', 'rule'] as const;

export type Resolution = (typeof RESOLUTIONS)[number];

export interface Incident {
  id: string;
  state: IncidentState;
  /** These four are left out when its entries have none. */
  node?: string;
  label?: string;
  identifier?: string;
  resource?: string;
  /** The worst among its entries, as the rules judge them. */
  severity: Severity;
  /** The decoded sentence of its latest entry, or else the start of its description. */
  summary: string;
  count: number;
  first: string;
  last: string;
  /** The number of its latest entry. */
  lastSequence: number;
  silenced: boolean;
  /** The id of the situation that it is in. */
  situation?: string;
  /** Rises when its state, severity or note changes, but not on a repeat. It is the ETag. */
  version?: number;
  /** The values of the fields that a rule's `by` tells it apart by, such as {"decoded.program": "java"}. */
  by?: Record<string, string>;
  family?: string;
  /** The ids of the rules that shaped it. */
  rules?: string[];
  note?: string;
  acknowledgedBy?: string;
  acknowledgedAt?: string;
  resolvedAt?: string;
  /** What ended it. `resolvedBy` names the person. */
  resolution?: Resolution;
  resolvedBy?: string;
}

/** What a page of incidents or situations has besides them. */
export interface PageInfo {
  /** Pass it as `cursor` for the next page. */
  next: string | null;
  hasMore: boolean;
  /** How many match, on all pages. */
  total: number;
  /** Entries that have not been looked at yet. Above 0, the list may be incomplete. */
  behind: number;
}

export interface IncidentPage extends PageInfo {
  incidents: Incident[];
}

export interface IncidentChange {
  state?: IncidentState;
  /** An empty note removes it. */
  note?: string;
}

/** In the reply to a change that a person made. */
export interface Undoable {
  /** Pass it to `undo`. Left out when nothing changed. */
  change?: string;
}

/** The reply to a change of all the incidents that match. */
export interface BulkResult extends Undoable {
  matched: number;
  /** Those that were not in that state already. With `dryRun`, 0. */
  changed: number;
}

/** The incidents that probably have one cause. */
export interface Situation {
  id: string;
  /** Open while any of its incidents is, and resolved once all are. */
  state: IncidentState;
  /** The worst among its unresolved incidents, or among all once it is resolved. */
  severity: Severity;
  /** What is left, in one line. */
  title: string;
  /** What its incidents share. */
  because: string;
  /** How many hosts and incidents it has, and how many of the incidents are not resolved. */
  hosts: number;
  incidents: number;
  unresolved: number;
  first: string;
  last: string;
  /** A silence covers every unresolved incident. */
  silenced: boolean;
  /** The id of its worst incident, among the unresolved ones if there are any. */
  worstIncident: string;
  /** Rises when its state, severity or note changes, but not as it grows. It is the ETag. */
  version: number;
  family?: string;
  /** The host whose restart probably caused it. */
  cause?: string;
  note?: string;
  /** These are its worst incident's. */
  acknowledgedBy?: string;
  acknowledgedAt?: string;
  /** These are those of the incident that ended last. */
  resolvedAt?: string;
  resolvedBy?: string;
}

export interface SituationPage extends PageInfo {
  situations: Situation[];
}

/** One host's part in a situation. */
export interface TimelineRow {
  /** Empty for entries that name no host. */
  node: string;
  severity: Severity;
  incidents: number;
  unresolved: number;
  first: string;
  last: string;
  /** Set once all of them have ended. One that fell idle counts as ending with its last repeat. */
  resolvedAt?: string;
}

export const ACTIONS = [
  'opened',
  'escalated',
  'acknowledged',
  'noted',
  'resolved',
  'reopened',
  'silenced',
  'unsilenced',
  'undone',
  /** It became part of another, which `into` names. */
  'merged',
  /** Its entries were cleared or expired. */
  'removed',
  /** Its severity fell, or a situation's title changed. Histories leave these out. */
  'updated',
] as const;

export type Action = (typeof ACTIONS)[number];

/** One line of the history of an incident, a situation or an entry. */
export interface HistoryItem {
  at: string;
  /** The token or user. For what the service did by itself, "errlogd". */
  by: string;
  action: Action | 'unacknowledged';
  /** The note that was written with it. Empty when a note was removed. */
  note?: string;
}

interface ChangeBase extends HistoryItem {
  /** Changes are numbered in each log, in the order of their commits. */
  number: number;
  action: Action;
  /** With `merged`: the id of the one that goes on. */
  into?: string;
  /** A change of rules or an upgrade brought it about, so nobody should be paged for it. */
  quiet?: true;
}

/** What happened to an incident or a situation, and how it stood afterwards. */
export type FleetChange = ChangeBase & ({ incident: Incident } | { situation: Situation });

export interface Silence {
  id: string;
  /** Its filters, as one match expression. Empty when it covers the whole log. */
  match: string;
  state: 'pending' | 'active';
  startsAt: string;
  endsAt: string;
  comment?: string;
  createdBy: string;
  /** Set if its filter has proved too costly to test. */
  problem?: string;
}

/** What a rule sets for the incidents of the entries that it matches. */
export interface RuleSet {
  severity?: Severity;
  /** False: the entries are stored and searchable, but open no incident. */
  incident?: boolean;
  /** More fields that tell incidents apart, such as decoded.program. */
  by?: string[];
  /** A match expression for the entry, of the same host and resource, that ends it. */
  endsWith?: string;
  /** It ends after this long without a repeat, such as `1h`, or `never`. */
  idle?: string;
  /** For situations, such as storage-path. */
  family?: string;
}

export interface Rule {
  id: string;
  /** Its filters, as one match expression. Empty when it matches every entry. */
  match: string;
  set: RuleSet;
  /** For a built-in rule, what the error means. */
  comment?: string;
  builtIn: boolean;
  /** Built-in rules have neither. */
  createdBy?: string;
  createdAt?: string;
  /** Set if its filter has proved too costly to test. */
  problem?: string;
}

/** What a change of rules does to the unresolved incidents. */
export interface RuleEffect {
  /** Those with an entry that a changed rule matches. */
  matches: number;
  /** Those of them that end, since all their entries are routine from then on. */
  ends: number;
}
