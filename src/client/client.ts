import { entryTag } from '../entry/annotation.js';
import type { Annotation, Entry } from '../entry/entry.js';
import { LogError } from '../entry/status.js';
import type { HistoryItem } from '../fleet/types.js';
import type { StorageHealth } from '../log/store.js';
import { pause } from '../runtime/pause.js';
import { backoffMs, Connection, isTransient } from './connection.js';
import {
  asked,
  checkKey,
  entryLines,
  filterBody,
  fitsInUrl,
  isRawBody,
  pathOf,
  randomKey,
  searchParameters,
} from './encode.js';
import { fleetClient, type FleetClient } from './fleet.js';
import { followStream } from './follow.js';
import { reportClient, type ReportClient } from './report.js';
import { tokenClient, type TokenClient } from './tokens.js';
import type {
  AnnotateOptions,
  CallOptions,
  ChangeQuery,
  ClientOptions,
  FollowQuery,
  LogSummary,
  LookupOptions,
  NewEntry,
  Page,
  PageQuery,
  Preview,
  Receipt,
  RequestOptions,
  Stats,
  StatsQuery,
  WriteOptions,
} from './types.js';
import { webhookClient, type WebhookClient } from './webhooks.js';

type Input = NewEntry | readonly NewEntry[] | string | Uint8Array | ArrayBuffer | Blob;
type Reading = Omit<WriteOptions, 'idempotencyKey' | 'retries'>;
type Abortable = Pick<CallOptions, 'signal'>;

/** Methods need no `this`, so they can be destructured. Each rejects with a LogError or with its signal's reason. */
export interface Client extends FleetClient, ReportClient, TokenClient, WebhookClient {
  /** The service's address, with no slash at the end. */
  readonly url: string;
  page: (query?: PageQuery) => Promise<Page>;
  /** Every match, or the first `limit`, fetched a page at a time. */
  entries: (query?: PageQuery) => AsyncGenerator<Entry, void>;
  /** Undefined if there is no such entry. */
  get: (sequence: number, options?: LookupOptions) => Promise<Entry | undefined>;
  /** Stores all of it or none. A retry never stores anything twice. */
  write: (input: Input, options?: WriteOptions) => Promise<Receipt>;
  /** Reads it as `write` would, and stores nothing. */
  preview: (input: Input, options?: Reading) => Promise<Preview>;
  /** Entries as they arrive, across outages, until the loop is left or the signal is aborted. */
  follow: (query?: FollowQuery) => AsyncGenerator<Entry, void>;
  stats: (query?: StatsQuery) => Promise<Stats>;
  /** Who acknowledged it, and all its notes, oldest first. */
  entryHistory: (sequence: number, options?: LookupOptions) => Promise<HistoryItem[]>;
  annotate: {
    (sequence: number, change: Annotation, options?: AnnotateOptions): Promise<Entry>;
    (query: ChangeQuery, change: Annotation): Promise<{ matched: number; updated: number }>;
  };
  clear: (query: ChangeQuery) => Promise<{ matched: number; deleted: number }>;
  logs: (options?: Abortable) => Promise<LogSummary[]>;
  createLog: (name: string, options?: Abortable) => Promise<LogSummary>;
  dropLog: (name: string, options?: Abortable) => Promise<void>;
  /** Whether the disk is full, and the damage that the answering instance has met. */
  storage: (options?: Abortable) => Promise<StorageHealth>;
  /** Any route, for exports and downloads. A reply that is not a success rejects. */
  request: (method: string, path: string, options?: RequestOptions) => Promise<Response>;
}

const PAGE_SIZE = 1000;
const RETRIES = 5;

function page(connection: Connection, { signal, ...query }: PageQuery): Promise<Page> {
  const { log, direction, order, fields, from, cursor, limit, tz, ...filter } = query;
  if (fitsInUrl(searchParameters(filter))) return connection.json('GET', '/entries', { query, signal });
  const paging = { log, direction, order, fields, from, cursor, limit, tz };
  return connection.json('POST', '/entries/search', { query: paging, body: filterBody(filter), signal });
}

