/*
 * A restore or a failover can lose the last writes, and readers may have seen them. Nobody knows how many there
 * were. So numbering goes on from a number that those writes cannot have reached. No number then names two things,
 * no reader misses what is new, and a position among the unused numbers shows that its reader saw lost writes.
 */

/** The numbers above `after`, up to and including `through`, were left unused. */
export interface UnusedRange {
  after: number;
  through: number;
}

/** Kept with a log, or with its changes, and saved in each commit that hands out numbers. */
export interface Numbering {
  /** When numbers were last handed out, in milliseconds. */
  writtenAt?: number | undefined;
  /** Writes may have been lost since then. The next write leaves numbers unused. */
  mayHaveLostWrites?: boolean | undefined;
  /** Rising. */
  unused?: UnusedRange[] | undefined;
}

/** More than a log can take. At this rate the safe integers last for over 250 years. */
const NUMBERS_A_SECOND = 1_000_000;
/** Covers the largest write, and clocks that differ. */
const MARGIN_SECONDS = 100;
/** Stores before format 3 did not note when they were written. */
const UNKNOWN_AGE_MS = 3_600_000;
/** A clock that stood at 1970 must not use the numbers up. */
const GREATEST_AGE_MS = 5 * 365 * 86_400_000;
const MOST_RANGES = 100;

/**
 * The last number to leave unused. It grows with the time since the last write that survived, so that restoring one
 * backup twice does not hand out the same numbers twice.
 */
export function lastUnsafeNumber({ writtenAt }: Numbering, last: number, now: number): number {
  const ageMs =
    writtenAt === undefined ? UNKNOWN_AGE_MS : Math.min(Math.max(now - writtenAt, 0), GREATEST_AGE_MS);
  return Math.ceil(last / NUMBERS_A_SECOND + ageMs / 1000 + MARGIN_SECONDS) * NUMBERS_A_SECOND;
}

export function withUnused({ writtenAt, unused = [] }: Numbering, range: UnusedRange): Numbering {
  return { writtenAt, unused: [...unused, range].slice(-MOST_RANGES) };
}

/** Where a reader goes back to if its position is one that lost writes had. Otherwise undefined. */
export function resetPosition(
  position: number,
  last: number,
  unused: UnusedRange[] = [],
): number | undefined {
  if (position > last) return last;
  return unused.find(({ after, through }) => after < position && position < through)?.after;
}

/** The same position, moved past unused numbers that it stands before or among. */
export function pastUnused(position: number, unused: UnusedRange[] = []): number {
  return unused.reduce((at, { after, through }) => (after <= at && at < through ? through : at), position);
}

/** The numbers below `first` that a reader at `position` has not reached, up to the next unused ones. */
export function gapAfter(
  position: number,
  first: number,
  unused: UnusedRange[] = [],
): { from: number; to: number } | undefined {
  const from = pastUnused(position, unused) + 1;
  const to = Math.min(first - 1, unused.find(({ after }) => after >= from)?.after ?? Infinity);
  return from <= to ? { from, to } : undefined;
}

/** How many numbers were handed out after `position`. */
export function countAfter(position: number, last: number, unused: UnusedRange[] = []): number {
  const skipped = unused.map(({ after, through }) => Math.max(through - Math.max(after, position), 0));
  return Math.max(last - position - skipped.reduce((sum, count) => sum + count, 0), 0);
}

/** Transaction.lossMark, for a log with this numbering. `newTimeline` is one that it has not been written on yet. */
export function lossMarkOf({ unused, mayHaveLostWrites }: Numbering, newTimeline?: string): string {
  return [unused?.at(-1)?.through, mayHaveLostWrites && 'restored', newTimeline].filter(Boolean).join(' ');
}
