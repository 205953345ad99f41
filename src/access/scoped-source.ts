import { batchOf, entriesOf, type Batch } from '../entry/batch.js';
import type { Entry } from '../entry/entry.js';
import { LogError } from '../entry/status.js';
import { lookUp } from '../log/lookup.js';
import type { Source } from '../log/source.js';
import { evaluate } from '../match/evaluate.js';
import { allOf, leavesOf, type Expression } from '../match/expression.js';

/** Joins a scope and a caller's filter. Refuses a filter or grouping that could reveal entries outside the scope. */
export function restrictToScope(
  scope: Expression | undefined,
  filter: Expression | undefined,
  by: string[] = [],
): Expression | undefined {
  const fields = [...by, ...leavesOf(filter).map((leaf) => ('field' in leaf ? leaf.field : ''))];
  if (scope && fields.includes('replaces'))
    throw new LogError(
      'EACCES',
      'A token with a scope cannot filter or count by replaces, which may name an entry outside it.',
    );
  return allOf([scope, filter]);
}

/** The log as if it held only the entries that pass `scope`. */
export function scopedSource(source: Source, scope: Expression): Source {
  /** The entries that the last search gave need no second test. */
  const found = new Set<number>();
  const passes = (entry: Entry | undefined): boolean => entry !== undefined && evaluate(scope, entry);

  async function withoutLinksOut(entry: Entry): Promise<Entry> {
    for (const link of ['replaces', 'replacedBy'] as const) {
      const sequence = entry[link];
      if (sequence !== undefined && !passes(await lookUp(source, sequence))) entry[link] = undefined;
    }
    return entry;
  }

  async function visibleOf(batch: Batch, areTested: boolean): Promise<Batch> {
    const { buffer, byteOffset, length } = batch.ndjson;
    if (areTested && !Buffer.from(buffer, byteOffset, length).includes(',"replaces":')) return batch;
    const entries: Entry[] = [];
    for (const entry of entriesOf(batch))
      if (areTested || passes(entry)) entries.push(await withoutLinksOut(entry));
    return batchOf(entries);
  }

  return {
    extent: () => source.extent(),
    async search(request, signal) {
      const result = await source.search(
        { ...request, filter: restrictToScope(scope, request.filter) },
        signal,
      );
      found.clear();
      for (const sequence of result.sequences) found.add(sequence);
      if (!result.done) return result;
      // How far the search went would tell of entries outside the scope.
      return {
        ...result,
        position: result.sequences.at(-1) ?? request.position,
        time: result.times?.at(-1) ?? request.time,
      };
    },
    async load(sequences, options) {
      const areTested = sequences.every((sequence) => found.has(sequence));
      const loaded = await source.load(sequences, options);
      return { ...(await visibleOf(loaded, areTested)), consumed: loaded.consumed };
    },
    async loadReplaced(sequence) {
      const line = await source.loadReplaced(sequence);
      const entry = line === undefined ? undefined : (JSON.parse(line) as Entry);
      return entry && passes(entry) ? `${JSON.stringify(await withoutLinksOut(entry))}\n` : undefined;
    },
    async follow(filter, position, signal) {
      const delivery = await source.follow(restrictToScope(scope, filter), position, signal);
      return { ...delivery, batch: await visibleOf(delivery.batch, true) };
    },
  };
}
