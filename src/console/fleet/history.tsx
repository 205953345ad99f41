import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { HistoryItem } from '../../fleet/types.js';
import { NoteEditor, useNoteDraft } from '../parts/note.js';
import { LoadError } from '../parts/page.js';
import { useSession } from '../session.js';
import { ago, dayPattern } from '../time.js';
import { number } from '../words.js';
import { useFleet } from './changes.js';
import { describeAction, historyOf, isSituation, update, type Subject } from './handling.js';

const LATEST_ITEMS = 8;

export function authorOfNote(history: HistoryItem[] = []): string | undefined {
  return history.findLast(({ note }) => note !== undefined)?.by;
}

/** Who did what and when, oldest first, with every note that was written. */
export function History({ items }: { items: HistoryItem[] }): VNode {
  const { zone } = useSession();
  const [showsAll, setShowsAll] = useState(false);
  const hidden = showsAll ? 0 : Math.max(0, items.length - LATEST_ITEMS);
  return (
    <ol class="history" aria-label="History">
      {hidden > 0 && (
        <li>
          <button class="link" onClick={() => setShowsAll(true)}>
            {number(hidden)} earlier
          </button>
        </li>
      )}
      {items.slice(hidden).map((item, index) => (
        <li key={hidden + index} data-action={item.action}>
          <time class="muted" dateTime={item.at} title={ago(item.at)}>
            {zone.format(item.at, `${dayPattern(Date.parse(item.at))}, HH:mm`)}
          </time>{' '}
          <strong>{item.by}</strong> {describeAction(item)}
          {item.note && <blockquote>{item.note}</blockquote>}
        </li>
      ))}
    </ol>
  );
}

/** The history of an incident or a situation, and under it the note. */
export function HistoryAndNote({ subject }: { subject: Subject }): VNode {
  const { client, act } = useSession();
  const { id, version, note } = subject;
  const history = useFleet((_, { signal }) => historyOf(client, subject, signal), [id, version]);
  const draft = useNoteDraft(`${isSituation(subject) ? 'situation' : 'incident'} ${id}`, note);
  const save = (text: string): Promise<boolean> =>
    act(() => update(client, subject, { note: text }).then(() => ({ text: 'Saved the note.' })));
  return (
    <section class="history-and-note" aria-label="History and note">
      <h3>History</h3>
      {history.value ? <History items={history.value} /> : <LoadError of={history} />}
      <NoteEditor draft={draft} author={authorOfNote(history.value)} onSave={save} />
    </section>
  );
}
