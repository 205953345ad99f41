import { closeSync, existsSync, openSync, readSync } from 'node:fs';

/* Reads SQLite's write-ahead log, as https://sqlite.org/fileformat2.html#the_write_ahead_log describes it. */

const HEADER_BYTES = 32;
const FRAME_HEADER_BYTES = 24;

/** Shorter than `length` where the file ends. */
export function readAt(descriptor: number, position: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  return bytes.subarray(0, readSync(descriptor, bytes, 0, length, position));
}

export interface Frame {
  page: number;
  /** In the last frame of a commit, the number of pages that the database then has. Otherwise 0. */
  pageCount: number;
}

/** The commits that SQLite recovers from a write-ahead log. */
export interface Commits {
  /** The newest frame of each page that they changed. */
  frames: Map<number, number>;
  pageCount: number | undefined;
  /** How many commits lie behind a damaged frame. SQLite would drop them without a word. */
  unreadable: number;
}

/** One generation of a write-ahead log. SQLite starts another, with a new salt, after a complete checkpoint. */
export class Wal {
  /** Empty if there is no log, or an empty one. */
  readonly salt: string;
  readonly #descriptor: number | undefined;
  readonly #header: Buffer;
  readonly #pageSize: number;

  constructor(dataFile: string, pageSize: number) {
    const file = `${dataFile}-wal`;
    this.#descriptor = existsSync(file) ? openSync(file, 'r') : undefined;
    this.#pageSize = pageSize;
    this.#header = this.#read(0, HEADER_BYTES);
    this.salt = this.#header.toString('hex', 16, 24);
  }

  /** Undefined beyond the frames of this generation. They are numbered from 0. */
  frame(index: number): Frame | undefined {
    const header = this.#read(this.#startOf(index), FRAME_HEADER_BYTES);
    if (header.length < FRAME_HEADER_BYTES || header.toString('hex', 8, 16) !== this.salt) return undefined;
    return { page: header.readUInt32BE(0), pageCount: header.readUInt32BE(4) };
  }

  pageIn(index: number): Buffer {
    return this.#read(this.#startOf(index) + FRAME_HEADER_BYTES, this.#pageSize);
  }

  hasCommitFrom(start: number): boolean {
    for (let index = start, frame; (frame = this.frame(index)); index++) if (frame.pageCount > 0) return true;
    return false;
  }

  /** Checks every frame against the log's own checksums. */
  commits(): Commits {
    const commits: Commits = { frames: new Map(), pageCount: undefined, unreadable: 0 };
    if (this.#header.length < HEADER_BYTES) return commits;
    const length = FRAME_HEADER_BYTES + this.#pageSize;
    let previous = this.#header.subarray(24);
    let isBroken = !this.#checksum(Buffer.alloc(8), this.#header.subarray(0, 24)).equals(previous);
    // With a damaged header, the first frame says which generation is the current one.
    const salt = isBroken ? this.#read(HEADER_BYTES + 8, 8).toString('hex') : this.salt;
    const pending = new Map<number, number>();
    let behindBreak = 0;
    for (
      let index = 0, frame;
      (frame = this.#read(this.#startOf(index), length)).length === length;
      index++
    ) {
      const stored = frame.subarray(16, FRAME_HEADER_BYTES);
      const isValid =
        frame.toString('hex', 8, 16) === salt &&
        this.#checksum(previous, frame.subarray(0, 8), frame.subarray(FRAME_HEADER_BYTES)).equals(stored);
      const pageCount = frame.readUInt32BE(4);
      previous = stored;
      if (!isValid) isBroken = true;
      else if (isBroken) behindBreak += Number(pageCount > 0);
      else pending.set(frame.readUInt32BE(0), index);
      if (isBroken || pageCount === 0) continue;
      for (const [page, newest] of pending) commits.frames.set(page, newest);
      pending.clear();
      commits.pageCount = pageCount;
    }
    // A crash can tear the last commit, which was never confirmed. Each earlier one was synced before the next began.
    commits.unreadable = behindBreak > 1 ? behindBreak : 0;
    return commits;
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
  }

  #checksum(start: Buffer, ...pieces: Buffer[]): Buffer {
    const isLittleEndian = ((this.#header[3] ?? 0) & 1) === 0;
    let [a, b] = [start.readInt32BE(0), start.readInt32BE(4)];
    for (const piece of pieces) {
      const words = new DataView(piece.buffer, piece.byteOffset, piece.length);
      for (let at = 0; at < piece.length; at += 8) {
        a = (a + words.getInt32(at, isLittleEndian) + b) | 0;
        b = (b + words.getInt32(at + 4, isLittleEndian) + a) | 0;
      }
    }
    const sum = Buffer.allocUnsafe(8);
    sum.writeInt32BE(a, 0);
    sum.writeInt32BE(b, 4);
    return sum;
  }

  #startOf(index: number): number {
    return HEADER_BYTES + index * (FRAME_HEADER_BYTES + this.#pageSize);
  }

  #read(position: number, length: number): Buffer {
    return this.#descriptor === undefined ? Buffer.alloc(0) : readAt(this.#descriptor, position, length);
  }
}
