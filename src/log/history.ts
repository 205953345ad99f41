import type { AnnotationState, PastAnnotation } from '../entry/annotation.js';
import type { Entry } from '../entry/entry.js';
import { lookUp } from './lookup.js';
import type { Source } from './source.js';

export interface EntryHistoryItem {
  at: string;
  by: string;
  action: 'acknowledged' | 'unacknowledged' | 'noted';
  /** Empty when the note was removed. */
  note?: string;
}

const UNKNOWN = 'unknown';

/** The entry's versions that the source shows, oldest first. */
async function versionsOf(source: Source, entry: Entry): Promise<Entry[]> {
  const linked = async (sequence: number | undefined): Promise<Entry | undefined> =>
    sequence === undefined ? undefined : lookUp(source, sequence);
  const versions = [entry];
  for (let older; (older = await linked(versions[0]?.replaces));) versions.unshift(older);
  for (let newer; (newer = await linked(versions.at(-1)?.replacedBy));) versions.push(newer);
  return versions;
}

/** What a version came with, or was given before histories were kept. Nobody knows who wrote such a note. */
function unrecorded(state: AnnotationState, receivedAt: string): PastAnnotation[] {
  const { acknowledged = false, acknowledgedBy: by, acknowledgedAt: at = receivedAt, note = null } = state;
  const both = [
    { at: receivedAt, note, before: {} },
    { at, by, acknowledged, before: {} },
  ];
  return at < receivedAt ? both.reverse() : both;
}

/** Who acknowledged an event and wrote its notes, in all its versions, oldest first. */
export async function entryHistory(
  source: Source,
  entry: Entry,
  loadHistory: (sequence: number) => Promise<PastAnnotation[]>,
): Promise<EntryHistoryItem[]> {
  const items: EntryHistoryItem[] = [];
  let state = { acknowledged: false, note: '' };
  for (const version of await versionsOf(source, entry)) {
    const recorded = await loadHistory(version.sequence);
    for (const change of [...unrecorded(recorded[0]?.before ?? version, version.receivedAt), ...recorded]) {
      const { at, by = UNKNOWN, acknowledged = state.acknowledged } = change;
      const note = change.note === undefined ? state.note : (change.note ?? '');
      const written = note === state.note ? {} : { note };
      if (acknowledged !== state.acknowledged)
        items.push({ at, by, action: acknowledged ? 'acknowledged' : 'unacknowledged', ...written });
      else if (note !== state.note) items.push({ at, by, action: 'noted', note });
      state = { acknowledged, note };
    }
  }
  return items;
}
