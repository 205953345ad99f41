import { hash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatDetail } from '../src/formats/errpt/write.js';
import { UTC } from '../src/formats/time/zone.js';
import type { DataSet, Sample } from './data/data-set.js';

export const ENTRIES_PER_REQUEST = 5000;

/** A data set at one size, as files. */
export interface Corpus {
  data: DataSet;
  count: number;
  /** Also holds what the peers make of these entries. */
  folder: string;
  /** NDJSON, a file for each request. */
  chunks: string[];
  /** Each entry's label and sourceSequence, so that a check need not make every entry again. */
  labels: string[];
  sourceSequences: number[];
}

/** Makes a file or folder unless an earlier run did. One that was cut off is not taken for complete. */
export async function madeOnce(path: string, make: (draft: string) => Promise<void> | void): Promise<string> {
  if (existsSync(path)) return path;
  const draft = `${path}.draft`;
  rmSync(draft, { recursive: true, force: true });
  await make(draft);
  renameSync(draft, path);
  return path;
}

export function entriesOfChunk({ data, count }: Pick<Corpus, 'data' | 'count'>, chunk: number): Sample[] {
  const first = chunk * ENTRIES_PER_REQUEST;
  const length = Math.min(ENTRIES_PER_REQUEST, count - first);
  return Array.from({ length }, (_, offset) => data.sample(first + offset, count));
}

/** As `errpt -a` prints them, newest first. */
export function listingOf(entries: Sample[]): string {
  return entries
    .toReversed()
    .map((entry) => formatDetail({ ...entry, sequence: 0, receivedAt: '' }, UTC))
    .join('');
}

/** A hash of sampled entries, so that files made by another version of the generator are not reused. */
function fingerprint(data: DataSet, count: number): string {
  const entries = Array.from({ length: 1000 }, (_, step) =>
    data.sample(Math.floor((step * count) / 1000), count),
  );
  return hash('sha1', JSON.stringify(entries)).slice(0, 8);
}

type Keys = Pick<Corpus, 'labels' | 'sourceSequences'>;

export async function prepareCorpus(work: string, data: DataSet, count: number): Promise<Corpus> {
  const folder = join(work, `${data.name}-${count}-${fingerprint(data, count)}`);
  const names = Array.from({ length: Math.ceil(count / ENTRIES_PER_REQUEST) }, (_, at) => `${at}.ndjson`);
  await madeOnce(folder, (draft) => {
    mkdirSync(draft, { recursive: true });
    const keys: Keys = { labels: [], sourceSequences: [] };
    for (const [chunk, name] of names.entries()) {
      const entries = entriesOfChunk({ data, count }, chunk);
      writeFileSync(join(draft, name), entries.map((entry) => `${JSON.stringify(entry)}\n`).join(''));
      keys.labels.push(...entries.map(({ label }) => label));
      keys.sourceSequences.push(...entries.map(({ sourceSequence }) => sourceSequence));
    }
    writeFileSync(join(draft, 'keys.json'), JSON.stringify(keys));
  });
  const keys = JSON.parse(readFileSync(join(folder, 'keys.json'), 'utf8')) as Keys;
  return { data, count, folder, chunks: names.map((name) => join(folder, name)), ...keys };
}
