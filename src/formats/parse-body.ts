import { createHash } from 'node:crypto';
import { packEntries, type PackedEntries } from '../entry/packed.js';
import { GrowingBuffer } from '../runtime/buffers.js';
import { Previewer, type Preview } from './preview.js';
import { readEntries, type ReadOptions } from './read.js';

export interface ParsedBody {
  entries: PackedEntries;
  warnings: string[];
  /** The name of the format that was read. A blank body has none. */
  format: string | undefined;
  /** Empty unless it was asked for. */
  fingerprint: string;
}

export function parseBody(body: Uint8Array, options: ReadOptions, withFingerprint: boolean): ParsedBody {
  const { format, charset, node, tz } = options;
  const fingerprint = withFingerprint
    ? createHash('sha256')
        .update(JSON.stringify([format, charset, node, tz]))
        .update(body)
        .digest('base64')
    : '';
  const read = readEntries(body, options);
  const entries = packEntries(read.drafts, new GrowingBuffer(body.length * 2));
  return { entries, warnings: read.warnings(), format: read.format(), fingerprint };
}

/** Reads a body as `parseBody` does, with the same refusals, and keeps only a summary. */
export function previewBody(body: Uint8Array, options: ReadOptions, builtinRules?: boolean): Preview {
  const read = readEntries(body, options);
  const previewer = new Previewer(options.now, builtinRules);
  previewer.add(read.drafts);
  return previewer.summary(read.format(), read.warnings());
}
