import { constants, deflateSync, inflateSync } from 'node:zlib';
import { extrasOf, type Extras, type Run } from './run.js';

/** Runs that are stored as one record. Each takes the place of what earlier segments have under its id. */
export interface Segment {
  runs: Run[];
  /** The ids of those that are no more. */
  gone: number[];
}

interface Packed {
  /** Each once. Place 0 stands for none. */
  texts: (string | null)[];
  /** A row for each run: the places of its texts, and its numbers as differences, which are short. */
  cells: number[];
  /** By id. */
  extras: Record<number, Extras>;
  gone: number[];
}

/** The value of its record. */
export function packSegment({ runs, gone }: Segment): string {
  const { texts, cells, extras }: Omit<Packed, 'gone'> = { texts: [null], cells: [], extras: {} };
  const places = new Map<string, number>();
  const placeOf = (text: string | undefined): number => {
    if (text === undefined) return 0;
    let place = places.get(text);
    if (place === undefined) places.set(text, (place = texts.push(text) - 1));
    return place;
  };
  let [previousId, previousTime] = [0, 0];
  for (const run of runs) {
    const { id, first, last, lowest } = run;
    // prettier-ignore
    cells.push(
      id - previousId, first[0] - previousTime, first[1], lowest - first[1],
      placeOf(run.node), placeOf(run.resource), placeOf(run.kind), placeOf(run.by), placeOf(run.name), placeOf(run.label),
      placeOf(run.identifier), placeOf(run.class), placeOf(run.type), placeOf(run.severity), placeOf(run.summary),
      run.count, last[0] - first[0], last[1] - first[1], run.highest - lowest, run.openedBy - lowest,
    );
    const extra = extrasOf(run);
    if (extra) extras[id] = extra;
    previousId = id;
    previousTime = first[0];
  }
  const json = JSON.stringify({ texts, cells, extras, gone } satisfies Packed);
  return `"${deflateSync(json, { level: constants.Z_BEST_SPEED }).toString('base64')}"`;
}

export function unpackSegment(value: string): Segment {
  const json = inflateSync(Buffer.from(JSON.parse(value) as string, 'base64')).toString();
  const { texts, cells, extras, gone } = JSON.parse(json) as Packed;
  const runs: Run[] = [];
  let [at, id, time] = [0, 0, 0];
  const number = (): number => cells[at++] ?? 0;
  const text = (): string | undefined => texts[number()] ?? undefined;
  while (at < cells.length) {
    id += number();
    time += number();
    const sequence = number();
    const lowest = sequence + number();
    const { down, end, acknowledged, note }: Extras = extras[id] ?? {};
    // prettier-ignore
    runs.push({
      id, first: [time, sequence] as const, lowest,
      node: text(), resource: text(), kind: text(), by: text(), name: text(),
      label: text(), identifier: text(), class: text(), type: text(),
      severity: text(), summary: text(),
      count: number(), last: [time + number(), sequence + number()] as const, highest: lowest + number(), openedBy: lowest + number(),
      down, end, acknowledged, note,
    } satisfies Record<keyof Run, unknown> as Run);
  }
  return { runs, gone };
}
