import { Chunk, type StoredChunk } from '../chunks/chunk.js';
import { encodeFrame } from '../chunks/encoding.js';
import type { Log } from '../engine/log.js';
import { PARTS } from './block.js';
import { addChunk, addDamagedChunk, emptyColumns, packColumn } from './columns.js';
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
  add(chunk: Chunk): void {
    addChunk(this.#columns, chunk);
    this.#summary.add(chunk);
  }

  /** The entries of a damaged chunk are flagged as such, so that the block can still be completed. */
  addStored(stored: StoredChunk): void {
    const chunk = Chunk.unpack(stored);
    if (chunk) this.add(chunk);
    else addDamagedChunk(this.#columns, stored);
  }

  save({ backend, counters }: Log): void {
    const header = packHeader(this.#summary.bounds, this.#columns.flags);
    if (!header) return;
    const parts = PARTS.map((part) =>
      encodeFrame(
        part === 'terms' || part === 'trigrams' ? this.#summary[part] : packColumn(part, this.#columns[part]),
      ),
    );
    backend.saveBlock([this.block, header], counters.edits, parts);
  }
}
