import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { createClient, LogError } from '../../client/index.js';
import { SYSTEM_LOG } from '../../log/store.js';
import { explainError } from '../forms/refusals.js';
import { Dialog } from '../parts/controls.js';
import { createFetch } from './request.js';
import { allows } from './rights.js';

export const UNKNOWN_TOKEN = 'The service does not know that token. It may have expired or been revoked.';

/** Why the token is of no use here, or undefined if it is. */
async function problemWith(token: string): Promise<string | undefined> {
  try {
    const caller = await createClient({ url: './', token, fetch: createFetch() }).whoami();
    if (allows(caller, 'read', SYSTEM_LOG)) return undefined;
    return `The token ${caller.name} can only ${caller.can.join(' and ')}. The console needs one that can read.`;
  } catch (error) {
    return error instanceof LogError && error.status === 401 ? UNKNOWN_TOKEN : explainError(error);
  }
}

interface Props {
  /** What was wrong with the last token, if there was one. */
  reason: string;
  /** Called only with a token that the service takes, so a mistyped one replaces nothing. */
  onToken: (token: string, isRemembered: boolean) => void;
  onClose: () => void;
}

export function TokenPrompt({ reason, onToken, onClose }: Props): VNode {
  const [token, setToken] = useState('');
  const [isRemembered, setIsRemembered] = useState(false);
  const [problem, setProblem] = useState(reason);
  const [isBusy, setIsBusy] = useState(false);
  async function submit(): Promise<void> {
    setIsBusy(true);
    const found = await problemWith(token.trim());
    setIsBusy(false);
    setProblem(found ?? '');
    if (found !== undefined) return;
    onClose();
    onToken(token.trim(), isRemembered);
  }
  return (
    <Dialog title="Enter a token" onClose={onClose}>
      <form
        class="fields"
        onSubmit={(event) => {
          event.preventDefault();
          if (!isBusy) void submit();
        }}
      >
        {problem && (
          <p class="failure" role="alert">
            {problem}
          </p>
        )}
        <p class="muted">It must be able to read. The page offers whatever else it can do.</p>
        <label>
          Token
          <input
            type="password"
            autofocus
            required
            autocomplete="current-password"
            pattern="\s*[!-~]+\s*"
            title="A token is printable ASCII without blanks."
            value={token}
            onInput={({ currentTarget }) => setToken(currentTarget.value)}
          />
        </label>
        <label class="inline">
          <input type="checkbox" checked={isRemembered} onChange={() => setIsRemembered(!isRemembered)} />
          Remember it after this tab closes
        </label>
        <button class="primary" aria-disabled={isBusy}>
          Continue
        </button>
      </form>
    </Dialog>
  );
}
