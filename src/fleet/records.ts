import { hash } from 'node:crypto';
import type { Expression } from '../match/expression.js';
import type { Moment } from './moment.js';

/** What is stored of a log's fleet. Each is one of the store's records, as JSON. Times are milliseconds. */

export interface Head {
  /** Rises with each commit. */
  revision: number;
  /** The entries up to this number have been folded. */
  position: number;
  /** How many of those the log had at the last look. Any other count means that some were removed or replaced. */
  entries: number;
  /** How many entries retention had removed at that look. */
  expired: number;
  lastId: number;
  /** The segments that hold the runs, and about how many runs they cost as much as. */
  firstSegment: number;
  lastSegment: number;
  weight: number;
  /** When the hosts were last watched, when that last resumed, and for how long in all it did not happen. */
  watchedAt: number;
  resumedAt: number;
  downMs: number;
  /** When the limit on open incidents was last reported. */
  overflowedAt: number;
}

export const FIRST_HEAD: Head = {
  ...{ revision: 0, position: 0, entries: 0, expired: 0, lastId: 0 },
  ...{ firstSegment: 1, lastSegment: 0, weight: 0 },
  ...{ watchedAt: 0, resumedAt: 0, downMs: 0, overflowedAt: 0 },
};

/** Entries that name no host are counted under the empty name. */
export interface HostRecord {
  node: string;
  entries: number;
  lastSeen?: number | undefined;
  machineId?: string | undefined;
  every?: { text: string; ms: number } | undefined;
  /** Since when nothing has come, on a clock that stops while the service is down. */
  quietSince?: number | undefined;
  isSilent?: boolean | undefined;
  /** Its latest entry whose meaning depends on order. */
  ordered?: Moment | undefined;
}

export interface SilenceRecord {
  id: string;
  filter?: Expression | undefined;
  /** The scope of the token that made it, which also limits it. */
  scope?: Expression | undefined;
  startsAt: number;
  endsAt: number;
  comment?: string | undefined;
  createdBy: string;
}

/** The hosts and silences that one revision changed, by key, from which other instances catch up. */
export interface Journal {
  revision: number;
  keys: string[];
}

export type Document = Head | HostRecord | SilenceRecord | Journal;

const JOURNALS_KEPT = 64;

export const HEAD = 'head';
export const hostKey = (node: string): string => `host/${hash('sha1', node, 'base64url')}`;
const SEGMENT = 'runs/';
export const segmentKey = (number: number): string => SEGMENT + String(number).padStart(12, '0');
export const isSegmentKey = (key: string): boolean => key.startsWith(SEGMENT);
export const silenceKey = (id: string): string => `silence/${id}`;
export const journalKey = (revision: number): string => `journal/${revision % JOURNALS_KEPT}`;

export function prefixOf(log: string): string {
  return `fleet/${log}/`;
}
