import { hostname } from 'node:os';
import { checkKey, entryLines } from '../client/encode.js';
import type { NewEntry, Receipt } from '../client/types.js';
import type { Entry } from '../entry/entry.js';
import { unreadable } from '../entry/status.js';
import { timeReader } from '../formats/time/instant.js';
import { parseZone } from '../formats/time/zone.js';
import { Handle, type LogQuery } from '../log/handle.js';
import type { Backend } from './backend.js';

export interface AppendOptions {
  /** Writing the same entries again with the same key stores nothing. */
  idempotencyKey?: string | undefined;
  signal?: AbortSignal | undefined;
}

function listOf(entries: unknown): unknown[] {
  return Array.isArray(entries) ? entries : [entries];
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Adds this process's ids, as log_write does, unless the entry names a host and so is about another process. */
function withProcessIds(entry: unknown): unknown {
  if (entry instanceof Error) throw unreadable('An Error is not an entry. Store it with report(error).');
  if (!isObject(entry) || entry.node !== undefined) return entry;
  const { pid = process.pid, uid = process.getuid?.(), gid = process.getgid?.() } = entry;
  return { ...entry, node: hostname(), pid, uid, gid };
}

/** A handle on a log, the same whether that is in a folder, in PostgreSQL or behind a URL. */
export class Log extends Handle {
  readonly name: string;
  readonly #backend: Backend;
  readonly #tz: string;
  readonly #writes = new Set<Promise<Receipt>>();
  #closing: Promise<void> | undefined;

  constructor(backend: Backend, name: string, tz: string, query: LogQuery) {
    super(backend.source, timeReader(parseZone(tz), Date.now), query);
    this.name = name;
    this.#backend = backend;
    this.#tz = tz;
  }

  /** log_write: stores all the entries or none, and resolves once they are on disk. */
  async write(entries: NewEntry | readonly NewEntry[], options: AppendOptions = {}): Promise<Receipt> {
    // With a key, no process ids are added, since a retry after a restart must send identical entries.
    const list = options.idempotencyKey === undefined ? listOf(entries).map(withProcessIds) : listOf(entries);
    return this.#append(list, options);
  }

  /** log_write_entry: stores entries read from any log. They keep all but `sequence` and `receivedAt`. */
  async copy(entries: Entry | readonly Entry[], options: AppendOptions = {}): Promise<Receipt> {
    const list = listOf(entries);
    const stray = list.findIndex(
      (entry) => !isObject(entry) || !entry.sequence || !entry.receivedAt || !entry.timestamp,
    );
    if (stray >= 0)
      throw unreadable('copy takes entries read from a log. Use write for a new one.', stray + 1);
    return this.#append(list, options);
  }

  /** Stops any scan, removes the listener and lets writes finish. It may be called twice. */
  override close(): Promise<void> {
    return (this.#closing ??= super.close().then(async () => {
      await Promise.allSettled(this.#writes);
      await this.#backend.close();
    }));
  }

  async #append(entries: unknown[], { idempotencyKey, signal }: AppendOptions): Promise<Receipt> {
    this.checkOpen();
    if (idempotencyKey !== undefined) checkKey(idempotencyKey);
    const writing = this.#backend.append(entryLines(entries).join('\n'), {
      tz: this.#tz,
      idempotencyKey,
      signal,
    });
    this.#writes.add(writing);
    return writing.finally(() => this.#writes.delete(writing));
  }
}
