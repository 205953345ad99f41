import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { NewWebhook, Webhook } from '../../client/index.js';
import { Choice, Field, FormDialog, MatchField, type Answers } from '../forms/form.js';
import { useSession } from '../session.js';

type Format = Webhook['format'];

export const RECEIVERS: Record<Format, string> = {
  mail: 'Mail',
  slack: 'Slack',
  teams: 'Teams',
  pagerduty: 'PagerDuty',
  alertmanager: 'Alertmanager',
  json: 'Signed JSON',
};

const EXAMPLES: Record<Format, string> = {
  mail: 'ops@example.com',
  slack: 'https://hooks.slack.com/services/…',
  teams: "The URL of a workflow's webhook",
  pagerduty: 'https://events.pagerduty.com/v2/enqueue',
  alertmanager: 'http://alertmanager.example.com:9093/api/v2/alerts',
  json: 'https://alerts.example.com/errlogd',
};

const SEVERITIES = { err: 'err or worse', crit: 'crit or worse', warning: 'warning or worse', '': 'Any' };

interface Props {
  onMade: (made: Webhook & { secret: string }) => void;
  onClose: () => void;
}

export function AlertDialog({ onMade, onClose }: Props): VNode {
  const { client, view, zone } = useSession();
  const [format, setFormat] = useState<Format>('mail');
  const [subject, setSubject] = useState('incidents');
  const isMail = format === 'mail';
  // These two resolve what they opened, which only an incident can be.
  const hasChoice = format !== 'pagerduty' && format !== 'alertmanager';
  const on = hasChoice && subject === 'entries' ? 'entries' : 'incidents';

  async function add({ url = '', ...settings }: Answers): Promise<void> {
    const target = isMail ? url.replace(/^(?:mailto:)?/i, 'mailto:') : url;
    const wanted: NewWebhook = { ...settings, url: target, format, on, log: view.log, tz: zone.parameter };
    onMade(await client.createWebhook(wanted));
  }

  return (
    <FormDialog title={`Add an alert on the log ${view.log}`} verb="Add" onSubmit={add} onClose={onClose}>
      <Choice
        label="Send to"
        options={RECEIVERS}
        autofocus
        onChoose={(chosen) => setFormat(chosen as Format)}
      />
      <Field
        label={isMail ? 'Address' : 'URL'}
        name="url"
        required
        placeholder={EXAMPLES[format]}
        hint={`The service must have been started with ${isMail ? '--smtp, and with ' : ''}a --webhook-allow that admits it.`}
      />
      {format === 'pagerduty' && <Field label="Integration key" name="routingKey" required />}
      <div class="pair">
        <Choice
          label="Tell about"
          options={{ incidents: 'Incidents', ...(hasChoice && { entries: 'Every entry' }) }}
          value={on}
          onChoose={setSubject}
        />
        <Choice label="Severity" name="severity" options={SEVERITIES} />
      </div>
      <MatchField hint="Optional. Only what passes it is told." />
      <div class="pair">
        {on === 'incidents' ? (
          <Field
            key="groupWait"
            label="Gather for"
            name="groupWait"
            placeholder="30s"
            hint="What opens meanwhile shares one message."
          />
        ) : (
          <Field
            key="quiet"
            label="Stay quiet for"
            name="quiet"
            placeholder="0s"
            hint="Repeats meanwhile are only counted."
          />
        )}
        <Field
          label="Ignore if older than"
          name="maxAge"
          placeholder={on === 'incidents' ? '24h' : 'no limit'}
          hint="So that a backlog pages nobody."
        />
      </div>
    </FormDialog>
  );
}
