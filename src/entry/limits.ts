const KiB = 1024;
const MiB = 1024 * KiB;
const SECOND = 1000;
const DAY = 86_400 * SECOND;

/** Every limit, with its reason. docs/limits.md lists the same values, and a test compares the two. */
export const LIMITS = {
  /** A request body, before and after gunzip. A host's whole log, 1 MiB by default, prints as a few MiB. */
  bodyBytes: 32 * MiB,
  /** Entries in one write, which is one transaction. Bounds what a body of tiny lines costs to parse. */
  entriesPerWrite: 250_000,
  /** One entry, as JSON. AIX caps detail data at a few KiB; this leaves room for long stack traces. */
  entryBytes: 1 * MiB,
  /** The JSON body of a search, a PATCH or a webhook, which is parsed on the event loop. */
  queryBodyBytes: 256 * KiB,
  /** An acknowledgement's note, which one PATCH may copy to every entry. */
  noteLength: 4000,
  /** Warnings in one reply; the rest are counted. */
  warnings: 100,
  /** An Idempotency-Key or an entry's `$identity`; both are kept in an index. */
  keyLength: 512,
  /** How long an Idempotency-Key is remembered: longer than any client keeps retrying. */
  idempotencyMs: 7 * DAY,
  /** Bodies held in memory at once. */
  uploads: 512,
  /** The total size of those bodies, so that a few large ones cannot exhaust memory. */
  uploadBytes: 256 * MiB,

  /** Characters in a match expression. */
  expressionLength: 64 * KiB,
  /** Comparisons and `not`s in a filter. Each may have to be tried on every entry. */
  expressionTerms: 500,
  /** Nesting of a filter; parsing and evaluation recurse. */
  expressionDepth: 64,
  /** Values in one list: enough to name every host of a large fleet. */
  listLength: 2000,
  /** Values in a whole filter. */
  expressionValues: 10_000,
  /** Characters in a glob or a regular expression. */
  patternLength: 1000,
  /** Steps that a filter's patterns compile to, together. Each character of a text may cost that many. */
  patternSteps: 2000,
  /** A filter's work on one entry, in units of about a nanosecond. The event loop may have to wait that long. */
  entryWork: 50_000_000,
  /** The work that a search may do on each entry without end. A plain pattern needs about a thousandth of it. */
  searchAllowance: 3_000_000,
  /** The same for a silence, a rule or a webhook. It is lower, since alerts wait for all of those. */
  storedAllowance: 250_000,
  /** A filter's work past its allowance, over all entries. It leaves room for a large pattern to warm up. */
  excessWork: 250_000_000,

  /** Entries on a page; `limit=all` has no bound. */
  pageSize: 10_000,
  /** Names in `fields`. Each is looked up in every entry of a reply, on the event loop. */
  pickedFields: 200,
  /** What one read takes from the store. A stalled client pins at most two such batches in memory. */
  batchBytes: 512 * KiB,
  /** Groups in a /stats reply. */
  statsGroups: 10_000,
  /** The keys of those groups together, which can be as long as the field they come from. */
  statsBytes: 8 * MiB,
  /** Groups of a count with `bucketTz`, listed or not, which are added up on the event loop. */
  zonedGroups: 50_000,
  /** Fields in `by`. */
  statsFields: 8,
  /** Long scans and statistics running at once. More would only slow each other down. */
  scans: 32,
  /** How long a scan may run. */
  queryMs: 60 * SECOND,
  /** The lines or series that one LogQL query holds: about 500 series of 11,000 steps, the most that Loki gives. */
  queryBytes: 48 * MiB,
  /** LogQL queries that hold more run one at a time. A wide panel of 500 series needs less. */
  smallQueryBytes: 8 * MiB,
  /** Those that wait for their turn. Each holds `smallQueryBytes` meanwhile. */
  largeQueries: 8,

  /** Open /events streams and exports. Each holds a socket and its batches. */
  streams: 4000,
  /** How long a client may leave a reply unread before it is cut off. It can resume where it was. */
  stalledClientMs: 60 * SECOND,
  /** Time to send a request's headers. */
  headersMs: 20 * SECOND,
  /** Time to send a whole request: the largest body at 1 Mbit/s. */
  requestMs: 300 * SECOND,
  /** Requests a second from one address. A host in an error storm sends a few. */
  requestsPerSecond: 1000,

  /** One syslog frame. rsyslog sends at most 8 KiB by default, and UDP carries at most 64. */
  syslogFrameBytes: 128 * KiB,
  /** Syslog messages waiting for the disk, past which TCP senders are paused and UDP is dropped. */
  syslogQueueBytes: 16 * MiB,
  /** Open syslog connections, each of which may hold one unfinished frame. */
  syslogConnections: 1000,

  /** Named logs. In SQLite each has tables of its own. */
  logs: 1000,
  /** Webhooks. Each is a reader that every write wakes. */
  webhooks: 100,
  /** Named tokens: one for each host of a large fleet. Every instance keeps them in memory. */
  tokens: 20_000,
  /** Wrong tokens from one address before its refusals are slowed. A script that has lost its token sends a few. */
  wrongTokens: 10,
  /** Hosts that one log keeps track of. */
  hosts: 20_000,
  /** Incidents of one log that are not resolved. A sender that never repeats itself must not fill the disk with them. */
  openIncidents: 100_000,
  /** Resolved incidents that one log remembers. Each keeps a row for each of its entries. */
  resolvedIncidents: 50_000,
  /** Silences of one log. Each is checked against every notification. */
  silences: 1000,
  /** One's own rules of one log. */
  rules: 1000,
  /** Tags of one host. */
  tags: 32,
  /** Changes of one log that /incidents/events and alerts can still catch up on. A fleet-wide outage makes about as many. */
  changes: 100_000,
  /** Entries that `situation=` selects. Each is named in the filter. */
  situationEntries: 10_000,
  /** Hosts named in /metrics, so that a sender cannot grow the scrape without bound. */
  metricHosts: 2000,
} as const;

export type Limits = { readonly [Name in keyof typeof LIMITS]: number };
