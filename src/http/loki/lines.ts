/** Log queries, and their lines as Loki's streams. */

import { hash } from 'node:crypto';
import type { Entry } from '../../entry/entry.js';
import { invalid } from '../../entry/status.js';
import type { Direction } from '../../log/store.js';
import { labelsOf, type Labels, type LabelSets } from './labels.js';
import type { TimePosition } from './nanoseconds.js';
import { applyStages } from './pipeline.js';
import type { Plan } from './plan.js';
import type { QueryContext } from './query-context.js';
import { arrayOf, type Pieces } from './reply.js';

/** Entries that are read at a time when stages may filter many out. */
export const SCAN_STRIDE = 1000;

const LONGEST_KEY = 256;

export interface Line extends TimePosition {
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
export function lineOf(entry: Entry, { stages }: Plan, { log, budget }: QueryContext): Line | undefined {
  const { description: text = '', sequence, timestamp } = entry;
  const labels = labelsOf(entry, log);
  return budget.meter(() => applyStages(stages, text, labels))
    ? { ms: Date.parse(timestamp), sequence, text, labels }
    : undefined;
}

function sizeOf({ text, labels: { stream, metadata, parsed } }: Line): number {
  let size = text.length;
  for (const labels of [stream, metadata, parsed])
    for (const [name, value] of labels) size += name.length + value.length;
  return size;
}

/** The memory of a line besides its text. */
function overheadOf({ labels: { stream, metadata, parsed } }: Line): number {
  return 600 + 60 * (stream.size + metadata.size + parsed.size);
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
      if (context.mustPause) await context.pause();
      const line = lineOf(entry, plan, context);
      if (!line || Math.abs(line.ms - (lines.at(-1)?.ms ?? Infinity)) < intervalMs) continue;
      // The page is refused and not cut short, since a client would take a short page for the last one.
      const advice = `Set limit to ${lines.length} or less.`;
      const length = sizeOf(line);
      if ((size += length) > bodyBytes && lines.length > 0)
        throw invalid(`The lines come to more than ${bodyBytes} bytes. ${advice}`);
      context.allocate(length + overheadOf(line), advice);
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

/** The members that follow a line's text when Grafana asks for its labels by category. */
function categoriesOf({ metadata, parsed }: LabelSets): string {
  const category = (name: string, labels: Labels): string =>
    labels.size > 0 ? `,"${name}":${objectOf(membersOf(labels))}` : '';
  return `,${objectOf(category('structuredMetadata', metadata) + category('parsed', parsed))}`;
}

function streamOf({ stream, metadata, parsed }: LabelSets, isCategorized: boolean): string {
  return objectOf(membersOf(stream) + (isCategorized ? '' : membersOf(metadata) + membersOf(parsed)));
}

/** The lines as a JSON array of streams. Unless labels are categorized, all of a line's labels identify its stream. */
export async function streamsOf(
  context: QueryContext,
  lines: Line[],
  isCategorized: boolean,
): Promise<Pieces> {
  const nanoseconds = await context.nanoseconds.of(lines);
  const streams = new Map<string, { labels: LabelSets; members: [Line, bigint][] }>();
  for (const [index, line] of lines.entries()) {
    const json = streamOf(line.labels, isCategorized);
    // Long labels would otherwise be held twice.
    const key = json.length > LONGEST_KEY ? hash('sha256', json) : json;
    const stream = streams.get(key) ?? { labels: line.labels, members: [] };
    streams.set(key, stream);
    stream.members.push([line, nanoseconds[index] ?? 0n]);
    if (context.mustPause) await context.pause();
  }
  return arrayOf(streams.values(), function* ({ labels, members }) {
    yield `{"stream":${streamOf(labels, isCategorized)},"values":`;
    yield* arrayOf(members, ([line, time]) => [
      `["${time}",${JSON.stringify(line.text)}${isCategorized ? categoriesOf(line.labels) : ''}]`,
    ]);
    yield '}';
  });
}
