/** What GET /report sends. The client uses it too, so this file has no logic. */

import type { Host, Situation } from './types.js';

export interface ReportedSituation extends Situation {
  /** What the error of its worst incident means, and what to check first, where the catalogue knows it. */
  advice?: string;
}

/** One kind of error, and how often it was logged. */
export interface NoisyError {
  label?: string;
  identifier?: string;
  /** Only for messages that have neither of those, which are counted by the program that wrote them. */
  resource?: string;
  /** Of the latest one. */
  description: string;
  count: number;
  hosts: number;
}

export interface Report {
  log: string;
  since: string;
  until: string;
  /** The lists below are cut at the request's `limit`. These are not. */
  totals: Record<'new' | 'stillOpen' | 'ended' | 'silentHosts' | 'hosts' | 'entries', number>;
  /** Unresolved, and began in the period. */
  new: ReportedSituation[];
  /** Unresolved, and began before it. */
  stillOpen: ReportedSituation[];
  /** Resolved in the period, the latest first. */
  ended: ReportedSituation[];
  silentHosts: Host[];
  /** The commonest errors of the period, of severity warning or worse. */
  noisiest: NoisyError[];
  /** Entries that have not been looked at yet. Above 0, the report may be incomplete. */
  behind: number;
}
