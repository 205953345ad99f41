import { PATH_ENDING } from '../rules/built-in.js';
import { groupBy } from '../tables/counts.js';
import { compareMoments, ENDINGS, OCCURRENCES, RESTART } from '../tables/incidents.js';
import type { Ending, Moment, Occurrence, SeriesRow } from '../tables/incidents.js';
import type { Db } from '../tables/table.js';

/** Loads the occurrences and endings around the changes to many series at once. */

/** A change at one moment of a series: an occurrence to add, or else a reason to look at that place again. */
export interface SeriesChange extends Moment {
  added?: Occurrence;
}

/** What is still to be done for one series. */
export interface SeriesWork {
  series: SeriesRow;
  /** In order of time, and never empty. */
  changes: SeriesChange[];
  /** How many stored occurrences to load. It grows while the changes lie close together, and is 0 for a new series. */
  size: number;
}

/** A part of one series, from just before its first change. */
export interface Window {
  work: SeriesWork;
  /** The stored occurrences at its edges. Their incidents may go on outside it. */
  head: Occurrence | undefined;
  tail: Occurrence | undefined;
  /** The changes that fall within it. */
  changes: SeriesChange[];
  added: Set<number>;
  /** In order of time, with the edges and the added ones. */
  occurrences: Occurrence[];
  endings: Ending[];
}

type EndingKey = Pick<Ending, 'node' | 'resource' | 'name'>;

function endingKeysOf({ node, resource, key, ending }: SeriesRow): EndingKey[] {
  return [
    { node, resource, name: key },
    ...(ending === null ? [] : [{ node, resource, name: ending }]),
    ...(ending === PATH_ENDING ? [{ node, resource: '', name: RESTART }] : []),
  ];
}

function textOf({ node, resource, name }: EndingKey): string {
  return JSON.stringify([node, resource, name]);
}

async function addEndings(db: Db, windows: Window[]): Promise<void> {
  const wanted = windows.flatMap(({ work, occurrences: [first], tail }) =>
    first
      ? endingKeysOf(work.series).map((key) => ({
          ...key,
          low: first.time,
          high: tail?.time ?? Number.MAX_SAFE_INTEGER,
        }))
      : [],
  );
  // Series that share endings ask once, for all the time that they need.
  const sets = [...groupBy(wanted, textOf).values()].map((same) =>
    same.reduce((a, b) => ({ ...a, low: Math.min(a.low, b.low), high: Math.max(a.high, b.high) })),
  );
  const where = 'node = :node AND resource = :resource AND name = :name AND time >= :low AND time <= :high';
  const found = groupBy(await ENDINGS.selectForEach(db, where, sets), textOf);
  if (found.size === 0) return;
  for (const window of windows)
    window.endings = endingKeysOf(window.work.series)
      .flatMap((key) => found.get(textOf(key)) ?? [])
      .sort(compareMoments);
}

export async function loadWindows(db: Db, works: SeriesWork[]): Promise<Window[]> {
  const starts = works.flatMap(({ series, changes: [first], size }) =>
    first && size > 0 ? { series: series.id, time: first.time, sequence: first.sequence, size } : [],
  );
  const select = async (where: string): Promise<Map<number, Occurrence[]>> =>
    groupBy(
      await OCCURRENCES.selectForEach(db, `series = :series AND ${where}`, starts),
      ({ series }) => series,
    );
  const heads = await select(
    '(time, sequence) < (:time, :sequence) ORDER BY time DESC, sequence DESC LIMIT 1',
  );
  const following = await select(
    '(time, sequence) >= (:time, :sequence) ORDER BY time, sequence LIMIT :size',
  );
  const windows = works.map((work): Window => {
    const [head] = heads.get(work.series.id) ?? [];
    const stored = (following.get(work.series.id) ?? []).sort(compareMoments);
    const tail = stored[work.size - 1];
    const beyond = tail ? work.changes.findIndex((change) => compareMoments(change, tail) >= 0) : -1;
    const changes = beyond === -1 ? work.changes : work.changes.slice(0, beyond);
    const added = changes.flatMap((change) => change.added ?? []);
    return {
      work,
      head,
      tail,
      changes,
      endings: [],
      added: new Set(added.map(({ sequence }) => sequence)),
      occurrences: [...(head ? [head] : []), ...stored, ...added].sort(compareMoments),
    };
  });
  await addEndings(db, windows);
  return windows;
}
