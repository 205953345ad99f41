import type { PastAnnotation } from '../entry/annotation.js';
import type { Batch } from '../entry/batch.js';
import type { SignedAnnotation } from '../entry/entry.js';
import type { FieldName } from '../entry/fields.js';
import type { PackedEntries } from '../entry/packed.js';
import type { Severity } from '../entry/severity.js';
import type { Expression } from '../match/expression.js';
import type { Change } from './change.js';
import type { UnusedRange } from './numbering.js';
import type { Tables } from './tables.js';

export type { Change };

export const SYSTEM_LOG = 'system';

export const AUDIT_LOG = '_audit';

/** The service keeps logs of its own, under names that users cannot choose. */
export function isServiceLog(name: string): boolean {
  return name.startsWith('_');
}

export type Direction = 'forward' | 'reverse';

export const ORDERS = ['sequence', 'time'] as const;

/** By arrival, or by timestamp and then arrival. */
export type Order = (typeof ORDERS)[number];

/** The sequence numbers that a log spans. An empty log has `first === last + 1`. */
export interface Extent {
  /** Everything below it was removed. Its own entry is there, or was replaced. */
  first: number;
  /** The newest number that was handed out, whether or not its entry is kept. */
  last: number;
  /** What restores and failovers have left unused. */
  unused?: UnusedRange[] | undefined;
}

export interface LogInfo extends Extent {
  name: string;
  count: number;
}

export interface FindRequest {
  filter: Expression | undefined;
  direction: Direction;
  /** Where to start, exclusive. It need not be the number of an entry. */
  position: number;
  /** Given to go by time: the timestamp to start at, in which `position` then breaks ties. */
  time?: number | undefined;
  limit: number;
}

export interface Found extends Extent {
  /** The matches, in the order of travel. */
  sequences: number[];
  /** Everything up to here, inclusive, has been examined. The next find starts from it. */
  position: number;
  /** By time: the timestamp of each match, and the one that goes with `position`. */
  times?: number[];
  time?: number;
  /** True only when nothing is left beyond `position`. */
  done: boolean;
}

/** What makes a load cheap, in entries. */
export const LOADS = {
  /** A store loads no more at once. It is about a batch of usual entries. */
  most: 512,
  /** A longer load is not a page, and is not cached. */
  page: 128,
  /** Entries are stored in aligned groups of this size. Two loads that share a group each decompress all of it. */
  neighbours: 64,
} as const;

export interface LoadOptions {
  /** It is part of a long read, which should leave the pages that are cached alone. */
  isBulk?: boolean | undefined;
  /** The entries may be as they were at any moment after this one, by performance.now(). By default, after the call. */
  asOf?: number | undefined;
}

export interface Loaded extends Batch {
  /** How many of the requested numbers were dealt with: loaded, or skipped because the entry is gone. */
  consumed: number;
}

export interface Idempotency {
  key: string;
  /** A digest of the request, which tells a retry from a key used again by mistake. */
  fingerprint: string;
}

export interface Appended {
  accepted: number;
  skipped: number;
  /** Those of the accepted that took the place of a poorer version. Left out when none did. */
  replaced?: number;
  /** The numbers given to the entries; on a retry, those that the first attempt was given. */
  firstSequence: number | null;
  lastSequence: number | null;
  /** The accepted entries, counted by severity. */
  severities: Partial<Record<Severity, number>>;
}

export interface StatsQuery {
  filter: Expression | undefined;
  by: FieldName[];
  /** The width of a time bucket. Buckets are multiples of it since the epoch. */
  bucketMs: number | undefined;
  limit: number;
  /** Stop as soon as there are more groups than `limit`. The result then has none, and a `groupCount` of Infinity. */
  allOrNone?: boolean;
}

export interface GroupCount {
  /** One for each of `by`, as the evaluator sees it (times in milliseconds, a missing number as null). */
  values: (string | number | boolean | null)[];
  /** The start of the bucket, or 0 without one. */
  time: number;
  count: number;
  first: number;
  last: number;
  lastSequence: number;
}

export interface Counts {
  total: number;
  /** The number of groups before the list was cut to `limit`. */
  groupCount: number;
  /** Largest first; among equals, the higher `lastSequence` first. */
  groups: GroupCount[];
}

export interface StoredRecord {
  key: string;
  /** JSON text. */
  value: string;
}

