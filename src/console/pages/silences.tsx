import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Silence } from '../../fleet/types.js';
import { Field, FormDialog, MatchField, type Answers } from '../forms/form.js';
import { Page, Rows, Status } from '../parts/listing.js';
import { usePolled } from '../polling.js';
import { useSession } from '../session.js';
import { instantText } from '../time.js';

const MINUTE = 'yyyy-MM-dd HH:mm';

function SilenceDialog({ onClose }: { onClose: () => void }): VNode {
  const { client, zone, notify } = useSession();
  async function add({ node, match, lasts, starts, comment }: Answers): Promise<void> {
    const filter = { ...(node && { 'node~': node }), ...(match && { match, tz: zone.parameter }) };
    const startsAt = starts && instantText(zone.read(starts));
    const { endsAt } = await client.addSilence({ ...filter, for: lasts, startsAt, comment });
    notify({ text: `Silenced until ${zone.format(endsAt, `${MINUTE} ZZZZ`)}.` });
  }
  return (
    <FormDialog title="Add a silence" verb="Silence" onSubmit={add} onClose={onClose}>
      <Field
        label="Hosts"
        name="node"
        placeholder="db01,app*"
        autofocus
        hint="Names or globs, with commas between."
      />
      <MatchField hint="With neither hosts nor an expression, the whole log is silenced." />
      <div class="pair">
        <Field
          label="Starts"
          name="starts"
          placeholder="now"
          hint={`Such as ${zone.format(Date.now(), 'yyyy-MM-dd')} 22:00, in ${zone.parameter}.`}
        />
        <Field label="Lasts" name="lasts" defaultValue="2h" required hint="Such as 30m, 2h or 3d." />
      </div>
      <Field label="Comment" name="comment" placeholder="Firmware update" />
    </FormDialog>
  );
}

function SilenceRow({ silence }: { silence: Silence }): VNode {
  const { client, zone, may, act } = useSession();
  const { id, state, match, startsAt, endsAt, comment, createdBy } = silence;
  function end(): void {
    act(async () => {
      await client.removeSilence(id);
      return { text: 'Ended the silence.' };
    });
  }
  return (
    <li>
      <Status tone={state === 'active' ? 'good' : 'plain'}>{state}</Status>
      <div class="about">
        {match ? <code>{match}</code> : <strong>The whole log</strong>}
        <p class="muted">
          {zone.format(startsAt, MINUTE)} to {zone.format(endsAt, `${MINUTE} ZZZZ`)} · Set by {createdBy}
          {comment && ` · ${comment}`}
        </p>
      </div>
      {may('acknowledge') && <button onClick={end}>{state === 'active' ? 'End now' : 'Cancel'}</button>}
    </li>
  );
}

export function SilencesPage(): VNode {
  const { may } = useSession();
  const [isAdding, setIsAdding] = useState(false);
  const loaded = usePolled((client, options) => client.silences(options));
  return (
    <Page
      title="Silences"
      about="During a silence everything is stored and nobody is told. What is still open when it ends is told then."
      action={
        may('acknowledge') && (
          <button class="primary" onClick={() => setIsAdding(true)}>
            Add a silence…
          </button>
        )
      }
    >
      <Rows
        label="Silences"
        of={loaded}
        empty="Nothing is silenced."
        row={(silence) => <SilenceRow key={silence.id} silence={silence} />}
      />
      {isAdding && <SilenceDialog onClose={() => setIsAdding(false)} />}
    </Page>
  );
}
