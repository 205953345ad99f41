import type { VNode } from 'preact';
import { LogError } from '../../entry/status.js';
import type { Silence } from '../../fleet/types.js';
import { Action, Actions } from '../parts/actions.js';
import { Failure } from '../parts/controls.js';
import { Page, Rows, Status } from '../parts/page.js';
import { usePolled } from '../service/load.js';
import { useSession, type Notice } from '../session.js';
import { moment } from '../time.js';
import { SilenceDialog } from './silence-dialog.js';

function SilenceRow({ silence }: { silence: Silence }): VNode {
  const { client, zone, may } = useSession();
  const { id, state, match, startsAt, endsAt, comment, createdBy, problem } = silence;
  async function end(): Promise<Notice> {
    await client.removeSilence(id).catch((error: unknown) => {
      const isGone = error instanceof LogError && error.status === 404;
      throw isGone ? new Error('Nothing was done: that silence had ended already.') : error;
    });
    return { text: state === 'active' ? 'Ended the silence.' : 'Cancelled the silence.' };
  }
  return (
    <>
      <Status tone={state === 'active' ? 'good' : 'plain'}>{state}</Status>
      <div class="about">
        {match ? <code class="expression">{match}</code> : <strong>The whole log</strong>}
        <p class="muted">
          {moment(startsAt, zone)} to {moment(endsAt, zone)} · Set by {createdBy}
          {comment && ` · ${comment}`}
        </p>
        {problem && <Failure error={problem} />}
      </div>
      {may('acknowledge') && (
        <Actions of={silence} label={match || 'The whole log'}>
          <Action does={end} shortcut="e">
            {state === 'active' ? 'End now' : 'Cancel'}
          </Action>
        </Actions>
      )}
    </>
  );
}

export function SilencesPage(): VNode {
  const { may, showDialog } = useSession();
  const loaded = usePolled((client, options) => client.silences(options));
  return (
    <Page
      title="Silences"
      about="During a silence everything is stored and nobody is told. What is still open when it ends is told then."
      action={
        may('acknowledge') && (
          <button class="primary" onClick={() => showDialog(<SilenceDialog />)}>
            Add a silence…
          </button>
        )
      }
    >
      <Rows label="Silences" of={loaded} empty="Nothing is silenced.">
        {(silence) => <SilenceRow silence={silence} />}
      </Rows>
    </Page>
  );
}
