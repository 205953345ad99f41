import type { Decoded } from './decoded.js';
import type { Severity } from './severity.js';

export const CLASSES = ['H', 'S', 'O', 'U'] as const;
/** `P` is all that a summary row says of PERM, PERF and PEND. */
export const TYPES = ['PERM', 'TEMP', 'PEND', 'PERF', 'INFO', 'UNKN', 'P'] as const;
export const CAUSE_KINDS = ['probable', 'user', 'install', 'failure'] as const;

export type EntryClass = (typeof CLASSES)[number];
export type EntryType = (typeof TYPES)[number];

export interface Cause {
  kind: (typeof CAUSE_KINDS)[number];
  text: string[];
  actions: string[];
}

/** The repeats that the host merged into one entry. */
export interface Duplicates {
  count: number;
  first?: string;
  last?: string;
}

/** A stored entry. Fields without a value are left out; times are RFC 3339 in UTC. */
export interface Entry {
  sequence: number;
  timestamp: string;
  receivedAt: string;
  label?: string;
  identifier?: string;
  class?: EntryClass;
  type?: EntryType;
  severity: Severity;
  facility: string;
  node?: string;
  machineId?: string;
  wpar?: string;
  resource?: string;
  resourceClass?: string;
  resourceType?: string;
  location?: string;
  connection?: string;
  vpd?: string;
  vpdUser?: string;
  sourceSequence?: number;
  description?: string;
  detail?: string;
  symptom?: string;
  diagnosis?: string;
  data?: string;
  duplicates?: Duplicates;
  err64?: boolean;
  errdiag?: boolean;
  eventId?: number;
  uid?: number;
  gid?: number;
  pid?: number;
  pgrp?: number;
  attributes?: Record<string, string>;
  causes?: Cause[];
  acknowledged?: boolean;
  note?: string;
  acknowledgedBy?: string;
  acknowledgedAt?: string;
  replaces?: number;
  replacedBy?: number;
  decoded?: Decoded;
}

/** An entry with its host's tags, which `tag.NAME` filters on. They are never stored with it. */
export type TaggedEntry = Entry & { tags?: Record<string, string> };

/** The fields that only the log itself sets. */
export type AssignedField = 'sequence' | 'receivedAt' | 'replaces' | 'replacedBy' | 'decoded';

/** A checked entry on its way into a log. */
export interface Draft extends Partial<Omit<Entry, AssignedField | 'timestamp'>> {
  /** Milliseconds since the epoch. Without it the entry is stamped on receipt. */
  timestamp?: number;
  /**
   * A deduplication key: a log never stores the same identity twice. Start it with the time, to keep the index
   * compact.
   */
  identity?: string;
  /** Whether it was exported from a log. It is then never merged with another version of the same event. */
  isCopy?: boolean;
  /** Where it began in the input, for refusals. */
  line?: number;
}

/** The only fields that change after a write. A null note removes it. */
export interface Annotation {
  acknowledged?: boolean;
  note?: string | null;
}

/** An annotation as a store takes it. Acknowledging records who did, where that is known, and when. */
export interface SignedAnnotation extends Annotation {
  by?: string | undefined;
  /** The commit fails with status 412 unless each entry has one of these tags. See `entryTag`. */
  ifMatch?: string[] | undefined;
  /** By default, now. Only an undo gives another time. */
  at?: string | undefined;
  /** Who makes an undo, which gives the entry back another person's name. The history names this one. */
  undoneBy?: string | undefined;
}

export function defaultSeverity({ type, class: errorClass }: Pick<Draft, 'type' | 'class'>): Severity {
  switch (type) {
    case 'PERM':
      return errorClass === 'H' ? 'crit' : 'err';
    case 'PEND':
    case 'P':
      return 'err';
    case 'PERF':
    case 'TEMP':
    case 'UNKN':
      return 'warning';
    case 'INFO':
      return 'info';
    case undefined:
      return 'notice';
  }
}

export function defaultFacility({ class: errorClass }: Pick<Draft, 'class'>): string {
  if (errorClass === 'H') return 'kern';
  return errorClass === undefined || errorClass === 'O' ? 'user' : 'daemon';
}
