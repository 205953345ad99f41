import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { entryTag } from '../../entry/annotation.js';
import type { Annotation, Entry } from '../../entry/entry.js';
import { excerpt } from '../../entry/status.js';
import { latestVersion } from '../entries/replaced.js';
import { copy } from '../entries/export.js';
import { repeatsOf } from '../entries/groups.js';
import { conflictError, isConflict } from '../fleet/handling.js';
import { authorOfNote, History } from '../fleet/history.js';
import { PHONE, useKeys, useMedia } from '../hooks.js';
import { CloseButton, Failure, Icon, Link } from '../parts/controls.js';
import { NoteEditor, useNoteDraft } from '../parts/note.js';
import { useLoad } from '../service/load.js';
import { useSession } from '../session.js';
import { ago } from '../time.js';
import { linkTo, NO_FILTER } from '../view.js';
import { headline } from '../words.js';
import { Meaning } from './decoded.js';
import { Acknowledgement, Replaced, WhatElse, WrongClock } from './entry-context.js';
import { EntryFacts } from './entry-facts.js';

function Details({ loaded }: { loaded: Entry }): VNode {
  const session = useSession();
  const { client, view, go, zone, attempt, changed } = session;
  const mayChange = session.may('acknowledge');
  const [entry, setEntry] = useState(loaded);
  const [isBusy, setIsBusy] = useState(false);
  useEffect(() => setEntry(loaded), [loaded]);
  const { sequence, acknowledged } = entry;
  const draft = useNoteDraft(`entry ${sequence}`, entry.note);
  const { value: history = [] } = useLoad(
    (signal) => client.entryHistory(sequence, { signal }),
    [client, entryTag(entry)],
  );

  /** Changes nothing if somebody has changed the entry since it was loaded. */
  async function annotate(change: Annotation): Promise<void> {
    const saved = await client
      .annotate(sequence, change, { ifMatch: entry })
      .catch(async (error: unknown) => {
        if (!isConflict(error)) throw error;
        const [current = entry, changes] = await Promise.all([
          client.get(sequence),
          client.entryHistory(sequence),
        ]);
        setEntry(current);
        changed(current);
        throw conflictError(`entry #${sequence}`, changes);
      });
    if (saved.sequence === sequence) {
      setEntry(saved);
      changed(saved);
    } else {
      // The service changed the version that has replaced this one.
      go({ entry: String(saved.sequence) });
      changed();
    }
  }
  async function save(change: Annotation): Promise<boolean> {
    if (isBusy) return false;
    setIsBusy(true);
    return attempt(() => annotate(change)).finally(() => setIsBusy(false));
  }
  function toggle(): void {
    const takesNote = draft.isEdited && !draft.isOvertaken;
    const change = { acknowledged: !acknowledged, ...(takesNote && { note: draft.text || null }) };
    void save(change).then((isSaved) => isSaved && takesNote && draft.discard());
  }
  function copyErrpt(): void {
    const query = { format: 'errpt-a', tz: zone.parameter };
    const text = client.request('GET', `/sequence/${sequence}`, { query }).then((reply) => reply.text());
    copy(session, 'the errpt text', text);
  }
  const permalink = new URL(linkTo({ log: view.log, entry: String(sequence) }), location.href).href;
  // While the next entry loads, a key that was meant for it must not act on this one.
  useKeys(sequence === Number(view.entry) ? { ...(mayChange && { a: toggle }), c: copyErrpt } : {});

  return (
    <div class="details">
      {entry.replacedBy !== undefined && <Replaced by={entry.replacedBy} />}
      <h2>{headline(entry)}</h2>
      <Meaning entry={entry} />
      <p class="where">
        {entry.node && <strong>{entry.node}</strong>}
        {entry.resource && <code>{entry.resource}</code>}
        <span class="muted">
          {zone.format(entry.timestamp, 'yyyy-MM-dd HH:mm:ss ZZZZ')} · {ago(entry.timestamp)}
        </span>
        <Link to={{ ...NO_FILTER, view: '', entry: '', ...repeatsOf(entry) }}>Repeats</Link>
      </p>
      <WhatElse entry={entry} />
      <WrongClock entry={entry} />
      <div class="buttons">
        <button
          class={acknowledged ? 'settled' : 'primary'}
          disabled={!mayChange}
          aria-disabled={isBusy}
          title={acknowledged ? 'Take it back (a)' : 'Acknowledge (a)'}
          onClick={toggle}
        >
          <Icon name="check" /> {acknowledged ? 'Acknowledged' : 'Acknowledge'}
        </button>
        <button onClick={copyErrpt}>Copy as errpt</button>
        <button onClick={() => copy(session, 'the link', permalink)}>Copy link</button>
      </div>
      <Acknowledgement entry={entry} />
      <NoteEditor
        draft={draft}
        author={authorOfNote(history)}
        onSave={(note) => save({ note: note || null })}
      />
      {history.length > 0 && <History items={history} />}
      <EntryFacts entry={entry} />
    </div>
  );
}

export function EntryPanel(): VNode {
  const { client, view, go, fleetRevision } = useSession();
  const panel = useRef<HTMLElement>(null);
  const coversTable = useMedia(PHONE);
  const { value: entry, error } = useLoad(
    async (signal) => {
      const found = /^\d+$/.test(view.entry) && (await client.get(Number(view.entry), { signal }));
      if (found && found.replacedBy)
        return { ...found, replacedBy: await latestVersion(client, found, signal) };
      if (found) return found;
      throw new Error(
        `This log has no entry ${excerpt(view.entry)}. It may have been cleared, or have aged out.`,
      );
    },
    [client, view.entry],
    fleetRevision,
  );
  const close = (): void => go({ entry: '' });
  useKeys({ Escape: close });
  useLayoutEffect(() => {
    const opener = document.activeElement;
    // Beside the table, the arrow keys go on stepping through it.
    if (coversTable || !opener?.closest('[role=grid]')) panel.current?.focus();
    return () => {
      if (opener instanceof HTMLElement) opener.focus();
    };
  }, []);

  return (
    <aside class="panel" aria-label="Entry" tabIndex={-1} ref={panel}>
      <header data-severity={entry?.severity}>
        {entry && <span class="badge">{entry.severity}</span>}
        <code class="clipped">{entry?.label}</code>
        <span class="muted">#{entry?.sequence ?? view.entry}</span>
        <CloseButton label="Close the entry" onClick={close} />
      </header>
      {error !== undefined && <Failure error={error} />}
      {entry && <Details key={entry.sequence} loaded={entry} />}
    </aside>
  );
}
