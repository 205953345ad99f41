import type { AnnotationState, PastAnnotation } from '../../entry/annotation.js';
import { parseMembers } from '../../entry/packed.js';
import { BLOCK_SIZE, blockOf } from '../blocks/summary.js';
import type { Row } from '../chunks/chunk.js';
import type { HistoryRow } from './backend.js';
import type { Log } from './log.js';

/*
 * The table `history` has one row for each annotation and each block in which it changed entries. So acknowledging a
 * million entries adds a thousand or two rows.
 */

/** Places in a block, inclusive. */
type Span = [first: number, last: number];

/** The entries that were in one state before the annotation. */
interface Group {
  before: AnnotationState;
  entries: Span[];
}

/** The JSON of a row. */
interface Annotated extends Omit<PastAnnotation, 'before'> {
  groups: Group[];
}

function extend(spans: Span[], place: number): void {
  const span = spans.at(-1);
  if (span?.[1] === place - 1) span[1] = place;
  else spans.push([place, place]);
}

export function annotationStateOf({ acknowledged, signature = '', note }: Row): AnnotationState {
  return { ...parseMembers(signature + (note ? `,"note":${note}` : '')), acknowledged };
}

/** Records an annotation of these entries, which are given as they were before it, in rising order. */
export function addHistory(log: Log, annotation: Omit<PastAnnotation, 'before'>, rows: Row[]): void {
  const blocks = new Map<number, Map<string, Group>>();
  for (const row of rows) {
    const block = blockOf(row.sequence);
    const groups = blocks.get(block) ?? new Map<string, Group>();
    const key = [row.acknowledged, row.signature, row.note].join('\n');
    const group = groups.get(key) ?? { before: annotationStateOf(row), entries: [] };
    extend(group.entries, row.sequence % BLOCK_SIZE);
    blocks.set(block, groups.set(key, group));
  }
  if (blocks.size === 0) return;
  log.backend.addHistory(
    [...blocks].map(([block, groups]) => [
      block,
      JSON.stringify({ ...annotation, groups: [...groups.values()] } satisfies Annotated),
    ]),
  );
}

export function removeHistory(log: Log, sequences: number[]): void {
  const removed = new Set(sequences);
  const changed: HistoryRow<string | null>[] = [];
  for (const [block, number, json] of log.backend.history([...new Set(sequences.map(blockOf))])) {
    const annotated = JSON.parse(json) as Annotated;
    const groups = annotated.groups.flatMap(({ before, entries }) => {
      const kept: Span[] = [];
      for (const [first, last] of entries)
        for (let place = first; place <= last; place++)
          if (!removed.has(block * BLOCK_SIZE + place)) extend(kept, place);
      return kept.length > 0 ? { before, entries: kept } : [];
    });
    const rest = groups.length > 0 ? JSON.stringify({ ...annotated, groups }) : null;
    if (rest !== json) changed.push([block, number, rest]);
  }
  if (changed.length > 0) log.backend.replaceHistory(changed);
}

/** One entry's annotations, from the rows of its block. */
export function historyIn(rows: string[], sequence: number): PastAnnotation[] {
  const place = sequence % BLOCK_SIZE;
  return rows.flatMap((json) => {
    const { groups, ...annotation } = JSON.parse(json) as Annotated;
    const group = groups.find(({ entries }) =>
      entries.some(([first, last]) => first <= place && place <= last),
    );
    return group ? { ...annotation, before: group.before } : [];
  });
}
