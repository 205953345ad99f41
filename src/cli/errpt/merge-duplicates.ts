import type { Duplicates, Entry } from '../../entry/entry.js';

/**
 * How many entries are held back in case a duplicate follows. Hosts' entries interleave, but memory must stay
 * bounded.
 */
const OPEN_GROUPS = 1000;

interface Group {
  entry: Entry;
  content: string;
}

function contentOf(entry: Entry): string {
  const { sequence, sourceSequence, timestamp, receivedAt, duplicates, replaces, ...annotated } = entry;
  const { acknowledged, acknowledgedBy, acknowledgedAt, note, ...content } = annotated;
  return JSON.stringify(content);
}

function timesOf({ timestamp, duplicates }: Entry): string[] {
  return [timestamp, duplicates?.first ?? timestamp, duplicates?.last ?? timestamp];
}

function merged(kept: Entry, repeat: Entry): Duplicates {
  const count = (kept.duplicates?.count ?? 0) + (repeat.duplicates?.count ?? 0) + 1;
  const times = [...timesOf(kept), ...timesOf(repeat)].sort();
  return { count, first: times[0] ?? kept.timestamp, last: times.at(-1) ?? kept.timestamp };
}

/** Merges a host's consecutive identical entries into the first of them, whose `duplicates` counts the rest. */
export async function* mergeDuplicates(entries: AsyncIterable<Entry>): AsyncGenerator<Entry, void> {
  const groups: Group[] = [];
  const latest = new Map<string | undefined, Group>();
  for await (const entry of entries) {
    const content = contentOf(entry);
    const open = latest.get(entry.node);
    if (open?.content === content) {
      open.entry.duplicates = merged(open.entry, entry);
      continue;
    }
    const group = { entry, content };
    latest.set(entry.node, group);
    const oldest = groups.push(group) > OPEN_GROUPS ? groups.shift() : undefined;
    if (!oldest) continue;
    if (latest.get(oldest.entry.node) === oldest) latest.delete(oldest.entry.node);
    yield oldest.entry;
  }
  for (const { entry } of groups) yield entry;
}
