import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Webhook, WebhookTest } from '../../client/index.js';
import { messageOf } from '../../entry/status.js';
import { FormDialog, Secret } from '../forms/form.js';
import { Page, Rows, Status, When } from '../parts/listing.js';
import { usePolled } from '../polling.js';
import { useSession } from '../session.js';
import { counted } from '../words.js';
import { AlertDialog, RECEIVERS } from './alert-dialog.js';

function Progress({ alert }: { alert: Webhook }): VNode {
  const { lastDeliveryAt, lag, incidents, failures, lastError, disabled, retryAt } = alert;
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
          ` · ${incidents ? counted(waiting, 'incident', 'incidents') : counted(waiting)} waiting`}
        {retryAt && !disabled && (
          <>
            {' '}
            · Next attempt <When time={retryAt} />
          </>
        )}
      </p>
      {alert.problem && <p class="outcome failure">{alert.problem}</p>}
      {failure && (
        <p class="outcome failure">
          {disabled ? 'Disabled' : 'Failed'} <When time={failure.at} />: {failure.message}
        </p>
      )}
    </>
  );
}

function AlertRow({ alert, onRemove }: { alert: Webhook; onRemove: () => void }): VNode {
  const { client, act } = useSession();
  const { id, url, format, on, log, match, failures, disabled } = alert;
  const [test, setTest] = useState<WebhookTest | 'running'>();
  const state = disabled ? 'disabled' : failures > 0 ? 'failing' : 'enabled';
  function sendSample(): void {
    if (test === 'running') return;
    setTest('running');
    client
      .testWebhook(id)
      .then(setTest, (error: unknown) => setTest({ delivered: false, message: messageOf(error) }));
  }
  function enable(): void {
    act(async () => {
      await client.enableWebhook(id);
      return { text: 'The alert goes on from where it stopped.' };
    });
  }
  return (
    <li>
      <Status tone={state === 'enabled' ? 'good' : 'bad'}>{state}</Status>
      <div class="about">
        <p>
          <strong>{RECEIVERS[format]}</strong> <code>{url.replace(/^mailto:/, '')}</code>
        </p>
        <p>
          {on === 'incidents' ? 'Incidents' : 'Entries'} of the log {log}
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
      <div class="buttons" role="group" aria-label={url}>
        {disabled && <button onClick={enable}>Enable</button>}
        <button aria-disabled={test === 'running'} onClick={sendSample}>
          Send a test
        </button>
        <button onClick={onRemove}>Remove…</button>
      </div>
    </li>
  );
}

export function AlertsPage(): VNode {
  const { client } = useSession();
  const [isAdding, setIsAdding] = useState(false);
  const [made, setMade] = useState<Webhook & { secret: string }>();
  const [removing, setDoomed] = useState<Webhook>();
  const loaded = usePolled((asking, options) => asking.webhooks(options));
  return (
    <Page
      title="Alerts"
      about="Who is told when something breaks, for all logs. A message that fails is sent again until it arrives."
      action={
        <button class="primary" onClick={() => setIsAdding(true)}>
          Add an alert…
        </button>
      }
    >
      {made?.format === 'json' && (
        <Secret
          key={made.id}
          title="The signing secret"
          secret={made.secret}
          onClose={() => setMade(undefined)}
        >
          The receiver checks each call with it.
        </Secret>
      )}
      <Rows
        label="Alerts"
        of={loaded}
        empty="There is no alert, so nobody is told."
        row={(alert) => <AlertRow key={alert.id} alert={alert} onRemove={() => setDoomed(alert)} />}
      />
      {isAdding && <AlertDialog onMade={setMade} onClose={() => setIsAdding(false)} />}
      {removing && (
        <FormDialog
          title="Remove the alert"
          verb="Remove"
          onSubmit={() => client.deleteWebhook(removing.id)}
          onClose={() => setDoomed(undefined)}
        >
          <p>
            Nothing more goes to <code>{removing.url}</code>, not even what is waiting.
          </p>
        </FormDialog>
      )}
    </Page>
  );
}
