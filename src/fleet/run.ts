import type { Entry } from '../entry/entry.js';
import { severityBefore } from '../entry/severity.js';
import { allOf, type Expression } from '../match/expression.js';
import { isBefore, momentOf, notAfter, notBefore, type Moment } from './moment.js';
import { RECOVERIES, type Kind, type Recovery } from './recoveries.js';
import { seriesFilter, shortened, type Series } from './series.js';

/** Stands for a part that an entry does not name. */
const UNKNOWN_PART = '?';

/** An incident as it is stored: a stretch of one series. Once it has an id, it is never changed in place. */
export interface Run extends Series, Pick<Entry, 'label' | 'identifier' | 'class' | 'type' | 'severity'> {
  /** 0 until it is first saved. */
  id: number;
  summary: string;
  count: number;
  first: Moment;
  last: Moment;
  /** The lowest and highest sequence numbers that it rests on, those of recoveries included. */
  lowest: number;
  highest: number;
  /** `lowest` as it first was, before anything was replaced or removed. */
  openedBy: number;
  /** The parts that have failed and not come back. */
  down?: string[] | undefined;
  /** What comes after `cut` is another incident. `by` is set when a person ended it. */
  end?: { cut: Moment; at: number; by?: string } | undefined;
  /** `isInferred`: nobody acknowledged the incident, but each of its entries was when it was read. */
  acknowledged?: { by?: string | undefined; at?: string | undefined; isInferred?: true } | undefined;
  note?: string | undefined;
}

/** What few runs have. */
export type Extras = Pick<Run, 'down' | 'end' | 'acknowledged' | 'note'>;

export function extrasOf({ down, end, acknowledged, note }: Run): Extras | undefined {
  return (down ?? end ?? acknowledged ?? note) === undefined ? undefined : { down, end, acknowledged, note };
}

/** What a search through all the runs can test without making an object of each. */
export interface Gist extends Pick<Run, 'id' | 'lowest'> {
  lastTime: number;
  quietSince: number;
}

export function gistOf(run: Run): Gist {
  return { id: run.id, lastTime: run.last[0], lowest: run.lowest, quietSince: quietSince(run) };
}

/** Whether they are one incident. A stored run may be several objects. */
export function isSameRun(a: Run | undefined, b: Run): boolean {
  return a === b || (b.id !== 0 && a?.id === b.id);
}

export function partOf(kind: Kind, entry: Entry): string {
  const recovery: Recovery = RECOVERIES[kind];
  return recovery.partOf?.(entry) ?? UNKNOWN_PART;
}

/** The run that one entry makes. */
export function runOf(entry: Entry, { node, resource, kind, by, name }: Series): Run {
  const { sequence } = entry;
  const moment = momentOf(entry);
  return {
    id: 0,
    node,
    resource,
    kind,
    by,
    name,
    label: shortened(entry.label) || undefined,
    identifier: entry.identifier,
    class: entry.class,
    type: entry.type,
    severity: entry.severity,
    summary: shortened(entry.decoded?.summary ?? entry.description ?? entry.label),
    count: 1,
    first: moment,
    last: moment,
    lowest: sequence,
    highest: sequence,
    openedBy: sequence,
    down: kind && [partOf(kind, entry)],
    end: undefined,
    acknowledged: entry.acknowledged
      ? { by: entry.acknowledgedBy, at: entry.acknowledgedAt, isInferred: true }
      : undefined,
    note: undefined,
  };
}

/** Both as one. It keeps the id of `run`, and what people did to it. */
export function joined(run: Run, other: Run): Run {
  const later = isBefore(run.last, other.last) ? other : run;
  const earlier = later === run ? other : run;
  // Spelt out, since spreading is many times slower.
  return {
    id: run.id || other.id,
    node: later.node,
    resource: later.resource,
    kind: later.kind,
    by: later.by,
    name: later.name,
    label: later.label ?? earlier.label,
    identifier: later.identifier,
    class: later.class,
    type: later.type,
    severity: severityBefore(run.severity, other.severity) ? run.severity : other.severity,
    summary: later.summary,
    count: run.count + other.count,
    first: isBefore(run.first, other.first) ? run.first : other.first,
    last: later.last,
    lowest: Math.min(run.lowest, other.lowest),
    highest: Math.max(run.highest, other.highest),
    openedBy: Math.min(run.openedBy, other.openedBy),
    down: run.down && [...new Set([...run.down, ...(other.down ?? [])])],
    end: run.end,
    acknowledged: run.acknowledged?.isInferred && !other.acknowledged ? undefined : run.acknowledged,
    note: run.note ?? other.note,
  } satisfies Record<keyof Run, unknown>;
}

/** The run once `part` has come back. A recovery that names no part counts only when there is no doubt. */
export function recovered(run: Run, part: string, moment: Moment): Run {
  const { down = [] } = run;
  const left =
    part === UNKNOWN_PART && down.length === 1
      ? []
      : down.filter((other) => other !== part && other !== UNKNOWN_PART);
  const [at, sequence] = moment;
  const end = left.length === 0 ? { cut: moment, at } : undefined;
  return {
    ...run,
    down: left,
    end,
    lowest: Math.min(run.lowest, sequence),
    highest: Math.max(run.highest, sequence),
  };
}

/** When it ends if it does not repeat. A silent host is reported once, so that does not mean that it is back. */
export function idleAt({ kind, last }: Run, idleMs: number): number {
  return kind === 'host' ? Infinity : last[0] + idleMs;
}

/** It is resolved once the idle time has passed since then. */
export function quietSince(run: Run): number {
  return run.end ? -Infinity : idleAt(run, 0);
}

export function isResolved(run: Run, now: number, idleMs: number): boolean {
  return now >= quietSince(run) + idleMs;
}

export function isGistResolved(gist: Gist, now: number, idleMs: number): boolean {
  return now >= gist.quietSince + idleMs;
}

/** The filter for its entries. With `andRepeats`, those that are still to come pass too. */
export function runFilter(run: Run, andRepeats = false): Expression | undefined {
  return allOf([
    { op: 'ge', field: 'sequence', value: run.lowest },
    andRepeats ? undefined : { op: 'le', field: 'sequence', value: run.highest },
    notBefore(run.first),
    andRepeats ? undefined : notAfter(run.last),
    seriesFilter(run),
  ]);
}
