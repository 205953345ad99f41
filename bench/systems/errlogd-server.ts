import { strict as assert } from 'node:assert';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { ENTRIES_PER_REQUEST, type Corpus } from '../corpus.js';
import { diskBytes, elapsedMs } from '../measure.js';
import { acceptedIn, ingest, startErrlogd, type Service } from './errlogd.js';
import type { ComparedFields, LogServer } from './system.js';

/** Where errlogd keeps its logs. */
export interface Storage {
  flags: string[];
  empty(): Promise<void>;
  diskBytes(): Promise<number>;
}

export function embeddedStorage(work: string, name: string): Storage {
  const data = join(work, name);
  return {
    flags: ['--data', data],
    empty() {
      rmSync(data, { recursive: true, force: true });
      return Promise.resolve();
    },
    diskBytes: () => diskBytes(data),
  };
}

export interface LoadedErrlogd extends LogServer, Service {
  ingestMs: number;
  /** From the last write until hosts and incidents had caught up. */
  settleMs: number;
}

/** A new process that has ingested the corpus into an empty store, and goes on to serve it. */
export async function loadErrlogd(storage: Storage, corpus: Corpus): Promise<LoadedErrlogd> {
  await storage.empty();
  const service = await startErrlogd(storage.flags);
  const started = performance.now();
  const receipts = await ingest(service.url, corpus.chunks);
  const ingestMs = performance.now() - started;
  const order = new Int32Array(corpus.count);
  for (const [chunk, { firstSequence, accepted }] of receipts.entries()) {
    for (let offset = 0; offset < accepted; offset++)
      order[(firstSequence ?? 0) - 1 + offset] = chunk * ENTRIES_PER_REQUEST + offset;
  }
  assert.equal(acceptedIn(receipts), corpus.count);
  return {
    ...service,
    order,
    ingestMs,
    settleMs: await elapsedMs(() => service.settle()),
    newest: (label) => ({ path: `/entries?format=ndjson${label ? `&label=${label}` : ''}` }),
    lookup: (place) => ({ path: `/sequence/${place + 1}` }),
    pageAt: (label, place) =>
      Promise.resolve({ path: `/entries?format=ndjson&label=${label}&from=${place + 1}` }),
    everything: { path: '/entries?format=ndjson&limit=all&direction=forward' },
    parse: (line) => JSON.parse(line) as ComparedFields,
    sequenceKey: '"sourceSequence":',
  };
}
