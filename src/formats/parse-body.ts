import { createHash } from 'node:crypto';
import { packEntries, type PackedEntries } from '../entry/packed.js';
import { GrowingBuffer } from '../runtime/buffers.js';
import { contextFor } from './context.js';
import { HEAD_CHARACTERS } from './format.js';
import { detectFormat, FORMATS } from './formats.js';
import { packDirectly } from './json/direct/pack.js';
import { json } from './json/read.js';
import { Previewer, type Preview } from './preview.js';
import { readEntries, type ReadOptions } from './read.js';
import { Warnings } from './text/warnings.js';

export interface ParsedBody {
  entries: PackedEntries;
  warnings: string[];
  /** The name of the format that was read. A blank body has none. */
  format: string | undefined;
  /** Empty unless it was asked for. */
  fingerprint: string;
}

type Parsed = Omit<ParsedBody, 'fingerprint'>;

export function parseInFull(body: Uint8Array, options: ReadOptions): Parsed {
  const read = readEntries(body, options);
  const entries = packEntries(read.drafts, new GrowingBuffer(body.length * 2));
  return { entries, warnings: read.warnings(), format: read.format() };
}

/** The same result several times sooner, for the bodies that json/direct/ can take. */
export function parseDirectly(bytes: Uint8Array, options: ReadOptions): Parsed | undefined {
  const body = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (options.charset !== undefined || body.toString('latin1', 0, 2) !== '{"') return undefined;
  const head = body.toString('utf8', 0, HEAD_CHARACTERS * 3).slice(0, HEAD_CHARACTERS);
  if ((options.format ? FORMATS[options.format] : detectFormat(head)) !== json) return undefined;
  const warnings = new Warnings();
  const entries = packDirectly(
    body,
    contextFor(options, (message) => warnings.add(message)),
  );
  return entries && { entries, warnings: warnings.list(), format: json.name };
}

export function parseBody(body: Uint8Array, options: ReadOptions, withFingerprint: boolean): ParsedBody {
  const { format, charset, node, tz } = options;
  const fingerprint = withFingerprint
    ? createHash('sha256')
        .update(JSON.stringify([format, charset, node, tz]))
        .update(body)
        .digest('base64')
    : '';
  return { ...(parseDirectly(body, options) ?? parseInFull(body, options)), fingerprint };
}

/** Reads a body as `parseBody` does, with the same refusals, and keeps only a summary. */
export function previewBody(body: Uint8Array, options: ReadOptions): Preview {
  const read = readEntries(body, options);
  const previewer = new Previewer(options.now);
  previewer.add(read.drafts);
  return previewer.summary(read.format(), read.warnings());
}
