import type { Progress } from '../../engine/check/check-log.js';
import type { Connection } from '../connection.js';
import { readSchema, readTree, type SchemaObject } from './btree.js';
import { PageFile, type Page } from './page-file.js';

export interface DamagedPage {
  page: number;
  /** What it is part of. Undefined for a page that is unused or is SQLite's own. */
  owner: SchemaObject | undefined;
  /** The b-tree page through which SQLite reaches it. */
  holder: number | undefined;
}

const SCHEMA_TABLE = { type: 'table', name: 'sqlite_schema', table: 'sqlite_schema', root: 1, sql: null };

/** Finds what each page is part of. It reads the whole file. Undefined if the list of tables is damaged. */
export function locate(file: PageFile, pages: number[]): DamagedPage[] | undefined {
  if (pages.length === 0) return [];
  const schema = readSchema(file);
  if (!schema) return undefined;
  const located = new Map<number, DamagedPage>();
  for (const owner of [SCHEMA_TABLE, ...schema.filter(({ root }) => root > 0)])
    for (const found of readTree(file, owner.root))
      if ('page' in found) located.set(found.page, { ...found, owner });
  return pages.map((page) => located.get(page) ?? { page, owner: undefined, holder: undefined });
}

export function describePage({ page, owner }: DamagedPage): string {
  const part = !owner
    ? 'which holds no rows'
    : `in ${owner.type === 'index' ? 'an index of ' : ''}the table ${owner.table}`;
  return `Page ${page} of the data file, ${part}, is damaged.`;
}

export function describeWal(commits: number): string {
  return `The write-ahead log is damaged, and at least ${commits} commits behind the damage cannot be read.`;
}

export const SCHEMA_DAMAGE = 'The data file is damaged in its header or its list of tables.';

const PAGES_PER_STEP = 8192;

function describeAll(file: string, descriptor: number, progress?: Progress): string[] | undefined {
  const pages = new PageFile(file, descriptor);
  try {
    if (pages.commits.unreadable > 0) return [describeWal(pages.commits.unreadable)];
    if (!pages.trailer) return undefined;
    const wrong = new Map<number, Page['state']>();
    for (let done = 0; done < pages.pageCount; done += PAGES_PER_STEP) {
      for (const [page, state] of pages.check(done + 1, done + PAGES_PER_STEP)) wrong.set(page, state);
      progress?.('pages', Math.min(done + PAGES_PER_STEP, pages.pageCount), pages.pageCount);
    }
    const located = locate(pages, [...wrong.keys()]);
    // A sound page that is in quarantine for one of its overflow pages also looks like one changed bit.
    const inQuarantine = new Set(
      located
        ?.filter(({ page, holder }) => page !== holder && wrong.get(page) === 'damaged')
        .map(({ holder }) => holder),
    );
    return (
      located
        ?.filter(({ page }) => wrong.get(page) === 'damaged' || !inQuarantine.has(page))
        .map(
          (found) =>
            describePage(found) +
            (wrong.get(found.page) === 'restorable' ? ' Its checksum can restore it.' : ''),
        ) ?? [SCHEMA_DAMAGE]
    );
  } finally {
    pages.close();
  }
}

/** Names the pages that fail their checksums, even while a service writes. Undefined if the file has no checksums. */
export function findPageDamage(
  connection: Connection,
  file: string,
  descriptor: number,
  progress?: Progress,
): string[] | undefined {
  connection.database.exec('BEGIN');
  try {
    // An open snapshot keeps checkpoints from changing any page that is not yet in the write-ahead log.
    connection.value('SELECT count(*) FROM sqlite_schema');
  } catch {
    // The pages will show why SQLite cannot read the file.
  }
  try {
    const damage = describeAll(file, descriptor, progress);
    // A checkpoint that was just ending may have been replacing the checksums.
    return damage?.length === 0 ? damage : describeAll(file, descriptor);
  } finally {
    if (connection.database.isTransaction) connection.database.exec('ROLLBACK');
  }
}
