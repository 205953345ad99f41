import type { Run } from '../chunks/chunk.js';
import { wrap } from '../chunks/frame.js';
import type { Log } from '../engine/log.js';
import { PARTS } from './block.js';
import { addRun, emptyColumns, packColumn } from './columns.js';
import { packHeader } from './directory.js';
import { Summary } from './summary.js';

/** Gathers the columns and the summary of one block. */
export class BlockBuilder {
  readonly block: number;
  readonly #summary = new Summary();
  readonly #columns = emptyColumns();

  constructor(block: number) {
    this.block = block;
  }

  /** An entry may be added twice. */
  add(run: Run): void {
    addRun(this.#columns, run);
    this.#summary.add(run);
  }

  seal({ shelf, ledger }: Log): void {
    const header = packHeader(this.#summary.bounds, this.#columns.flags);
    if (!header) return;
    const parts = PARTS.map((part) =>
      wrap(
        part === 'terms' || part === 'trigrams' ? this.#summary[part] : packColumn(part, this.#columns[part]),
      ),
    );
    shelf.saveBlock([this.block, header], ledger.edits, parts);
  }
}
