import type { Severity } from '../entry/severity.js';
import type { SOURCES } from './sources.js';

/** What a rule sets for the incidents of the entries that it matches. */
export interface RuleSettings {
  severity?: Severity;
  /** False for an entry that is routine. */
  incident?: boolean;
  /** More fields that tell incidents apart. */
  by?: string[];
  /** A match expression for a later entry, of the same host and resource, that ends the incident. */
  endsWith?: string;
  /** How long the incident lasts without a repeat, such as `1h`, or `never`. */
  idle?: string;
  family?: string;
}

/** One error, as the tables write it. */
export interface Row {
  /** Left out where no public text gives it. The first identifier then names the row. */
  label?: string;
  /** Several, where releases of AIX differ. */
  identifiers?: string[];
  /** As errpt prints it. Given for an ending only, and only if no other error prints the same. */
  description?: string;
  set: Omit<RuleSettings, 'endsWith'>;
  /** The names of the rows that end its incident. */
  endedBy?: string[];
  meaning: string;
  sources: (keyof typeof SOURCES)[];
}

export interface Topic {
  title: string;
  rows: Row[];
}

export const ROUTINE: Row['set'] = { incident: false };
/** It comes with lost paths, and nothing is logged when it is over. */
export const PASSING_PATH_ERROR: Row['set'] = { severity: 'warning', idle: '1h', family: 'storage-path' };
export const CRASH: Row['set'] = { severity: 'crit', family: 'restart' };
