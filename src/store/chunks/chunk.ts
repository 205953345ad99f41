import { viewOf } from '../../entry/json-bytes.js';
import { bufferOf, decodeFrame, encodeFrame, NUMBER_BYTES, readColumn, writeColumn } from './encoding.js';
import { areAlike, DumpPacker, unpackDumps } from './hex-dumps.js';

/*
 * A chunk is consecutive entries that are compressed, checked and rewritten together. Its bytes are the length of
 * the first frame, that frame (a column for each number, then the texts), and a frame with the hex dumps.
 */

/** A chunk stays within one such slot of sequence numbers. Longer ones are smaller, but slower to look one entry up in. */
export const CHUNK_SLOT = 64;
/** A chunk ends with the entry that takes its texts past this many characters. */
export const CHUNK_CHARACTERS = 128 * 1024;

/** An entry in a chunk. Its shared fields are ids, and its texts are JSON as in a PackedRow. */
export interface Row {
  sequence: number;
  timestamp: number;
  receivedAt: number;
  template: number;
  host: number;
  device: number;
  finding: number;
  body: string;
  decoded: string | undefined;
  acknowledged: boolean | undefined;
  note: string | undefined;
  signature: string | undefined;
}

export interface StoredChunk {
  first: number;
  last: number;
  count: number;
  /** About what it takes once unpacked. */
  size: number;
  bytes: Uint8Array;
}

/** In stored order. From `body` on they are lengths in bytes: the body whole, as kept, and its dumps. */
export const COLUMN = {
  sequence: 0,
  timestamp: 1,
  receivedAt: 2,
  template: 3,
  host: 4,
  device: 5,
  finding: 6,
  acknowledged: 7,
  body: 8,
  packedBody: 9,
  words: 10,
  decoded: 11,
  note: 12,
  signature: 13,
} as const;

const COLUMNS = Object.keys(COLUMN).length;
export const ACKNOWLEDGEMENTS = [undefined, false, true];

export function charactersOf({ body, decoded = '', note = '', signature = '' }: Row): number {
  return body.length + decoded.length + note.length + signature.length;
}

/** Room for a usual chunk, kept between calls. */
const SCRATCH = Buffer.allocUnsafeSlow(512 * 1024);

/** Called with each chunk as it is packed. The chunk's buffer is reused, so it must not be kept. */
type Observer = (chunk: Chunk) => void;

/** Takes rows of one slot, in rising order. */
export function packChunk(rows: Row[], observe?: Observer): StoredChunk {
  const count = rows.length;
  const size = rows.reduce((sum, row) => sum + charactersOf(row), 0);
  const numbersRoom = 1 + count * COLUMNS * NUMBER_BYTES;
  const room = numbersRoom + size * 4 + 64;
  const scratch = room <= SCRATCH.length ? SCRATCH : Buffer.allocUnsafeSlow(room);
  const packer = new DumpPacker(scratch.subarray(numbersRoom), scratch.subarray(numbersRoom + size * 3));
  const numbers = new Float64Array(count * COLUMNS);
  for (const [index, row] of rows.entries()) {
    const { textEnd, wordsEnd } = packer;
    // prettier-ignore
    const values = [
      row.sequence, row.timestamp, row.receivedAt, row.template, row.host, row.device, row.finding,
      ACKNOWLEDGEMENTS.indexOf(row.acknowledged), packer.add(row.body), packer.textEnd - textEnd, packer.wordsEnd - wordsEnd,
      packer.addPlain(row.decoded), packer.addPlain(row.note), packer.addPlain(row.signature),
    ];
    for (let column = 0; column < COLUMNS; column++) numbers[column * count + index] = values[column] ?? 0;
  }
  scratch[0] = count;
  let end = 1;
  for (let column = 0; column < COLUMNS; column++)
    end = writeColumn(
      scratch,
      end,
      numbers.subarray(column * count, (column + 1) * count),
      column <= COLUMN.receivedAt,
    );
  scratch.copyWithin(end, numbersRoom, numbersRoom + packer.textEnd);

  const plain = scratch.subarray(0, end + packer.textEnd);
  const { packedWords } = packer;
  observe?.(new Chunk(plain, packedWords));
  const main = encodeFrame(plain);
  const bytes = Buffer.concat([Buffer.allocUnsafe(4), main, encodeFrame(packedWords, areAlike(packedWords))]);
  bytes.writeUInt32LE(main.length);
  return { first: rows[0]?.sequence ?? 0, last: rows.at(-1)?.sequence ?? 0, count, size, bytes };
}

/** Given a chunk's packed text and dumps, returns false if none of its entries can match. */
export type ChunkFilter = (text: Buffer, words: Buffer) => boolean;

/** A chunk that has been inflated. Its entries are named by their index in it. */
export class Chunk {
  readonly count: number;
  readonly #numbers: Float64Array;
  readonly #text: Buffer;
  readonly #textView: DataView;
  readonly #words: DataView;

