/** Log queries, and their lines as Loki's streams. */

import type { Entry } from '../../entry/entry.js';
import { invalid } from '../../entry/status.js';
import type { Direction } from '../../log/store.js';
import { labelsOf, type Labels, type LabelSets } from './labels.js';
import type { Placed } from './nanoseconds.js';
import { applyStages } from './pipeline.js';
import type { Plan } from './plan.js';
import type { QueryContext } from './query-context.js';

/** Entries that are read at a time when stages may turn many down. */
export const SCAN_STRIDE = 1000;

export interface Line extends Placed {
  text: string;
  labels: LabelSets;
}

export interface Paging {
  limit: number;
  direction: Direction;
  /** The least time between two lines. */
  intervalMs?: number | undefined;
}

/** Undefined if the stages filter it out. */
export function lineOf(entry: Entry, { stages }: Plan, log: string): Line | undefined {
  const { description: text = '', sequence, timestamp } = entry;
  const labels = labelsOf(entry, log);
  return applyStages(stages, text, labels)
    ? { ms: Date.parse(timestamp), sequence, text, labels }
    : undefined;
}

function sizeOf({ text, labels: { stream, metadata, parsed } }: Line): number {
  let size = text.length;
  for (const labels of [stream, metadata, parsed])
    for (const [name, value] of labels) size += name.length + value.length;
  return size;
}

export async function findLines(
  context: QueryContext,
  plan: Plan,
  { limit, direction, intervalMs = 0 }: Paging,
): Promise<Line[]> {
  const takesAll = intervalMs === 0 && plan.stages.every(({ kind }) => kind !== 'filter');
  const cursor = context.cursor(plan.filter, direction, 'time');
  const { bodyBytes } = context.scopedLogs.limits;
  const lines: Line[] = [];
  let size = 0;
  for await (const entries of context.entries(cursor, takesAll ? limit : SCAN_STRIDE)) {
    for (const entry of entries) {
      const line = lineOf(entry, plan, context.log);
      if (!line || Math.abs(line.ms - (lines.at(-1)?.ms ?? Infinity)) < intervalMs) continue;
      // A shorter page would be taken for the last one.
      if ((size += sizeOf(line)) > bodyBytes && lines.length > 0)
        throw invalid(
          `The lines come to more than ${bodyBytes} bytes. Set limit to ${lines.length} or less.`,
        );
      if (lines.push(line) === limit) return lines;
    }
  }
  return lines;
}

/** A label's name needs no escapes. */
function membersOf(labels: Labels): string {
  let json = '';
  for (const [name, value] of labels) json += `,"${name}":${JSON.stringify(value)}`;
  return json;
}

function objectOf(members: string): string {
  return `{${members.slice(1)}}`;
}

/** The lines as a JSON array of streams. Unless they are categorized, all of a line's labels tell its stream. */
export async function streamsOf(
  context: QueryContext,
  lines: Line[],
  isCategorized: boolean,
): Promise<string> {
  const nanoseconds = await context.nanoseconds.of(lines);
  const streams = new Map<string, string[]>();
  for (const [index, { text, labels }] of lines.entries()) {
    const [own, metadata, parsed] = [
      membersOf(labels.stream),
      membersOf(labels.metadata),
      membersOf(labels.parsed),
    ];
    const stream = isCategorized ? own : own + metadata + parsed;
    const categories =
      (metadata && `,"structuredMetadata":${objectOf(metadata)}`) +
      (parsed && `,"parsed":${objectOf(parsed)}`);
    const value = `["${nanoseconds[index] ?? 0}",${JSON.stringify(text)}${isCategorized ? `,${objectOf(categories)}` : ''}]`;
    if (!streams.get(stream)?.push(value)) streams.set(stream, [value]);
  }
  return `[${Array.from(streams, ([stream, values]) => `{"stream":${objectOf(stream)},"values":[${values.join()}]}`).join()}]`;
}
