import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { LIMITS } from '../../entry/limits.js';
import { escaped } from '../control-characters.js';
import { useDraft } from '../forms/drafts.js';
import { useSession } from '../session.js';

export interface NoteDraft {
  /** The note that is stored. */
  saved: string;
  text: string;
  isEdited: boolean;
  /** Somebody has saved another note since the typing began. */
  isOvertaken: boolean;
  set: (text: string) => void;
  discard: () => void;
}

/** `subject` names what the note is on, such as `entry 5`. */
export function useNoteDraft(subject: string, saved = ''): NoteDraft {
  const { values, set, discard } = useDraft(`${useSession().view.log} note on ${subject}`);
  const { text = saved, base = saved } = values ?? {};
  const isEdited = text !== saved;
  return {
    ...{ saved, text, isEdited, discard },
    isOvertaken: isEdited && base !== saved,
    set: (typed) => (typed === saved ? discard() : set({ text: typed, base: isEdited ? base : saved })),
  };
}

interface Props {
  draft: NoteDraft;
  /** Who wrote the stored note. */
  author: string | undefined;
  /** Resolves to whether it was saved. */
  onSave: (text: string) => Promise<boolean>;
}

/** The note of an entry, an incident or a situation. What is typed stays until it has been saved or discarded. */
export function NoteEditor({ draft, author = 'Somebody', onSave }: Props): VNode {
  const mayChange = useSession().may('acknowledge');
  const [isSaving, setIsSaving] = useState(false);
  const { saved, text, isEdited, isOvertaken } = draft;
  async function save(note: string): Promise<void> {
    if (!isEdited || isSaving) return;
    setIsSaving(true);
    if (await onSave(note)) draft.discard();
    setIsSaving(false);
  }
  const button = (name: string, note: string): VNode => (
    <button aria-disabled={isSaving} onClick={() => void save(note)}>
      {name}
    </button>
  );
  return (
    <div class="note">
      <textarea
        aria-label="Note"
        placeholder={mayChange ? 'Add a note' : 'No note'}
        readOnly={!mayChange}
        rows={1}
        maxLength={LIMITS.noteLength}
        value={text}
        onInput={({ currentTarget }) => draft.set(currentTarget.value)}
        onKeyDown={({ key, ctrlKey, metaKey }) =>
          key === 'Enter' && (ctrlKey || metaKey) && !isOvertaken && void save(text)
        }
      />
      {isOvertaken && (
        <p class="caution" role="alert">
          {author} changed the note while you were typing{saved ? `, to: ${saved}` : ': it was removed.'}
        </p>
      )}
      {isEdited && (
        <div class="buttons">
          {isOvertaken && saved && button('Keep both', `${saved}\n${text}`)}
          {button(isOvertaken ? 'Replace it with mine' : 'Save note', text)}
          <button class="quiet" onClick={draft.discard}>
            Discard mine
          </button>
        </div>
      )}
      {/* The textarea holds the raw note, so its control characters are spelt out here. */}
      {escaped(saved) !== saved.replaceAll('\r\n', '\n') && <pre class="wrapped">{saved}</pre>}
    </div>
  );
}
