import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Webhook, WebhookTest } from '../../client/index.js';
import { FormDialog } from '../forms/form.js';
import { explainError } from '../forms/refusals.js';
import { Action, Actions } from '../parts/actions.js';
import { Page, Rows, Status, When } from '../parts/page.js';
import { usePolled } from '../service/load.js';
import { useSession, type Notice } from '../session.js';
import { counted, number } from '../words.js';
import { AlertDialog, RECEIVERS } from './alert-dialog.js';

function Progress({ alert }: { alert: Webhook }): VNode {
  const { lastDeliveryAt, lag, on, incidents, failures, lastError, disabled, retryAt } = alert;
  const failure = disabled ?? (failures > 0 ? lastError : undefined);
  const waiting = incidents ? incidents.waiting : lag;
  return (
    <>
      <p class="muted">
        {lastDeliveryAt ? (
          <>
            Last delivered <When time={lastDeliveryAt} />
          </>
        ) : (
          'Nothing delivered yet'
        )}
        {waiting > 0 &&
          ` · ${on === 'entries' ? counted(waiting) : counted(waiting, on.slice(0, -1), on)} waiting`}
        {!!incidents?.held && ` · ${number(incidents.held)} held back by a silence`}
        {retryAt && !disabled && (
          <>
            {' '}
            · Next attempt <When time={retryAt} />
          </>
        )}
      </p>
      {alert.problem && <p class="outcome failure">{alert.problem}</p>}
      {alert.problem && <p class="outcome failure">{alert.problem}</p>}
      {failure && (
        <p class="outcome failure">
          {disabled ? 'Disabled' : 'Failed'} <When time={failure.at} />: {explainError(failure.message)}
        </p>
      )}
    </>
  );
}

function RemoveDialog({ alert: { id, url } }: { alert: Webhook }): VNode {
  const { client } = useSession();
  return (
    <FormDialog
      title="Remove the alert"
      verb="Remove"
      onSubmit={() => client.deleteWebhook(id).then(() => ({ text: 'Removed the alert.' }))}
    >
      <p>
        Nothing more goes to <code>{url}</code>, not even what is waiting.
      </p>
    </FormDialog>
  );
}

function AlertRow({ alert }: { alert: Webhook }): VNode {
  const { client } = useSession();
  const { id, url, format, on, log, match, failures, disabled } = alert;
  const [test, setTest] = useState<WebhookTest | 'running'>();
  const state = disabled ? 'disabled' : failures > 0 ? 'failing' : 'enabled';
  function sendSample(): void {
    if (test === 'running') return;
    setTest('running');
    client
      .testWebhook(id)
      .then(setTest, (error: unknown) => setTest({ delivered: false, message: explainError(error) }));
  }
  const enable = (): Promise<Notice> =>
    client.enableWebhook(id).then(() => ({ text: 'The alert goes on from where it stopped.' }));
  return (
    <>
      <Status tone={state === 'enabled' ? 'good' : 'bad'}>{state}</Status>
      <div class="about">
        <p>
          <strong>{RECEIVERS[format]}</strong> <code>{url.replace(/^mailto:/, '')}</code>
        </p>
        <p>
          {on.charAt(0).toUpperCase() + on.slice(1)} of the log {log}
          {match && (
            <>
              {' '}
              where <code>{match}</code>
            </>
          )}
        </p>
        <Progress alert={alert} />
        <div aria-live="polite">
          {test === 'running' && <p class="muted">Sending a sample…</p>}
          {typeof test === 'object' && (
            <p class={test.delivered ? 'outcome' : 'outcome failure'}>
              The sample was {test.delivered ? 'delivered' : 'not delivered'}. {test.message}{' '}
              {test.reply && <code>{test.reply}</code>}
            </p>
          )}
        </div>
      </div>
      <Actions of={alert} label={url}>
        {disabled && <Action does={enable}>Enable</Action>}
        <button aria-disabled={test === 'running'} onClick={sendSample}>
          Send a test
        </button>
        <Action does={<RemoveDialog alert={alert} />}>Remove…</Action>
      </Actions>
    </>
  );
}

export function AlertsPage(): VNode {
  const { showDialog } = useSession();
  const loaded = usePolled((asking, options) => asking.webhooks(options));
  return (
    <Page
      title="Alerts"
      about="Who is told when something breaks, for all logs. A message that fails is sent again until it arrives."
      action={
        <button class="primary" onClick={() => showDialog(<AlertDialog />)}>
          Add an alert…
        </button>
      }
    >
      <Rows label="Alerts" of={loaded} empty="There is no alert, so nobody is told.">
        {(alert) => <AlertRow alert={alert} />}
      </Rows>
    </Page>
  );
}