async function* entries(connection: Connection, query: PageQuery): AsyncGenerator<Entry, void> {
  let { cursor } = query;
  let wanted = query.limit === undefined || query.limit === 'all' ? Infinity : query.limit;
  while (wanted !== 0) {
    const found = await page(connection, { ...query, cursor, limit: Math.min(wanted, PAGE_SIZE) });
    for (const entry of found.entries) {
      query.signal?.throwIfAborted();
      yield entry;
    }
    if (!found.hasMore) return;
    wanted -= found.entries.length;
    cursor = found.next;
  }
}

/**
 * With a key generated for this call, "skipped" can only mean that an attempt whose reply was lost stored the
 * entries.
 */
function asFirstGiven(receipt: Receipt): Receipt {
  const { accepted, skipped, firstSequence, lastSequence } = receipt;
  if (accepted > 0 || firstSequence === null || lastSequence === null) return receipt;
  const stored = lastSequence - firstSequence + 1;
  return { ...receipt, accepted: stored, skipped: skipped - stored };
}

function upload(input: unknown, { signal, ...query }: Reading & { dryRun?: true }): RequestOptions {
  if (isRawBody(input)) return { query, body: input, signal };
  const body = entryLines(Array.isArray(input) ? input : [input]).join('\n');
  return { query: { ...query, format: query.format ?? 'ndjson' }, body, signal };
}

async function write(connection: Connection, input: unknown, options: WriteOptions): Promise<Receipt> {
  const { idempotencyKey = randomKey(), retries = RETRIES, ...reading } = options;
  checkKey(idempotencyKey);
  const request = { ...upload(input, reading), headers: { 'idempotency-key': idempotencyKey } };
  for (let failures = 1; ; failures++) {
    try {
      const receipt = await connection.json<Partial<Receipt>>('POST', '/entries', request);
      if (typeof receipt.accepted !== 'number') throw connection.notErrlogd();
      return options.idempotencyKey === undefined ? asFirstGiven(receipt as Receipt) : (receipt as Receipt);
    } catch (error) {
      if (!isTransient(error) || failures > retries) throw error;
      await pause(backoffMs(failures, error), options.signal);
    }
  }
}

export function createClient(options: ClientOptions): Client {
  const connection = new Connection(options);

  async function annotate(
    target: number | ChangeQuery,
    body: Annotation,
    { ifMatch, ...lookup }: AnnotateOptions = {},
  ): Promise<unknown> {
    const headers = ifMatch && { 'if-match': `"${entryTag(ifMatch)}"` };
    return typeof target === 'object'
      ? connection.json('PATCH', '/entries', { ...asked(target), body })
      : connection.json('PATCH', pathOf('/sequence', target), { ...asked(lookup), body, headers });
  }

  return {
    ...fleetClient(connection),
    ...reportClient(connection),
    ...tokenClient(connection),
    ...webhookClient(connection, options.log),
    url: connection.url,
    page: async (query = {}) => page(connection, query),
    entries: (query = {}) => entries(connection, query),
    async get(sequence, lookup = {}) {
      try {
        return await connection.json<Entry>('GET', pathOf('/sequence', sequence), asked(lookup));
      } catch (error) {
        if (error instanceof LogError && error.code === 'LE_ERR_DONE') return undefined;
        throw error;
      }
    },
    async entryHistory(sequence, lookup = {}) {
      const path = `${pathOf('/sequence', sequence)}/history`;
      return (await connection.json<{ history: HistoryItem[] }>('GET', path, asked(lookup))).history;
    },
    write: (input, how = {}) => write(connection, input, how),
    preview: async (input, how = {}) =>
      connection.json('POST', '/entries', upload(input, { ...how, dryRun: true })),
    follow: (query = {}) => followStream(connection, '/events', ['message'], query),
    stats: (query = {}) => connection.json('GET', '/stats', asked(query)),
    annotate: annotate as Client['annotate'],
    clear: async (query) => connection.json('DELETE', '/entries', asked(query)),
    storage: async ({ signal } = {}) => connection.json('GET', '/storage', { signal }),
    logs: async ({ signal } = {}) =>
      (await connection.json<{ logs: LogSummary[] }>('GET', '/logs', { signal })).logs,
    createLog: async (name, { signal } = {}) => connection.json('PUT', pathOf('/logs', name), { signal }),
    async dropLog(name, { signal } = {}) {
      await connection.request('DELETE', pathOf('/logs', name), { signal });
    },
    request: (method, path, how) => connection.request(method, path, how),
  };
}
