import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Annotation, Entry } from '../../entry/entry.js';
import { LIMITS } from '../../entry/limits.js';
import { excerpt } from '../../entry/status.js';
import { copy } from '../entries/export.js';
import { PHONE, useKeys, useLoad, useMedia } from '../hooks.js';
import { latestVersion } from '../entries/replaced.js';
import { useSession } from '../session.js';
import { escaped } from '../control-characters.js';
import { ago } from '../time.js';
import { linkTo, NO_FILTER, repeatsOf } from '../view.js';
import { headline } from '../words.js';
import { CloseButton, Failure, Icon, Link } from '../parts/controls.js';
import { Meaning } from './decoded.js';
import { Acknowledgement, Replaced, WhatElse, WrongClock } from './entry-context.js';
import { EntryFacts } from './entry-facts.js';

function Details({ loaded }: { loaded: Entry }): VNode {
  const session = useSession();
  const { client, view, go, zone, attempt, changed } = session;
  const mayChange = session.may('acknowledge');
  const [entry, setEntry] = useState(loaded);
  const [draft, setDraft] = useState<string>();
  useEffect(() => setEntry(loaded), [loaded]);
  const { sequence, acknowledged, note = '' } = entry;
  const isEdited = draft !== undefined && draft !== note;

  function annotate(change: Annotation): void {
    attempt(async () => {
      const saved = await client.annotate(sequence, { ...change, ...(isEdited && { note: draft || null }) });
      setDraft(undefined);
      if (saved.sequence === sequence) {
        setEntry(saved);
        changed(saved);
      } else {
        // The service changed the version that has replaced this one.
        go({ entry: String(saved.sequence) });
        changed();
      }
    });
  }
  const toggle = (): void => annotate({ acknowledged: !acknowledged });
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
      {entry.decoded && <Meaning decoded={entry.decoded} />}
      <p class="where">
        {entry.node && <strong>{entry.node}</strong>}
        {entry.resource && <code>{entry.resource}</code>}
        <span class="muted">
          {zone.format(entry.timestamp, 'yyyy-MM-dd HH:mm:ss ZZZZ')} · {ago(entry.timestamp)}
        </span>
        <Link to={{ ...NO_FILTER, view: '', entry: '', picks: repeatsOf(entry) }}>Repeats</Link>
      </p>
      <WhatElse entry={entry} />
      <WrongClock entry={entry} />
      <div class="buttons">
        <button
          class={acknowledged ? 'settled' : 'primary'}
          disabled={!mayChange}
          title={acknowledged ? 'Take it back (a)' : 'Acknowledge (a)'}
          onClick={toggle}
        >
          <Icon name="check" /> {acknowledged ? 'Acknowledged' : 'Acknowledge'}
        </button>
        <button onClick={copyErrpt}>Copy as errpt</button>
        <button onClick={() => copy(session, 'the link', permalink)}>Copy link</button>
      </div>
      <Acknowledgement entry={entry} />
      <form
        class="note"
        onSubmit={(event) => {
          event.preventDefault();
          if (isEdited) annotate({});
        }}
      >
        <textarea
          aria-label="Note"
          placeholder={mayChange ? 'Add a note' : 'No note'}
          readOnly={!mayChange}
          rows={1}
          maxLength={LIMITS.noteLength}
          value={draft ?? note}
          onInput={({ currentTarget }) => setDraft(currentTarget.value)}
        />
        {isEdited && <button>Save note</button>}
      </form>
      {/* The textarea holds the raw note, so its control characters are spelt out here. */}
      {escaped(note) !== note.replaceAll('\r\n', '\n') && <pre class="wrapped">{note}</pre>}
      <EntryFacts entry={entry} />
    </div>
  );
}

export function EntryPanel(): VNode {
  const { client, view, go, revision } = useSession();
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
    revision,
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
