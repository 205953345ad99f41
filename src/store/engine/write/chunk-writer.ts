import type { PackedRow } from '../../../entry/packed.js';
import { BlockBuilder } from '../../blocks/builder.js';
import { BLOCK_SIZE, blockOf } from '../../blocks/summary.js';
import {
  COLUMN,
  packChunks,
  CHUNK_CHARACTERS,
  CHUNK_SLOT,
  slotOf,
  type Row,
  type Chunk,
  type StoredChunk,
} from '../../chunks/chunk.js';
import { unlessDamaged } from '../../health.js';
import { DICTIONARIES } from '../dictionaries/dictionaries.js';
import { idsOf } from '../dictionaries/entries.js';
import { chunksWith, numbersIn, unpack, type Log } from '../log.js';
import type { DecodedColumns } from './decoded.js';

/** An entry as a store writes it. */
export interface StoredRow
  extends DecodedColumns, Omit<PackedRow, 'identity' | 'form' | 'severity' | 'mayRaiseSeverity'> {
  sequence: number;
  timestamp: number;
  receivedAt: number;
}

const FLUSH_BYTES = 256 * 1024;

/**
 * Appends entries to a log's chunks. Each commit ends with a short chunk, and the write that fills a slot merges
 * that slot's short chunks into one. The write that fills a block saves the block's index.
 */
export class ChunkWriter {
  readonly #log: Log;
  /** The highest number that was stored before, and the highest that there may be afterwards. */
  readonly #stored: number;
  readonly #reach: number;
  #pending: Row[] = [];
  #isJoined = false;
  /** Chunks that wait to be saved together, and the short ones that they replace. */
  readonly #added: StoredChunk[] = [];
  readonly #gone: number[] = [];
  /** Indexes a block that this write may fill as its chunks are packed, to avoid reading them back. */
  #builder: BlockBuilder | undefined;

  constructor(log: Log, stored: number, reach: number) {
    this.#log = log;
    this.#stored = stored;
    this.#reach = reach;
    this.#enter(blockOf(stored + 1));
  }

  /** Takes one batch, in rising order. */
  add(rows: StoredRow[]): void {
    const [templates, hosts, devices, findings] = DICTIONARIES.map((dictionary) =>
      idsOf(
        this.#log,
        dictionary,
        rows.map((row) => row[dictionary]),
      ),
    );
    for (const [index, given] of rows.entries()) {
      const { sequence, timestamp, receivedAt, body, decoded, acknowledged, note, signature } = given;
      // prettier-ignore
      this.#pending.push({
        sequence, timestamp, receivedAt, body, decoded, acknowledged, note, signature,
        template: templates?.[index] ?? 0, host: hosts?.[index] ?? 0, device: devices?.[index] ?? 0, finding: findings?.[index] ?? 0,
      });
    }
    // The last slot waits for the rest of its entries.
    const newest = slotOf(rows.at(-1)?.sequence ?? 0);
    const waiting = this.#pending.findIndex(({ sequence }) => slotOf(sequence) === newest);
    if (waiting > 0) this.#write(this.#pending.splice(0, waiting), true);
  }

  /** `last` is the highest number that has now been handed out. */
  finish(last: number): void {
    this.#write(this.#pending.splice(0), slotOf(last + 1) > slotOf(this.#stored + 1));
    this.#enter(blockOf(last + 1));
    this.#flush();
  }

  #write(rows: Row[], completesSlot: boolean): void {
    if (rows.length === 0) return;
    const log = this.#log;
    const earlier =
      this.#isJoined || !completesSlot
        ? []
        : numbersIn({ low: slotOf(this.#stored + 1) * CHUNK_SLOT, high: this.#stored });
    this.#isJoined = true;
    const fetched = earlier.length > 0 ? log.backend.chunks(earlier).chunks : [];
    // Chunks of large entries gain nothing from being joined, and a damaged one must not fail the write.
    const isShort = fetched.reduce((sum, { size }) => sum + size, 0) < CHUNK_CHARACTERS;
    const before = isShort && unlessDamaged(() => fetched.flatMap((chunk) => unpack(log, chunk).rows()));
    if (before) this.#gone.push(...fetched.map(({ last }) => last));
    const joined = before ? [...before, ...rows] : rows;
    this.#added.push(...packChunks(joined, (chunk) => this.#addToBlock(chunk)));
    if (this.#added.reduce((sum, { bytes }) => sum + bytes.length, 0) >= FLUSH_BYTES) this.#flush();
  }

  #addToBlock(chunk: Chunk): void {
    this.#enter(blockOf(chunk.at(COLUMN.sequence, 0)));
    this.#builder?.add(chunk);
  }

  #flush(): void {
    if (this.#added.length > 0) this.#log.backend.replaceChunks(this.#gone.splice(0), this.#added.splice(0));
  }

  #enter(block: number): void {
    const builder = this.#builder;
    if (builder?.block === block) return;
    if (builder) {
      const earlier = numbersIn({ low: builder.block * BLOCK_SIZE, high: this.#stored });
      for (const chunk of chunksWith(this.#log, earlier)) builder.addStored(chunk);
      builder.save(this.#log);
    }
    this.#builder = block < blockOf(this.#reach + 1) ? new BlockBuilder(block) : undefined;
  }
}
