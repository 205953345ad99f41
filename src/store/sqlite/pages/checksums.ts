import { fdatasyncSync, fstatSync, ftruncateSync, writeSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { readAt } from './wal.js';

/*
 * SQLite has no checksums in its data file, and its checksum VFS needs native code that the drivers lack. So the
 * file ends with a trailer, behind the last page, where SQLite does not look: a CRC-32 of each page, and a footer.
 * It holds for every page that is not in the write-ahead log. Being in the file, it goes along with every copy.
 */

const MAGIC = 'errlsums';
/** Offsets in the footer. `check` is the CRC-32 of the trailer up to there. */
const FOOTER = { pageSize: 8, pageCount: 12, needsWal: 16, counter: 20, check: 24, end: 28 };
const DEFAULT_PAGE_SIZE = 4096;
/** SQLite locks the bytes here, and never uses their page. */
const LOCK_OFFSET = 2 ** 30;
const CRC_POLYNOMIAL = 0xedb88320;

export interface Trailer {
  pageSize: number;
  /** Four bytes for each page. */
  sums: Buffer;
  /** Set while a service writes. If the write-ahead log is then missing, another program has moved it into the file. */
  needsWal: boolean;
}

/** SQLite raises it whenever it writes the first page, and keeps a second copy. Undefined if the two differ. */
function changeCounterOf(descriptor: number): Buffer | undefined {
  const counter = readAt(descriptor, 24, 4);
  return counter.equals(readAt(descriptor, 92, 4)) ? counter : undefined;
}

/** Undefined if the file has none, or a damaged one. `isNewer` says that the first page was written after it. */
export function readTrailer(descriptor: number): (Trailer & { isNewer: boolean }) | undefined {
  const { size } = fstatSync(descriptor);
  const footer = readAt(descriptor, Math.max(size - FOOTER.end, 0), FOOTER.end);
  if (footer.length < FOOTER.end || footer.toString('latin1', 0, MAGIC.length) !== MAGIC) return undefined;
  const [pageSize, count] = [footer.readUInt32BE(FOOTER.pageSize), footer.readUInt32BE(FOOTER.pageCount)];
  if (size !== count * (pageSize + 4) + FOOTER.end) return undefined;
  const sums = readAt(descriptor, count * pageSize, count * 4);
  if (crc32(footer.subarray(0, FOOTER.check), crc32(sums)) !== footer.readUInt32BE(FOOTER.check))
    return undefined;
  const isNewer =
    changeCounterOf(descriptor)?.equals(footer.subarray(FOOTER.counter, FOOTER.check)) === false;
  return { pageSize, sums, needsWal: footer.readUInt32BE(FOOTER.needsWal) === 1, isNewer };
}

/** The write-ahead log must have been moved into the file. If the disk is full, the file is left with no trailer. */
export function writeTrailer(descriptor: number, { pageSize, sums, needsWal }: Trailer): void {
  const start = (sums.length / 4) * pageSize;
  const footer = Buffer.alloc(FOOTER.end, MAGIC);
  footer.writeUInt32BE(pageSize, FOOTER.pageSize);
  footer.writeUInt32BE(sums.length / 4, FOOTER.pageCount);
  footer.writeUInt32BE(Number(needsWal), FOOTER.needsWal);
  readAt(descriptor, 24, 4).copy(footer, FOOTER.counter);
  footer.writeUInt32BE(crc32(footer.subarray(0, FOOTER.check), crc32(sums)), FOOTER.check);
  const trailer = Buffer.concat([sums, footer]);
  let written = 0;
  try {
    written = writeSync(descriptor, trailer, 0, trailer.length, start);
  } catch {
    // The checksums stay in memory, and the next checkpoint tries again.
  }
  ftruncateSync(descriptor, written === trailer.length ? start + written : start);
  // An older trailer must not come back after a power cut.
  fdatasyncSync(descriptor);
}

/** As the file's header states it. */
export function pageSizeOf(descriptor: number): number {
  const field = readAt(descriptor, 16, 2);
  const stated = field.length < 2 ? 0 : field.readUInt16BE();
  if (stated === 1) return 65_536;
  return stated >= 512 && (stated & (stated - 1)) === 0 ? stated : DEFAULT_PAGE_SIZE;
}

export function isLockPage(page: number, pageSize: number): boolean {
  return (page - 1) * pageSize === LOCK_OFFSET;
}

/** Pages are numbered from 1. What the file lacks, or the disk cannot read, is given as zeros. */
export function readPage(descriptor: number, page: number, pageSize: number): Buffer {
  try {
    const bytes = readAt(descriptor, (page - 1) * pageSize, isLockPage(page, pageSize) ? 0 : pageSize);
    return bytes.length === pageSize ? bytes : Buffer.concat([bytes], pageSize);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EIO') throw error;
    return Buffer.alloc(pageSize);
  }
}

/** `known`, with the checksums of the further pages up to `count` as the file has them now. */
export function extendSums(descriptor: number, pageSize: number, known: Buffer, count: number): Buffer {
  const sums = Buffer.concat([known], count * 4);
  for (let page = known.length / 4 + 1; page <= count; page++)
    sums.writeUInt32BE(crc32(readPage(descriptor, page, pageSize)), (page - 1) * 4);
  return sums;
}

/** A CRC is linear, so the difference between two of them names the bit, if only one has changed. */
function withBitRestored(page: Buffer, expected: number): Buffer | undefined {
  const difference = (crc32(page) ^ expected) | 0;
  for (let bit = page.length * 8 - 1, effect = 1; bit >= 0; bit--) {
    effect = (effect >>> 1) ^ (effect & 1 ? CRC_POLYNOMIAL : 0);
    if (effect !== difference) continue;
    const restored = Buffer.from(page);
    restored[bit >> 3] = (restored[bit >> 3] ?? 0) ^ (1 << (bit & 7));
    return restored;
  }
  return undefined;
}

/** The space between a b-tree page's cell pointers and its cells is unused, and often was all zeros. */
function withGapCleared(page: Buffer, number: number, expected: number): Buffer | undefined {
  const header = number === 1 ? 100 : 0;
  const isLeaf = (page[header] ?? 0) & 8;
  const start = header + (isLeaf ? 8 : 12) + 2 * page.readUInt16BE(header + 3);
  const end = page.readUInt16BE(header + 5);
  const cleared = start < end && end <= page.length ? Buffer.from(page).fill(0, start, end) : undefined;
  return cleared && crc32(cleared) === expected ? cleared : undefined;
}

/** What a page that fails its checksum was, if the checksum shows that. */
export function restorePage(page: Buffer, number: number, expected: number): Buffer | undefined {
  return withGapCleared(page, number, expected) ?? withBitRestored(page, expected);
}
