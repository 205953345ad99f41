import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { ABILITIES, type Ability, type TokenInfo } from '../../access/types.js';
import { Field, FormDialog, MatchField, Secret, type Answers } from '../forms/form.js';
import { Page, Rows, Status, When } from '../parts/listing.js';
import { usePolled } from '../polling.js';
import { scopeOf } from '../service/rights.js';
import { useSession } from '../session.js';

const MEANINGS: Record<Ability, string> = {
  read: 'see entries, incidents and hosts',
  write: 'send entries and heartbeats',
  acknowledge: 'acknowledge, resolve and silence',
  admin: 'all of that, and clear, back up and manage',
};

type Made = TokenInfo & { token: string };

function TokenDialog({ onMade, onClose }: { onMade: (made: Made) => void; onClose: () => void }): VNode {
  const { client, isOpenToAll, adoptToken } = useSession();
  async function create({ name = '', can: ticked, ...limits }: Answers): Promise<void> {
    const can = ABILITIES.filter((ability) => ticked?.split(',').includes(ability));
    if (can.length === 0) throw new Error('Tick at least one thing that it can do.');
    const made = await client.createToken({ name, can, ...limits });
    onMade(made);
    // From now on the service wants a token, of this page too.
    if (isOpenToAll) adoptToken(made.token);
  }
  return (
    <FormDialog title="Create a token" verb="Create" onSubmit={create} onClose={onClose}>
      {isOpenToAll && (
        <p class="caution">
          This service needs no token yet. Once it has one, every host and reader will need theirs. The first
          is an admin with no limits, and this tab will use it.
        </p>
      )}
      <Field
        label="Name"
        name="name"
        placeholder="team-db"
        required
        autofocus
        hint="Shown beside what its holder does."
      />
      {isOpenToAll ? (
        <input type="hidden" name="can" value="admin" />
      ) : (
        <>
          <fieldset>
            <legend>It can</legend>
            {ABILITIES.map((ability) => (
              <label key={ability} class="inline">
                <input type="checkbox" name="can" value={ability} defaultChecked={ability === 'read'} />
                <span>
                  {ability} <span class="muted">– {MEANINGS[ability]}</span>
                </span>
              </label>
            ))}
          </fieldset>
          <div class="pair">
            <Field label="Hosts" name="node" placeholder="all" hint="Globs, such as db*,app01." />
            <Field label="Logs" name="log" placeholder="all" hint="Globs, such as system." />
          </div>
          <MatchField hint="Optional. For this token, other entries do not exist." />
          <Field
            label="Expires"
            name="expires"
            placeholder="never"
            hint="A time to last, such as 90d, or a date in UTC."
          />
        </>
      )}
    </FormDialog>
  );
}

function TokenRow({ token, onRevoke }: { token: TokenInfo; onRevoke: () => void }): VNode {
  const { name, can, createdAt, createdBy, expiresAt, lastUsedAt } = token;
  const hasExpired = expiresAt !== undefined && Date.parse(expiresAt) <= Date.now();
  return (
    <li>
      <Status tone={hasExpired ? 'bad' : 'good'}>{hasExpired ? 'expired' : 'valid'}</Status>
      <div class="about">
        <p>
          <strong>{name}</strong> can {can.join(', ')} <code class="muted">{scopeOf(token)}</code>
        </p>
        <p class="muted">
          {lastUsedAt ? (
            <>
              Last used <When time={lastUsedAt} />
            </>
          ) : (
            'Never used'
          )}{' '}
          · Created by {createdBy} <When time={createdAt} />
          {expiresAt && (
            <>
              {' '}
              · {hasExpired ? 'Expired' : 'Expires'} <When time={expiresAt} />
            </>
          )}
        </p>
      </div>
      <button aria-label={`Revoke ${name}`} onClick={onRevoke}>
        Revoke…
      </button>
    </li>
  );
}

export function TokensPage(): VNode {
  const { client } = useSession();
  const [isAdding, setIsAdding] = useState(false);
  const [made, setMade] = useState<Made>();
  const [removing, setDoomed] = useState<TokenInfo>();
  const loaded = usePolled((asking, options) => asking.tokens(options));
  return (
    <Page
      title="Tokens"
      about="Give each host, team and dashboard its own. Tokens in environment variables are not listed."
      action={
        <button class="primary" onClick={() => setIsAdding(true)}>
          Create a token…
        </button>
      }
    >
      {made && (
        <Secret
          key={made.id}
          title={`The token for ${made.name}`}
          secret={made.token}
          onClose={() => setMade(undefined)}
        >
          The service keeps only its hash.
        </Secret>
      )}
      <Rows
        label="Tokens"
        of={loaded}
        empty="There is no named token."
        row={(token) => <TokenRow key={token.id} token={token} onRevoke={() => setDoomed(token)} />}
      />
      {isAdding && <TokenDialog onMade={setMade} onClose={() => setIsAdding(false)} />}
      {removing && (
        <FormDialog
          title={`Revoke ${removing.name}`}
          verb="Revoke"
          onSubmit={() => client.revokeToken(removing.id)}
          onClose={() => setDoomed(undefined)}
        >
          <p>It stops working at once, and its streams end. This cannot be undone.</p>
        </FormDialog>
      )}
    </Page>
  );
}
