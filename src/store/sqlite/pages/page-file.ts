import { fstatSync, writeSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { isLockPage, pageSizeOf, readPage, readTrailer, restorePage, type Trailer } from './checksums.js';
import { Wal, type Commits } from './wal.js';

export interface Page {
  /** As they were written, unless the state is `damaged`. */
  bytes: Buffer;
  /** A `restorable` page is wrong on disk, but its checksum shows what it was. */
  state: 'sound' | 'restorable' | 'damaged';
}

/** A database's pages, read without SQLite and checked. Those in the write-ahead log take the place of the file's. */
export class PageFile {
  readonly pageSize: number;
  readonly pageCount: number;
  /** Undefined if the file has no checksums that hold. Every page then counts as sound. */
  readonly trailer: Trailer | undefined;
  readonly commits: Commits;
  readonly #descriptor: number;
  readonly #wal: Wal;

  /** `known` is for the writer, whose checksums are newer than the file's and whose log is all in the file. */
  constructor(file: string, descriptor: number, known?: Trailer) {
    const stored = known ? undefined : readTrailer(descriptor);
    const trailer = known ?? stored;
    this.#descriptor = descriptor;
    this.pageSize = trailer?.pageSize ?? pageSizeOf(descriptor);
    this.#wal = new Wal(file, this.pageSize);
    this.commits = known ? { frames: new Map(), pageCount: undefined, unreadable: 0 } : this.#wal.commits();
    const { frames } = this.commits;
    // Either means that another program has written the file through SQLite, so that the checksums are out of date.
    const isStale = stored && ((stored.needsWal && frames.size === 0) || (stored.isNewer && !frames.has(1)));
    this.trailer = isStale ? undefined : trailer;
    const inFile = this.trailer ? this.trailer.sums.length / 4 : fstatSync(descriptor).size / this.pageSize;
    this.pageCount = this.commits.pageCount ?? Math.floor(inFile);
  }

  read(number: number): Page {
    const frame = this.commits.frames.get(number);
    if (frame !== undefined) return { bytes: this.#wal.pageIn(frame), state: 'sound' };
    const bytes = readPage(this.#descriptor, number, this.pageSize);
    const sums = this.trailer?.sums;
    const expected = sums && number * 4 <= sums.length ? sums.readUInt32BE((number - 1) * 4) : undefined;
    if (expected === undefined || crc32(bytes) === expected) return { bytes, state: 'sound' };
    const restored = restorePage(bytes, number, expected);
    return restored ? { bytes: restored, state: 'restorable' } : { bytes, state: 'damaged' };
  }

  /** The pages from `first` to `last` that are wrong on disk. */
  check(first = 1, last = this.pageCount): Map<number, Page['state']> {
    const wrong = new Map<number, Page['state']>();
    for (let number = first; this.trailer && number <= Math.min(last, this.pageCount); number++) {
      const { state } = this.read(number);
      if (state !== 'sound') wrong.set(number, state);
    }
    return wrong;
  }

  /** Overwrites the start of a page in the data file. */
  write(number: number, bytes: Uint8Array): void {
    writeSync(this.#descriptor, bytes, 0, bytes.length, (number - 1) * this.pageSize);
  }

  /** The b-tree pages under a page, by the pointer map that a file with auto_vacuum has. */
  childrenOf(parent: number): number[] {
    const children: number[] = [];
    const first = this.read(1);
    if (first.state === 'damaged' || first.bytes.readUInt32BE(52) === 0) return children;
    const perMap = Math.floor(this.pageSize / 5);
    for (let start = 2; start <= this.pageCount; start += perMap + 1) {
      const map = isLockPage(start, this.pageSize) ? start + 1 : start;
      const { bytes, state } = this.read(map);
      const last = state === 'damaged' ? 0 : Math.min(start + perMap, this.pageCount);
      for (let page = map + 1, at = 0; page <= last; page++, at += 5)
        if (bytes[at] === 5 && bytes.readUInt32BE(at + 1) === parent) children.push(page);
    }
    return children;
  }

  /** Leaves the data file's descriptor open. */
  close(): void {
    this.#wal.close();
  }
}