  constructor(main: Buffer, words: Buffer) {
    const count = (this.count = main[0] ?? 0);
    // Two more columns say where each entry's text and dumps start.
    const numbers = (this.#numbers = new Float64Array(count * (COLUMNS + 2)));
    let textAt = 1;
    for (let column = 0; column < COLUMNS; column++)
      textAt = readColumn(main, textAt, numbers, column * count, count, column <= COLUMN.receivedAt);
    for (let index = 0, wordsAt = 0; index < count; index++) {
      numbers[COLUMNS * count + index] = textAt;
      numbers[(COLUMNS + 1) * count + index] = wordsAt;
      textAt += this.at(COLUMN.packedBody, index) + this.tailLength(index);
      wordsAt += this.at(COLUMN.words, index);
    }
    this.#text = main;
    this.#textView = viewOf(main);
    this.#words = viewOf(words);
  }

  /** Undefined if it is damaged, or is not the chunk that its row says. Null if the filter rejects it. */
  static unpack(
    { first, last, count, bytes }: StoredChunk,
    chunkFilter?: ChunkFilter,
  ): Chunk | undefined | null {
    const end = bytes.length < 4 ? 0 : 4 + bufferOf(bytes).readUInt32LE();
    const [main, words] = [decodeFrame(bytes.subarray(4, end)), decodeFrame(bytes.subarray(end))];
    if (main && words && chunkFilter?.(main, words) === false) return null;
    const chunk = main && words && new Chunk(main, words);
    const fits =
      chunk?.count === count &&
      chunk.at(COLUMN.sequence, 0) === first &&
      chunk.at(COLUMN.sequence, count - 1) === last;
    return fits ? chunk : undefined;
  }

  at(column: number, index: number): number {
    return this.#numbers[column * this.count + index] ?? 0;
  }

  /** -1 if the entry is not here. */
  indexOf(sequence: number): number {
    // Only a chunk that has lost entries needs more than one look.
    let index = Math.min(sequence - this.at(COLUMN.sequence, 0), this.count - 1);
    while (index >= 0 && this.at(COLUMN.sequence, index) > sequence) index--;
    return index >= 0 && this.at(COLUMN.sequence, index) === sequence ? index : -1;
  }

  /** Every entry's texts, with the dumps of its body taken out. */
  get packedText(): Buffer {
    return this.#text;
  }

  textStart(index: number): number {
    return this.at(COLUMNS, index) | 0;
  }

  /** The bytes of `decoded`, the note and the signature together. */
  tailLength(index: number): number {
    return this.at(COLUMN.decoded, index) + this.at(COLUMN.note, index) + this.at(COLUMN.signature, index);
  }

  /** Returns where it ends. */
  writeBody(index: number, out: DataView, at: number): number {
    const start = this.textStart(index);
    const end = (start + this.at(COLUMN.packedBody, index)) | 0;
    return unpackDumps(this.#textView, start, end, this.#words, this.at(COLUMNS + 1, index) | 0, out, at);
  }

  /** One of the texts that follow the body, or undefined if the entry has none. */
  tail(column: number, index: number): Buffer | undefined {
    const length = this.at(column, index);
    if (length === 0) return undefined;
    let start = this.textStart(index) + this.at(COLUMN.packedBody, index);
    for (let before: number = COLUMN.decoded; before < column; before++) start += this.at(before, index);
    return this.#text.subarray(start, start + length);
  }

  rows(): Row[] {
    return Array.from({ length: this.count }, (_, index) => {
      const body = Buffer.allocUnsafe(this.at(COLUMN.body, index));
      this.writeBody(index, viewOf(body), 0);
      return {
        sequence: this.at(COLUMN.sequence, index),
        timestamp: this.at(COLUMN.timestamp, index),
        receivedAt: this.at(COLUMN.receivedAt, index),
        template: this.at(COLUMN.template, index),
        host: this.at(COLUMN.host, index),
        device: this.at(COLUMN.device, index),
        finding: this.at(COLUMN.finding, index),
        body: body.toString(),
        decoded: this.tail(COLUMN.decoded, index)?.toString(),
        acknowledged: ACKNOWLEDGEMENTS[this.at(COLUMN.acknowledged, index)],
        note: this.tail(COLUMN.note, index)?.toString(),
        signature: this.tail(COLUMN.signature, index)?.toString(),
      };
    });
  }
}

/** Packs rows, which rise, into as few chunks as the two limits allow. */
export function packChunks(rows: Row[], observe?: Observer): StoredChunk[] {
  const chunks: StoredChunk[] = [];
  let [start, characters] = [0, 0];
  for (const [index, row] of rows.entries()) {
    characters += charactersOf(row);
    const next = rows[index + 1];
    if (next && slotOf(next.sequence) === slotOf(row.sequence) && characters < CHUNK_CHARACTERS) continue;
    chunks.push(packChunk(rows.slice(start, index + 1), observe));
    [start, characters] = [index + 1, 0];
  }
  return chunks;
}

export function slotOf(sequence: number): number {
  return Math.floor(sequence / CHUNK_SLOT);
}
