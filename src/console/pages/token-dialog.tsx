import type { VNode } from 'preact';
import { ABILITIES, type Ability } from '../../access/types.js';
import { Checkbox, Field, FormDialog, useForm } from '../forms/form.js';
import { isUnlimited, readFutureTime, readNames } from '../forms/read.js';
import { CoveredHosts, HostsField, MatchField, useScope } from '../forms/scope.js';
import { showSecret } from '../parts/secrets.js';
import { straightenQuotes } from '../search.js';
import { usePolled } from '../service/load.js';
import { useSession } from '../session.js';
import { moment } from '../time.js';
import { listed } from '../words.js';

const MEANINGS: Record<Ability, string> = {
  read: 'see entries, incidents and hosts',
  write: 'send entries and heartbeats',
  acknowledge: 'acknowledge, resolve and silence',
  admin: 'all of that, and clear, back up and manage',
};

export function TokenDialog(): VNode {
  const { client, zone, isOpenToAll, adoptToken } = useSession();
  const form = useForm('token', { read: 'on' });
  const scope = useScope(form);
  const { name = '', node, log, match, expires } = form.answers;
  const logs = usePolled((_, options) => client.logs(options)).value ?? [];
  const logNames = readNames(
    log,
    logs.map((known) => known.name),
  );
  const expiry = (): number | undefined =>
    isUnlimited(expires) ? undefined : readFutureTime('expires', expires ?? '', zone.zone);

  function limits(): object {
    const hosts = readNames(
      node,
      scope.hosts.map((host) => host.node),
    ).patterns;
    const end = expiry();
    return {
      ...(hosts.length > 0 && { node: hosts }),
      ...(logNames.patterns.length > 0 && { log: logNames.patterns }),
      ...(match && { match: straightenQuotes(match) }),
      ...(end !== undefined && { expires: new Date(end) }),
    };
  }
  async function create(): Promise<undefined> {
    const can = ABILITIES.filter((ability) => (isOpenToAll ? ability === 'admin' : form.answers[ability]));
    if (can.length === 0) throw new Error('Tick at least one thing that it can do.');
    const { token } = await client.createToken({ name, can, ...(!isOpenToAll && limits()) });
    showSecret({ title: `The token for ${name}`, value: token, about: 'The service keeps only its hash.' });
    // From now on the service wants a token, of this page too.
    if (isOpenToAll) adoptToken(token);
  }
  function describeLogs(): VNode | string {
    const { patterns, matched, unmatched } = logNames;
    if (unmatched.length > 0) return <span class="warning">No log is called {listed(unmatched)}.</span>;
    return patterns.length > 0 ? `It covers ${listed(matched)}.` : 'It covers every log.';
  }
  function describeExpiry(): string {
    const end = expiry();
    return end === undefined ? 'It does not expire.' : moment(end, zone);
  }
  return (
    <FormDialog form={form} title="Create a token" verb="Create" isReady={scope.isReady} onSubmit={create}>
      {isOpenToAll && (
        <p class="caution">
          This service needs no token yet. Once it has one, every host and reader will need theirs. The first
          is an admin with no limits, and this tab will use it.
        </p>
      )}
      <Field
        name="name"
        label="Name"
        placeholder="team-db"
        required
        autofocus
        hint="Shown beside what its holder does."
      />
      {!isOpenToAll && (
        <>
          <fieldset>
            <legend>It can</legend>
            {ABILITIES.map((ability) => (
              <Checkbox key={ability} name={ability}>
                {ability} <span class="muted">– {MEANINGS[ability]}</span>
              </Checkbox>
            ))}
          </fieldset>
          <div class="pair">
            <HostsField />
            <Field
              name="log"
              label="Logs"
              placeholder="all"
              hint="Names or globs, such as system."
              preview={describeLogs}
            />
          </div>
          <CoveredHosts form={form} scope={scope} />
          <MatchField hint="Optional. For this token, other entries do not exist." />
          <Field
            name="expires"
            label="Expires"
            placeholder="never"
            hint="A time to last, such as 90d, or a date."
            preview={describeExpiry}
          />
        </>
      )}
    </FormDialog>
  );
}
