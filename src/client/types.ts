import type { AnnotationState } from '../entry/annotation.js';
import type { AssignedField, Entry } from '../entry/entry.js';
import type { FieldName } from '../entry/fields.js';
import type { Severity } from '../entry/severity.js';
import type { LogError } from '../entry/status.js';
import type { Match } from '../match/parse.js';

export interface ClientOptions {
  /** Where the service is, with any path prefix. In a browser it may be relative to the page. */
  url: string | URL;
  token?: string | undefined;
  /** The log of every call that names none. The default is "system". */
  log?: string | undefined;
  fetch?: typeof fetch | undefined;
}

export interface CallOptions {
  log?: string | undefined;
  signal?: AbortSignal | undefined;
}

type Scalar = string | number | boolean | Date;

/** A list means any of its values, so an empty list matches nothing. `'label!'` excludes, and `'label~'` takes globs. */
type FieldFilters = {
  [Name in `${FieldName}${'' | '!' | '~' | '!~'}`]?: Scalar | readonly Scalar[] | undefined;
};

/** The HTTP parameters that select entries. */
export interface Query extends CallOptions, FieldFilters {
  /** All of a list must hold. */
  match?: Match | readonly Match[] | undefined;
  q?: string | undefined;
  /** The id of an incident: only its entries. */
  incident?: string | undefined;
  /** The id of a situation: only the entries of its incidents. */
  situation?: string | undefined;
  since?: string | number | Date | undefined;
  until?: string | number | Date | undefined;
  tz?: string | undefined;
}

export interface PageQuery extends Query {
  direction?: 'forward' | 'reverse' | undefined;
  /** By arrival, the default, or by timestamp. */
  order?: 'sequence' | 'time' | undefined;
  /** Leaves out the other keys of each entry, but for `sequence`. */
  fields?: string | readonly string[] | undefined;
  from?: number | undefined;
  cursor?: string | undefined;
  /** Entries on the page; for `entries`, entries in all. */
  limit?: number | 'all' | undefined;
}

export interface Page {
  entries: Entry[];
  /** The `cursor` of the next page. */
  next: string;
  hasMore: boolean;
  /** On an empty first page: a likely mistake in the filter. */
  hint?: string;
}

export type FollowState = 'connecting' | 'open' | 'retrying';

export interface FollowOptions {
  /** Start after the entry, or the change, with this number. 0 starts with the oldest that is kept. */
  after?: number | undefined;
  /** `error` comes with `retrying`, and says why. */
  onState?: ((state: FollowState, error?: LogError) => void) | undefined;
  /** These numbers were removed before they could be read. */
  onGap?: ((gap: { from: number; to: number }) => void) | undefined;
  /** What was read after `position` was lost in a restore or a failover. Following goes on from there. */
  onReset?: ((reset: { from: number; position: number }) => void) | undefined;
}

export interface FollowQuery extends Query, FollowOptions {
  /** Start with this many of the latest matches. */
  tail?: number | undefined;
}

export interface StatsQuery extends Query {
  by?: string | readonly string[] | undefined;
  bucket?: string | undefined;
  /** The zone whose clocks the buckets follow. The default is UTC. */
  bucketTz?: string | undefined;
  limit?: number | undefined;
}

export interface Stats {
  total: number;
  groups: {
    key: Record<string, string | number | boolean>;
    count: number;
    first: string;
    last: string;
    lastSequence: number;
  }[];
  groupCount: number;
  truncated: boolean;
}

export interface ChangeQuery extends Query {
  /** Needed when there is no filter. */
  all?: boolean | undefined;
  /** Only count the matches. */
  dryRun?: boolean | undefined;
}

export interface LookupOptions extends CallOptions {
  /** Looks the number up as this host's own Sequence Number, not as the log's. */
  node?: string | undefined;
}

export interface AnnotateOptions extends LookupOptions {
  /** The entry as it was last seen. If its note or acknowledgement has changed since, the call fails with status 412. */
  ifMatch?: AnnotationState | undefined;
}

type Relaxed =
  AssignedField | 'acknowledgedBy' | 'acknowledgedAt' | 'timestamp' | 'severity' | 'data' | 'attributes';

/** An entry to write. It needs a `description`, a `message` or a `label`. */
export type NewEntry = { [Name in Exclude<keyof Entry, Relaxed>]?: Entry[Name] | undefined } & {
  /** Another name for `description`. */
  message?: string | undefined;
  /** The default is the time of receipt. */
  timestamp?: string | number | Date | undefined;
  severity?: Severity | 'error' | 'warn' | 'fatal' | number | undefined;
  /** Bytes, or base64. */
  data?: Uint8Array | string | undefined;
  /** Stored as text. An object's members go under dotted names. */
  attributes?: Record<string, unknown> | undefined;
  /** A deduplication key: a log never stores the same identity twice. */
  $identity?: string | undefined;
};

export interface WriteOptions extends CallOptions {
  /** The host of entries that name none. */
  node?: string | undefined;
  /** The zone of times that name none. */
  tz?: string | undefined;
  format?: 'json' | 'ndjson' | 'errpt' | 'errpt-a' | 'syslog' | 'csv' | undefined;
  charset?: string | undefined;
  /** Skips the entries that were stored from the same file before, as `errlogd import` does. */
  once?: boolean | undefined;
  /** With `once`: when the file was last written, by which entries with no time are known again. */
  modified?: string | Date | undefined;
  /** The default is a new key for each call. */
  idempotencyKey?: string | undefined;
  /** Further attempts while the service is down or busy. The default, 5, spans about 6 s. */
  retries?: number | undefined;
}

export interface Receipt {
  accepted: number;
  /** Entries that the log already had. */
  skipped: number;
  /** How many of the accepted entries replaced a less detailed version. Left out when none did. */
  replaced?: number;
  firstSequence: number | null;
  lastSequence: number | null;
  warnings: string[];
}

/** What a write would make of a body. */
export interface Preview {
  /** The format that was found; null for a body with nothing in it. */
  format: string | null;
  count: number;
  /** The first ten. */
  entries: Omit<Entry, 'sequence' | 'receivedAt'>[];
  hosts: { node: string; count: number }[];
  /** The earliest and the latest timestamp. */
  first: string | null;
  last: string | null;
  warnings: string[];
}

/** In the reply that creates a silence, a rule, a webhook or a token. */
export interface Warned {
  /** A sentence for each host that it names and the service does not know. Left out when there is none. */
  warnings?: string[];
}

export interface LogSummary {
  name: string;
  count: number;
  firstSequence: number | null;
  /** The newest number handed out, kept or not. */
  lastSequence: number;
}

export interface RequestOptions {
  query?: object | undefined;
  /** Text, bytes and Blobs are sent as they are, and anything else as JSON. */
  body?: unknown;
  headers?: Record<string, string> | undefined;
  signal?: AbortSignal | undefined;
}
