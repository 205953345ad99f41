import type { VNode } from 'preact';
import type { Resolution } from '../../fleet/types.js';
import { FormDialog } from '../forms/form.js';
import { Action, Actions } from '../parts/actions.js';
import { Icon } from '../parts/controls.js';
import { When } from '../parts/page.js';
import { NoiseDialog } from '../rules/noise-dialog.js';
import { useSession } from '../session.js';
import {
  incidentsOf,
  isSituation,
  setState,
  silence,
  SILENCE_HOURS,
  titleOf,
  type Subject,
} from './handling.js';

const RESOLUTIONS: Record<Resolution, string> = {
  person: 'Resolved',
  recovery: 'Recovered',
  idle: 'Resolved for lack of repeats',
  restart: 'Ended by a restart',
  rule: 'Ended by a rule',
};

/** Who acknowledged or resolved it, and when. */
export function HandledBy({ subject }: { subject: Subject }): VNode | null {
  const { state, acknowledgedBy, acknowledgedAt, resolvedBy, resolvedAt } = subject;
  if (state === 'open') return null;
  const ending = isSituation(subject)
    ? resolvedBy
      ? 'Resolved'
      : 'Ended'
    : RESOLUTIONS[subject.resolution ?? 'person'];
  const [what, by, at] =
    state === 'resolved'
      ? [ending, resolvedBy, resolvedAt]
      : ['Acknowledged', acknowledgedBy, acknowledgedAt];
  return (
    <span class="handled-by clipped">
      {what}
      {by && ` by ${by}`} {at && <When time={at} />}
    </span>
  );
}

/** It asks first, since the click may have been meant for Acknowledge, just as a colleague pressed that. */
function TakeBackDialog({ subject }: { subject: Subject }): VNode {
  const { client } = useSession();
  return (
    <FormDialog
      title="Take back the acknowledgement?"
      verb="Open it again"
      onSubmit={() => setState(client, subject, 'open')}
    >
      <p>
        <HandledBy subject={subject} />. If you take that back, {titleOf(subject)} counts as unhandled again.
      </p>
    </FormDialog>
  );
}

export function SubjectActions({ subject }: { subject: Subject }): VNode | null {
  const { client, may } = useSession();
  const title = titleOf(subject);
  if (!may('acknowledge')) return null;
  if (subject.state === 'resolved') {
    // What has recovered or timed out cannot be opened again.
    if (subject.resolvedBy === undefined) return null;
    return (
      <Actions of={subject} label={title}>
        <Action does={() => setState(client, subject, 'open')}>Reopen</Action>
      </Actions>
    );
  }
  const isAcknowledged = subject.state === 'acknowledged';
  return (
    <Actions of={subject} label={title}>
      <Action
        class={isAcknowledged ? 'acknowledge settled' : 'acknowledge'}
        shortcut="a"
        title={isAcknowledged ? 'Take it back' : 'Say that you are on it'}
        does={
          isAcknowledged ? (
            <TakeBackDialog subject={subject} />
          ) : (
            () => setState(client, subject, 'acknowledged')
          )
        }
      >
        <Icon name="check" /> {isAcknowledged ? 'Acknowledged' : 'Acknowledge'}
      </Action>
      <Action
        shortcut="e"
        title="Close it. A repeat opens a new incident"
        does={() => setState(client, subject, 'resolved')}
      >
        Resolve
      </Action>
      <Action
        shortcut="s"
        title={`Send no alert for it for ${SILENCE_HOURS} hours`}
        isOff={subject.silenced}
        does={() => silence(client, incidentsOf(subject), title)}
      >
        Silence
      </Action>
      {may('manage') && (
        <Action
          shortcut="n"
          title="This is noise: open no incident for it"
          does={<NoiseDialog query={incidentsOf(subject)} />}
        >
          Noise…
        </Action>
      )}
    </Actions>
  );
}
