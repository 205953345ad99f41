import { randomBytes } from 'node:crypto';
import { appendFileSync, rmSync, statfsSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';

const KB = 1024;
/** The reserve is as large as the database, which bounds what a change can write, within these limits. */
const SIZE = { least: 512 * KB, most: 12 * KB * KB, step: 256 * KB };
/** A write this large is refused beforehand if it may not fit both in the write-ahead log and in the data file. */
const LARGE_WRITE_BYTES = KB * KB;

let filler: Buffer | undefined;

/** False if the disk has no room for it. Zeros would take none on a file system that compresses. */
function appendStep(file: string): boolean {
  try {
    appendFileSync(file, (filler ??= randomBytes(SIZE.step)), { mode: 0o600 });
    return true;
  } catch (error) {
    if (['ENOSPC', 'EDQUOT', 'EFBIG'].includes((error as NodeJS.ErrnoException).code ?? '')) return false;
    throw error;
  }
}

/** Tries a real write, since free space as the system reports it knows nothing of quotas. */
export function hasRoom(folder: string): boolean {
  const file = join(folder, 'errlogd.probe');
  try {
    return appendStep(file);
  } finally {
    rmSync(file, { force: true });
  }
}

/**
 * A file that holds space back. Removing entries has to write before it frees anything, and so does starting. When
 * the disk is full they use this space, and new entries never do.
 */
export class Reserve {
  readonly #folder: string;
  readonly #file: string;
  #size: number;

  constructor(folder: string) {
    this.#folder = folder;
    this.#file = join(folder, 'errlogd.reserve');
    this.#size = statSync(this.#file, { throwIfNoEntry: false })?.size ?? 0;
  }

  /** Takes as much of its size as the disk has. True if that is all of it. */
  fill(databaseBytes: number): boolean {
    while (this.#size < Math.min(SIZE.least + databaseBytes, SIZE.most)) {
      const hasGrown = appendStep(this.#file);
      this.#size = statSync(this.#file, { throwIfNoEntry: false })?.size ?? 0;
      if (!hasGrown) return false;
    }
    return true;
  }

  /** Gives the disk what the reserve holds above `keptBytes`. */
  release(keptBytes = 0): void {
    if (this.#size > keptBytes) truncateSync(this.#file, (this.#size = keptBytes));
  }

  /** Gives the disk half of the least size, for a change that frees nothing. The rest stays for those that do. */
  releaseSome(): void {
    this.release(Math.max(this.#size - SIZE.step, SIZE.step));
  }

  mayFit(bytes: number): boolean {
    if (bytes < LARGE_WRITE_BYTES) return true;
    const { bavail, bsize } = statfsSync(this.#folder);
    return bavail * bsize > bytes * 2;
  }
}
