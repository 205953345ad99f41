import { LogError } from '../../entry/status.js';
import { DISK_FULL } from './connection.js';
import type { WritingConnection } from './pages/writing-connection.js';
import { hasRoom, Reserve } from './reserve.js';

/** Decides what the writer may do while the disk is full, and notices when there is room again. */
export class DiskSpace {
  isFull = false;
  readonly #connection: WritingConnection;
  readonly #folder: string;
  readonly #reserve: Reserve;
  #isLent = false;

  constructor(connection: WritingConnection, folder: string) {
    this.#connection = connection;
    this.#folder = folder;
    this.#reserve = new Reserve(folder);
    this.check();
  }

  check(): void {
    this.isFull = !this.#fillReserve() || !hasRoom(this.#folder);
  }

  /** Throws unless new entries of this size may be written. */
  requireRoom(bytes: number): void {
    if (this.isFull) this.check();
    else this.isFull = !this.#fillReserve();
    if (this.isFull || !this.#reserve.mayFit(bytes)) throw new LogError('ENOSPC', DISK_FULL);
  }

  /** To be called after the disk refused a write. The write-ahead log's space is needed for the changes that free some. */
  recover(): void {
    this.isFull = true;
    if (!this.#emptyWal()) this.lend(true);
    this.reclaim();
  }

  /** While the disk is full, makes room for a change other than new entries. `reclaim` must follow. */
  lend(isRemoval: boolean): void {
    if (!this.isFull) return;
    this.#isLent = true;
    if (isRemoval) this.#reserve.release();
    else this.#reserve.releaseSome();
  }

  reclaim(): void {
    if (!this.#isLent) return;
    this.#isLent = false;
    this.#emptyWal();
    this.#fillReserve();
  }

  #emptyWal(): boolean {
    try {
      return this.#connection.checkpoint();
    } catch {
      // The data file cannot grow. The commits stay in the log until it can, or until enough has been removed.
      return false;
    }
  }

  #fillReserve(): boolean {
    const pragma = (name: string): number => Number(this.#connection.value(`PRAGMA ${name}`));
    return this.#reserve.fill(pragma('page_count') * pragma('page_size'));
  }
}
