import type { VNode } from 'preact';
import type { TokenInfo } from '../../access/types.js';
import { FormDialog } from '../forms/form.js';
import { Action, Actions } from '../parts/actions.js';
import { Page, Rows, Status, When } from '../parts/page.js';
import { usePolled } from '../service/load.js';
import { scopeOf } from '../service/rights.js';
import { useSession } from '../session.js';
import { TokenDialog } from './token-dialog.js';

function RevokeDialog({ token: { id, name } }: { token: TokenInfo }): VNode {
  const { client, caller } = useSession();
  return (
    <FormDialog
      title={`Revoke ${name}`}
      verb="Revoke"
      onSubmit={() => client.revokeToken(id).then(() => ({ text: `Revoked ${name}.` }))}
    >
      <p>It stops working at once, and its streams end. This cannot be undone.</p>
      {caller?.name === name && <p class="caution">This tab is using it, and will need another.</p>}
    </FormDialog>
  );
}

function TokenRow({ token }: { token: TokenInfo }): VNode {
  const { name, can, createdAt, createdBy, expiresAt, lastUsedAt } = token;
  const hasExpired = expiresAt !== undefined && Date.parse(expiresAt) <= Date.now();
  return (
    <>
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
      <Actions of={token} label={name}>
        <Action aria-label={`Revoke ${name}`} does={<RevokeDialog token={token} />}>
          Revoke…
        </Action>
      </Actions>
    </>
  );
}

export function TokensPage(): VNode {
  const { showDialog } = useSession();
  const loaded = usePolled((asking, options) => asking.tokens(options));
  return (
    <Page
      title="Tokens"
      about="Give each host, team and dashboard its own. Tokens in environment variables are not listed."
      action={
        <button class="primary" onClick={() => showDialog(<TokenDialog />)}>
          Create a token…
        </button>
      }
    >
      <Rows label="Tokens" of={loaded} empty="There is no named token.">
        {(token) => <TokenRow token={token} />}
      </Rows>
    </Page>
  );
}
