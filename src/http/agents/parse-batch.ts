import { hash } from 'node:crypto';
import type { Draft } from '../../entry/entry.js';
import { packEntries, type PackedEntries } from '../../entry/packed.js';
import type { Origin } from '../../formats/context.js';
import { unzipped } from '../../formats/text/gzip.js';
import type { Idempotency } from '../../log/store.js';
import { GrowingBuffer } from '../../runtime/buffers.js';
import { readPush } from '../loki/push.js';
import { readExport } from '../otlp/export.js';

export type Protocol = 'loki' | 'otlp';

export interface BatchOptions extends Origin {
  protocol: Protocol;
  isJson: boolean;
}

export interface ParsedBatch {
  entries: PackedEntries;
  idempotency: Idempotency | undefined;
}

/**
 * Agents send no Idempotency-Key, so a hash of the body is used: a retry has the same bytes. If the lines have no
 * timestamps, a new batch may have the same bytes too, so such a batch gets no key.
 */
export function parseBatch(sent: Uint8Array, options: BatchOptions): ParsedBatch {
  const body = unzipped(sent);
  const seen = { timed: 0 };
  function* counted(drafts: Iterable<Draft>): Generator<Draft> {
    for (const draft of drafts) {
      if (draft.timestamp !== undefined) seen.timed++;
      yield draft;
    }
  }
  const drafts =
    options.protocol === 'loki' ? readPush(body, options.isJson) : readExport(body, options.isJson, options);
  const entries = packEntries(counted(drafts), new GrowingBuffer(body.length * 2));
  if (seen.timed === 0) return { entries, idempotency: undefined };
  const fingerprint = hash('sha256', body, 'base64url');
  return { entries, idempotency: { key: `${options.protocol} ${fingerprint}`, fingerprint } };
}
