import type { Draft, EntryClass, EntryType } from '../../../entry/entry.js';
import type { ReadContext } from '../../context.js';
import { wallAsUtc, type WallTime } from '../../time/zone.js';
import { impossibleDate, inContextZone } from './date.js';
import { ROW_START } from '../marks.js';

export const RESOURCE_WIDTH = 14;
export const DESCRIPTION_WIDTH = 40;

const ROW = new RegExp(ROW_START);
/** The columns up to the class, when no paste has disturbed them. */
const ALIGNED_LENGTH = 25;
const TYPE_BY_LETTER: Record<string, EntryType> = { P: 'P', T: 'TEMP', I: 'INFO', U: 'UNKN' };

export interface SummaryRow {
  draft: Draft;
  /** The row's time read as UTC, which is the same whatever zone the sender names. */
  wall: number;
}

/** Reads `mmddhhmmyy`. */
export function readStamp(stamp: string): WallTime {
  const pair = (index: number): number => Number(stamp.slice(index, index + 2));
  const year = pair(8) + (pair(8) < 70 ? 2000 : 1900);
  return { year, month: pair(0), day: pair(2), hour: pair(4), minute: pair(6), second: 0, millisecond: 0 };
}

/** Where the resource ends. Only intact columns can show that it is empty or has a space in it. */
function resourceEnd(rest: string, isAligned: boolean): number {
  const edge = RESOURCE_WIDTH + 1;
  const isPadded = isAligned && rest.startsWith('  ', edge - 1) && rest[edge + 1] !== ' ';
  if (isPadded && !/\S\s\s+\S/.test(rest.slice(0, edge))) return edge;
  return /^\s*\S*/.exec(rest)?.[0].length ?? 0;
}

/** Reads the summary row in a line, from its identifier to the line's end. */
export function readRow(text: string, context: ReadContext, line: number): SummaryRow | undefined {
  const parts = ROW.exec(text);
  if (!parts) return undefined;
  const [start, identifier = '', stamp = '', type = '', errorClass] = parts;
  const time = readStamp(stamp);
  const wall = wallAsUtc(time);
  if (wall === undefined) throw impossibleDate(stamp, line);
  const draft: Draft = {
    timestamp: inContextZone(time, context),
    identifier: identifier.toUpperCase(),
    class: errorClass as EntryClass,
    type: TYPE_BY_LETTER[type],
    line,
  };
  const rest = text.slice(parts.index + start.length);
  const end = resourceEnd(rest, start.length === ALIGNED_LENGTH);
  const resource = rest.slice(0, end).trim();
  const description = rest.slice(end).trim();
  if (resource) draft.resource = resource;
  if (description) draft.description = description;
  if (context.node) draft.node = context.node;
  return { draft, wall };
}

/** The row as each of these hosts printed it. With none, it stays as it is. */
export function forEachHost(row: SummaryRow, hosts: string[]): SummaryRow[] {
  return hosts.length === 0
    ? [row]
    : hosts.map((node) => ({ draft: { ...row.draft, node }, wall: row.wall }));
}
