import type { VNode } from 'preact';
import type { Webhook } from '../../client/index.js';
import { isServiceLog } from '../../log/store.js';
import type { Query } from '../filter.js';
import { useDryRun } from '../forms/dry-run.js';
import { Choice, Field, FormDialog, useForm } from '../forms/form.js';
import { isUnlimited, readDuration } from '../forms/read.js';
import { ifReadable, MatchField, ScopeFields, useScope } from '../forms/scope.js';
import { showSecret } from '../parts/secrets.js';
import { useSession, type Notice } from '../session.js';
import { counted } from '../words.js';

type Format = Webhook['format'];
type On = Webhook['on'];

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

const SUBJECTS: Record<On, string> = {
  situations: 'Situations',
  incidents: 'Every incident',
  entries: 'Every entry',
};

/** These resolve what they opened, and an entry is never resolved. */
const PAGERS: Format[] = ['pagerduty', 'alertmanager'];

const SEVERITIES = { err: 'err or worse', crit: 'crit or worse', warning: 'warning or worse', '': 'Any' };
/** The audit log's entries are notices, but for refused tokens. */
const AUDIT_SEVERITIES = { '': 'Any', warning: 'Only refused tokens' };

/** The longest age that the service takes. */
const NO_AGE_LIMIT = '36500d';

function only<Key extends string>(
  names: Record<Key, string>,
  isOffered: (key: Key) => boolean,
): Partial<Record<Key, string>> {
  return Object.fromEntries(
    Object.entries<string>(names).filter(([key]) => isOffered(key as Key)),
  ) as Partial<Record<Key, string>>;
}

/** How much the filter matches today, so that one that can never fire is noticed. */
function Matches({ on, filter }: { on: On; filter: Query | undefined }): VNode {
  const { result } = useDryRun(filter && { on, filter }, async (client, asked, signal) => {
    if (on === 'entries')
      return `${counted((await client.stats({ ...asked.filter, since: '7d', signal })).total)} of the last 7 days`;
    const { total } = await client[on]({ ...asked.filter, limit: 1, signal });
    return counted(total, `unresolved ${on.slice(0, -1)}`, `unresolved ${on}`);
  });
  return <p class="effect muted">{result && `Its filter matches ${result}.`}</p>;
}

export function AlertDialog(): VNode {
  const { client, view } = useSession();
  const isAudit = isServiceLog(view.log);
  const form = useForm('alert', { format: 'mail', on: 'situations', severity: isAudit ? '' : 'err' });
  const scope = useScope(form);
  const { url = '', routingKey, severity, groupWait, quiet, maxAge } = form.answers;
  const format = form.values.format as Format;
  const isMail = format === 'mail';
  const subjects = only(SUBJECTS, (subject) => (subject === 'entries' ? !PAGERS.includes(format) : !isAudit));
  const on =
    ([form.values.on, ...Object.keys(subjects)] as On[]).find((subject) => subject in subjects) ?? 'entries';
  const filter = (): Query => ({ ...scope.filter(), ...(severity && { severity }) });
  const check = (name: string) => (text: string) => !isUnlimited(text) && !readDuration(name, text);

  async function add(): Promise<Notice> {
    const wait = (name: string, text?: string): object | undefined =>
      text ? { [name]: isUnlimited(text) ? '0s' : readDuration(name, text) } : undefined;
    const { secret } = await client.createWebhook({
      ...{ ...filter(), format, on, log: view.log },
      url: isMail ? url.replace(/^(?:mailto:)?/i, 'mailto:') : url,
      ...(format === 'pagerduty' && { routingKey }),
      ...(on === 'entries' ? wait('quiet', quiet) : wait('groupWait', groupWait)),
      ...(maxAge && { maxAge: isUnlimited(maxAge) ? NO_AGE_LIMIT : readDuration('maxAge', maxAge) }),
    });
    if (format === 'json')
      showSecret({
        title: `The signing secret for ${url}`,
        value: secret,
        about: 'The receiver checks each call with it.',
      });
    return { text: 'Added the alert.' };
  }

  return (
    <FormDialog
      form={form}
      title={`Add an alert on the log ${view.log}`}
      verb="Add"
      isReady={scope.isReady}
      onSubmit={add}
    >
      <Choice
        name="format"
        label="Send to"
        options={only(RECEIVERS, (name) => !isAudit || !PAGERS.includes(name))}
        autofocus
      />
      <Field
        name="url"
        label={isMail ? 'Address' : 'URL'}
        required
        placeholder={EXAMPLES[format]}
        hint={`The service must have been started with ${isMail ? '--smtp, and with ' : ''}a --webhook-allow that admits it.`}
      />
      {format === 'pagerduty' && <Field name="routingKey" label="Integration key" required />}
      <div class="pair">
        <Choice name="on" label="Tell about" options={subjects} value={on} />
        <Choice name="severity" label="Severity" options={isAudit ? AUDIT_SEVERITIES : SEVERITIES} />
      </div>
      {!isAudit && <ScopeFields form={form} scope={scope} />}
      <MatchField hint="Optional. Only what passes it is told." />
      <div class="pair">
        {on === 'entries' ? (
          <Field
            name="quiet"
            label="Stay quiet for"
            placeholder="0s"
            hint="Repeats meanwhile are only counted."
            preview={check('quiet')}
          />
        ) : (
          <Field
            name="groupWait"
            label="Gather for"
            placeholder="30s"
            hint="What opens meanwhile shares one message."
            preview={check('groupWait')}
          />
        )}
        <Field
          name="maxAge"
          label="Ignore if older than"
          placeholder={on === 'entries' ? 'no limit' : '24h'}
          hint="So that a backlog pages nobody."
          preview={check('maxAge')}
        />
      </div>
      <Matches on={on} filter={scope.isReady ? ifReadable(filter) : undefined} />
    </FormDialog>
  );
}