export interface RecordRange {
  /** Only keys beyond this one. */
  after?: string | undefined;
  limit?: number | undefined;
}

/** Small documents kept beside the logs, such as webhooks. */
export interface Records {
  /** Those whose key starts with `prefix`, in key order. Keys are ASCII. */
  list(prefix: string, range?: RecordRange): Promise<StoredRecord[]>;
  /** The value of each key, from one moment. */
  get(keys: string[]): Promise<(string | undefined)[]>;
  put(key: string, value: string): Promise<void>;
  /** False if there was none. */
  delete(key: string): Promise<boolean>;
}

/** The sole right to some job among all the instances that share a store. */
export interface Lease {
  /** Aborted when the right is lost or released. */
  signal: AbortSignal;
  release(): Promise<void>;
}

export interface Usage {
  /** Space in use, which falls as entries are removed. */
  bytes: number;
  /** The part of it, estimated, that remembers identities. */
  identityBytes: number;
}

/** Damage that a store has met. */
export interface Damage {
  /** What is damaged, and what to do about it. */
  message: string;
  /** When it was first met, in RFC 3339. */
  at: string;
  /** It was put right, and nothing was lost. */
  corrected: boolean;
}

export interface StorageHealth {
  /** New entries are refused until there is room. */
  diskFull: boolean;
  /** What this instance has met since it started, oldest first, and at most 100. */
  damage: Damage[];
}

/**
 * What errlogd needs from a database. Every change is on disk when its promise resolves, and a reader that
 * sees a sequence number sees all the lower ones. A log that does not exist gives LE_ERR_NOFILE.
 */
export interface Store {
  /** In order of name. */
  listLogs(): Promise<LogInfo[]>;
  describeLog(log: string): Promise<LogInfo>;
  /** EEXIST if it exists. Numbering carries on from a dropped log of that name. */
  createLog(log: string): Promise<void>;
  /** Also forgets the log's identities and idempotency keys. */
  dropLog(log: string): Promise<void>;

  /**
   * All or nothing. Skips entries whose identity the log has seen, and versions of an event that are no fuller
   * than the one it has. May take over the bytes of `entries`.
   */
  append(log: string, entries: PackedEntries, idempotency?: Idempotency): Promise<Appended>;
  /** One short step of a scan, which may end with fewer than `limit` matches and `done` false. */
  find(log: string, request: FindRequest, signal?: AbortSignal): Promise<Found>;
  /** The leading entries of `sequences`, in that order: about LIMITS.batchBytes, and at least one. */
  load(log: string, sequences: number[], options?: LoadOptions): Promise<Loaded>;
  /** The line of an entry that a fuller version replaced, with `replacedBy`. It goes when that version does. */
  loadReplaced(log: string, sequence: number): Promise<string | undefined>;
  /** The annotations that changed an entry, oldest first. They go when it, or the version that replaced it, does. */
  loadHistory(log: string, sequence: number): Promise<PastAnnotation[]>;
  count(log: string, query: StatsQuery, signal?: AbortSignal): Promise<Counts>;
  /** Returns how many of them existed. Their identities stay known. */
  remove(log: string, sequences: number[]): Promise<number>;
  /** Returns how many of them existed. */
  annotate(log: string, sequences: number[], change: SignedAnnotation): Promise<number>;
  /**
   * Makes the changes, all or none: what it expects first, then those to logs in order, then those to records.
   * Gives for each the number of entries that it stored, removed or annotated, or else 0.
   */
  commit(changes: Change[]): Promise<number[]>;
  /** Forgets up to `count` of the log's identities, the lowest first. Returns how many. */
  forgetIdentities(log: string, count: number): Promise<number>;

  /** Calls `listener` after any instance appends to a log or drops it. Returns the way to stop. */
  watch(listener: (log: string) => void): () => void;
  readonly records: Records;
  readonly tables: Tables;
  /** Undefined while someone else holds it. */
  lease(name: string): Promise<Lease | undefined>;
  usage(): Promise<Usage>;
  health(): StorageHealth;
  /** Rejects, with the reason, when the store could not take a write now. */
  checkReady(): Promise<void>;
  /** A consistent copy of the whole store, for stores that are a file. */
  backup?(): Promise<{ size: number; bytes: NodeJS.ReadableStream }>;
  /** Lets accepted writes finish first. May be called twice. */
  close(): Promise<void>;
}
