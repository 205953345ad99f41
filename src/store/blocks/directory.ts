import type { LogError } from '../../entry/status.js';
import { decodeFrame, encodeFrame } from '../chunks/encoding.js';
import type { CacheMap } from '../engine/cache.js';
import { damaged, type Log } from '../engine/log.js';
import { ALL_PRESENT, FLAG } from './columns.js';
import { BLOCK_SIZE, blockOf, type Bounds } from './summary.js';

/** The cached header of an indexed block that still has entries. */
export interface Header {
  block: number;
  bounds: Bounds;
  earliest: number;
  latest: number;
  flags: Uint8Array;
  hasDamage: boolean;
  /** Its parts, which never change, and what has been made from them. */
  parts: CacheMap;
}

/** A log's indexed blocks, in order of sequence. */
export interface Directory {
  headers: Header[];
  edits: number;
  open: number;
  /** In the order in which a walk through time meets them. */
  forward?: Header[];
  reverse?: Header[];
}

/** The bounds as a line of JSON, then the flags unless they are all plain. Null for an empty block. */
export function packHeader(bounds: Bounds, flags: Uint8Array): Uint8Array | null {
  if (!flags.some(Boolean)) return null;
  const isPlain = flags.every((flag) => flag === FLAG.present);
  return encodeFrame(
    Buffer.concat([Buffer.from(`${JSON.stringify(bounds)}\n`), ...(isPlain ? [] : [flags])]),
  );
}

export function damagedIndex(log: Log, block: number): LogError {
  return damaged(
    log,
    `the index of entries ${Math.max(block * BLOCK_SIZE, 1)} to ${(block + 1) * BLOCK_SIZE - 1}`,
  );
}

/** The flags of a block whose header is damaged. */
export const UNKNOWN_FLAGS = new Uint8Array(BLOCK_SIZE).fill(FLAG.present | FLAG.damaged);

/** Damaged entries may have any time, so every search by time comes upon their block. */
const ANY_TIME = { earliest: -Infinity, latest: Infinity };

function unpackHeader(block: number, stored: Uint8Array, parts: CacheMap = new Map()): Header {
  const bytes = decodeFrame(stored);
  if (!bytes) return { block, bounds: {}, ...ANY_TIME, flags: UNKNOWN_FLAGS, hasDamage: true, parts };
  const end = bytes.indexOf('\n') + 1;
  const bounds = JSON.parse(bytes.toString('utf8', 0, end)) as Bounds;
  const [earliest = 0, latest = 0] = bounds.timestamp ?? [];
  const flags = end < bytes.length ? new Uint8Array(bytes.subarray(end)) : ALL_PRESENT;
  const hasDamage = flags !== ALL_PRESENT && flags.some((flag) => flag & FLAG.damaged);
  return { block, bounds, earliest, latest, flags, hasDamage, parts, ...(hasDamage && ANY_TIME) };
}

/** Fetches only the headers that are new or have changed since the last call. */
export function directoryOf(log: Log): Directory {
  const { backend, cached, first, last } = log;
  const { edits } = log.counters;
  const open = blockOf(last + 1);
  const previous = cached.get('directory') as Directory | undefined;
  if (previous?.edits === edits && previous.open === open) return previous;
  // A snapshot may be older than the one before it.
  const known = previous && previous.edits <= edits ? previous : undefined;
  const before = new Map(previous?.headers.map((header) => [header.block, header]));
  const byBlock = new Map(known && before);
  for (const [block, stored] of backend.headers(known?.open ?? 0, open, known?.edits ?? edits)) {
    if (stored) byBlock.set(block, unpackHeader(block, stored, before.get(block)?.parts));
    else byBlock.delete(block);
  }
  const headers = [...byBlock.values()].filter(({ block }) => block >= blockOf(first) && block < open);
  const directory = { headers: headers.sort((a, b) => a.block - b.block), edits, open };
  cached.set('directory', directory);
  return directory;
}

export function timelineOf(log: Log, direction: 'forward' | 'reverse'): Header[] {
  const directory = directoryOf(log);
  return (directory[direction] ??= directory.headers.toSorted((a, b) =>
    direction === 'forward' ? a.earliest - b.earliest : b.latest - a.latest,
  ));
}

/** The index of the first header of this block or a later one. */
export function placeOf(headers: Header[], block: number): number {
  let [low, high] = [0, headers.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((headers[middle]?.block ?? 0) < block) low = middle + 1;
    else high = middle;
  }
  return low;
}
