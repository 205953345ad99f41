import { crc32 } from 'node:zlib';
import { Connection } from '../connection.js';
import { extendSums, writeTrailer, type Trailer } from './checksums.js';
import { PageFile } from './page-file.js';
import { Wal } from './wal.js';

/** The length of the write-ahead log at which it is moved into the data file. */
const CHECKPOINT_FRAMES = 1536;

/**
 * The one connection that writes. SQLite changes the data file only in a checkpoint, so this connection makes the
 * checkpoints itself, and then updates the pages' checksums. It takes them from the write-ahead log: taken from the
 * file, they would cover up any damage there.
 */
export class WritingConnection extends Connection {
  readonly #file: string;
  readonly #descriptor: number;
  #pageSize = 0;
  /** Undefined until they have been made from the file as it is. */
  #trailer: Trailer | undefined;
  /** The part of the write-ahead log that the checksums include. */
  #included = { salt: '', frames: 0 };
  /** The salt of the write-ahead log, while it has commits that they do not include. */
  #pending: string | undefined;

  constructor(file: string, descriptor: number) {
    super(file, 'write');
    this.#file = file;
    this.#descriptor = descriptor;
  }

  /** Must come before the first change, with the file in WAL mode. A file without checksums is given them. */
  keepChecksums(): void {
    this.database.exec('PRAGMA wal_autocheckpoint = 0');
    const pages = new PageFile(this.#file, this.#descriptor);
    pages.close();
    this.#pageSize = pages.pageSize;
    this.#trailer = pages.trailer;
    this.#withWal((wal) => this.#notice(wal));
    // Frames that an earlier connection has moved would otherwise be written over before they are included.
    if (!this.#trailer || this.#pending !== undefined) this.#tryCheckpoint();
  }

  override commit(): void {
    super.commit();
    const isLong = this.#withWal((wal) => {
      this.#notice(wal);
      return wal.frame(CHECKPOINT_FRAMES - 1) !== undefined;
    });
    if (this.#pending !== undefined && (isLong || !this.#trailer?.needsWal)) this.#tryCheckpoint();
  }

  /**
   * Moves the write-ahead log into the file, and empties it. False if a reader is in the way. It must come before
   * `close`: the driver cannot finalise statements, so SQLite keeps a closed connection until they are collected.
   */
  checkpoint(): boolean {
    if (!this.#moveWal('FULL', false)) return false;
    this.database.exec('PRAGMA wal_checkpoint(TRUNCATE)');
    return true;
  }

  /** Gives `use` the file's pages, with checksums that are up to date. It is skipped if they cannot be just now. */
  withPages<Result>(use: (pages: PageFile) => Result): Result | undefined {
    this.#withWal((wal) => this.#notice(wal));
    if (this.#pending !== undefined || !this.#trailer) this.#tryCheckpoint();
    const trailer = this.#pending === undefined ? this.#trailer : undefined;
    const pages = new PageFile(this.#file, this.#descriptor, trailer);
    try {
      return pages.trailer && this.#trailer ? use(pages) : undefined;
    } finally {
      pages.close();
    }
  }

  /** Makes every connection read its cached pages again, as any commit does. */
  dropPageCaches(): void {
    this.database.exec('PRAGMA shrink_memory');
    const version = Number(this.value('PRAGMA user_version'));
    this.transaction('write', () => this.database.exec(`PRAGMA user_version = ${version}`));
  }

  #notice(wal: Wal): void {
    if (this.#pending === undefined) {
      if (wal.hasCommitFrom(this.#includedOf(wal))) this.#pending = wal.salt;
    } else if (this.#pending !== wal.salt) {
      // Another program has made a checkpoint, and the frames that it moved are gone.
      this.#trailer = undefined;
      this.#pending = wal.salt;
    }
  }

  #includedOf(wal: Wal): number {
    return wal.salt === this.#included.salt ? this.#included.frames : 0;
  }

  #tryCheckpoint(): void {
    try {
      this.#moveWal('PASSIVE', this.#pending !== undefined);
    } catch {
      // As with SQLite's own checkpoints: the commits are safe in the log, and the next one tries again.
    }
  }

  #moveWal(mode: 'PASSIVE' | 'FULL', needsWal: boolean): boolean {
    const [[isBusy, frames, moved] = [1, 0, 0]] = this.rows<[number, number, number]>(
      `PRAGMA wal_checkpoint(${mode})`,
    );
    if (isBusy || moved < frames) return false;
    this.#withWal((wal) => {
      this.#notice(wal);
      this.#trailer = { pageSize: this.#pageSize, sums: this.#sumsAfter(wal, frames), needsWal };
      this.#included = { salt: wal.salt, frames };
      this.#pending = undefined;
      writeTrailer(this.#descriptor, this.#trailer);
    });
    return true;
  }

  #sumsAfter(wal: Wal, frames: number): Buffer {
    const count = Number(this.value('PRAGMA page_count'));
    const sums = extendSums(this.#descriptor, this.#pageSize, this.#trailer?.sums ?? Buffer.alloc(0), count);
    const newest = new Map<number, number>();
    for (let index = this.#includedOf(wal); index < frames; index++)
      newest.set(wal.frame(index)?.page ?? 0, index);
    for (const [page, index] of newest)
      if (page >= 1 && page <= count) sums.writeUInt32BE(crc32(wal.pageIn(index)), (page - 1) * 4);
    return sums;
  }

  #withWal<Result>(use: (wal: Wal) => Result): Result {
    const wal = new Wal(this.#file, this.#pageSize);
    try {
      return use(wal);
    } finally {
      wal.close();
    }
  }
}
