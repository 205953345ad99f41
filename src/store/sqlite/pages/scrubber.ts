import { LogError } from '../../../entry/status.js';
import { REPAIR_ADVICE, type Finding } from '../../health.js';
import { QUARANTINE_BIT } from './btree.js';
import { describePage, describeWal, locate, SCHEMA_DAMAGE, type DamagedPage } from './damage.js';
import type { Page, PageFile } from './page-file.js';
import type { WritingConnection } from './writing-connection.js';

/** Each step checks this much of the file. */
const STEP_BYTES = 8 * 1024 * 1024;

function pagesIn(wrong: Map<number, Page['state']>, state: Page['state']): number[] {
  return [...wrong.keys()].filter((page) => wrong.get(page) === state);
}

/** Writes back what the checksums can restore. A sound page in quarantine also looks like one changed bit. */
function restore(pages: PageFile, wrong: Map<number, Page['state']>, damaged: DamagedPage[]): Finding[] {
  return pagesIn(wrong, 'restorable')
    .filter((page) => !damaged.some(({ holder }) => holder === page))
    .map((page) => {
      pages.write(page, pages.read(page).bytes);
      const message = `Page ${page} of the data file was damaged, and its checksum restored it. Nothing was lost. Check the disk and the memory.`;
      return { message, corrected: true };
    });
}

/**
 * Checks every page before SQLite reads any, and restores what it can. `hasDamage` says whether some is left, for a
 * Scrubber to quarantine.
 */
export function checkBeforeOpening(pages: PageFile): { restored: Finding[]; hasDamage: boolean } {
  const { unreadable } = pages.commits;
  if (unreadable > 0) throw new LogError('LE_ERR_INVFILE', `${describeWal(unreadable)} ${REPAIR_ADVICE}.`);
  const wrong = pages.check();
  const damaged = locate(pages, pagesIn(wrong, 'damaged'));
  if (!damaged)
    throw new LogError('LE_ERR_INVFILE', `${SCHEMA_DAMAGE} It was left as it is. Restore a backup.`);
  return { restored: restore(pages, wrong, damaged), hasDamage: damaged.length > 0 };
}

/**
 * Goes over the data file again and again. It restores the damaged pages that it can, and quarantines the others:
 * SQLite then fails each statement that needs such a page, in any table or index, and no other statement.
 */
export class Scrubber {
  readonly #connection: WritingConnection;
  #next = 1;
  /** The pages that are wrong on disk and have been dealt with. */
  readonly #handled = new Set<number>();

  constructor(connection: WritingConnection) {
    this.#connection = connection;
  }

  /** Checks the next part of the file, or all of it. */
  step(isWhole = false): Finding[] {
    const findings = this.#connection.withPages((pages) => {
      const first = isWhole || this.#next > pages.pageCount ? 1 : this.#next;
      this.#next = isWhole ? Infinity : first + STEP_BYTES / pages.pageSize;
      const isKnown = [...pages.check(first, this.#next - 1).keys()].every((page) => this.#handled.has(page));
      return isKnown ? [] : this.#handle(pages);
    });
    if (!findings?.length) return [];
    try {
      // Giving freed pages back moves the file's last pages, and so would fail every commit if one were damaged.
      if (this.#handled.size > 0) this.#connection.database.exec('PRAGMA auto_vacuum = INCREMENTAL');
      this.#connection.dropPageCaches();
    } catch {
      // On a full disk nothing can be committed. The findings must be reported all the same.
    }
    return findings;
  }

  #handle(pages: PageFile): Finding[] {
    const wrong = pages.check();
    const damaged = locate(pages, pagesIn(wrong, 'damaged'));
    const findings = restore(pages, wrong, damaged ?? []);
    if (!damaged) {
      for (const page of pagesIn(wrong, 'damaged')) this.#handled.add(page);
      return [...findings, { message: `${SCHEMA_DAMAGE} Restore a backup.`, corrected: false }];
    }
    for (const found of damaged.filter(({ page }) => !this.#handled.has(page))) {
      findings.push({ message: `${describePage(found)} ${REPAIR_ADVICE}.`, corrected: false });
      const { page, holder, owner } = found;
      if (holder !== undefined && !this.#isOnlyInChunks(owner?.name ?? '')) {
        // The write-ahead log's copy would hide the mark, so that waits until the page is in the file.
        if (pages.commits.frames.has(holder)) continue;
        pages.write(holder, Uint8Array.of((pages.read(holder).bytes[0] ?? 0) | QUARANTINE_BIT));
        this.#handled.add(holder);
      }
      this.#handled.add(page);
    }
    return findings;
  }

  /**
   * Whether a table is a log's chunks, with its structure and every key intact. The damage then lies within chunks,
   * whose own checksums name it more exactly, and the page can stay in use.
   */
  #isOnlyInChunks(table: string): boolean {
    const log = /^runs_(\d+)$/.exec(table)?.[1];
    const connection = this.#connection;
    if (log === undefined) return false;
    try {
      connection.database.exec('PRAGMA shrink_memory');
      const keysAgree = `SELECT sum(count) = (SELECT count FROM logs WHERE id = ${log})
        AND min(last - first + 1 >= count AND last - first < 64) FROM ${table}`;
      return connection.value(`PRAGMA quick_check(${table})`) === 'ok' && connection.value(keysAgree) === 1;
    } catch {
      return false;
    }
  }
}
