import type { Client } from '../../client/index.js';
import type { Preview, WriteOptions } from '../../client/types.js';
import { LIMITS } from '../../entry/limits.js';
import { observable } from '../observable.js';
import type { Notice } from '../session.js';
import { counted, number } from '../words.js';

/** A file, or text that was pasted. */
export type ImportSource = File | string;

export type ReadOptions = Pick<WriteOptions, 'node' | 'tz' | 'format' | 'charset'>;

/** What has been given and is not stored yet. It outlasts the dialog. */
export const pendingSources = observable<ImportSource[]>([]);

export function nameOf(source: ImportSource): string {
  return typeof source === 'string' ? 'The pasted text' : source.name;
}

function identityOf(source: ImportSource): string {
  return typeof source === 'string'
    ? source
    : JSON.stringify([source.name, source.size, source.lastModified]);
}

export function addSources(sources: ImportSource[]): void {
  const pending = pendingSources.get();
  const known = new Set(pending.map(identityOf));
  pendingSources.set([...pending, ...sources.filter((source) => !known.has(identityOf(source)))]);
}

export function removeSource(source: ImportSource): void {
  pendingSources.set(pendingSources.get().filter((other) => other !== source));
}

export interface PreviewResult {
  preview?: Preview;
  error?: unknown;
}

export async function previewSource(
  client: Client,
  source: ImportSource,
  options: WriteOptions,
): Promise<PreviewResult> {
  try {
    if (typeof source !== 'string' && source.size > LIMITS.bodyBytes)
      throw new Error('It is too large for one request. Send it with "errlogd import".');
    return { preview: await client.preview(source, options) };
  } catch (error) {
    return { error };
  }
}

/** Stores the pending sources in turn. One that fails stays pending, with those after it, and is named in the error. */
export async function storeSources(
  client: Client,
  options: ReadOptions,
  explain: (error: unknown) => string,
): Promise<Notice> {
  const sources = pendingSources.get();
  const total = { accepted: 0, skipped: 0, replaced: 0, warnings: new Set<string>() };
  for (const [index, source] of sources.entries()) {
    const modified = typeof source === 'string' ? undefined : new Date(source.lastModified);
    const receipt = await client
      .write(source, { ...options, once: true, modified, retries: 1 })
      .catch((error: unknown) => {
        const done = `Only ${number(index)} of ${counted(sources.length, 'file', 'files')} were stored, with ${counted(total.accepted)}. `;
        throw new Error(`${index > 0 ? done : ''}${nameOf(source)} was not stored. ${explain(error)}`);
      });
    total.accepted += receipt.accepted;
    total.skipped += receipt.skipped;
    total.replaced += receipt.replaced ?? 0;
    for (const warning of receipt.warnings) total.warnings.add(explain(warning));
    removeSource(source);
  }
  const fuller = total.replaced > 0 ? `, ${number(total.replaced)} in place of a poorer version` : '';
  const known = total.skipped > 0 ? `; the log already had ${number(total.skipped)}` : '';
  return {
    text: `Stored ${counted(total.accepted)}${fuller}${known}.`,
    ...(total.warnings.size > 0 && { details: [...total.warnings] }),
  };
}
