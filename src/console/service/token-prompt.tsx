import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Dialog } from '../parts/controls.js';

interface Props {
  /** What was wrong with the last token, if there was one. */
  reason: string;
  onToken: (token: string, isLasting: boolean) => void;
  onClose: () => void;
}

export function TokenPrompt({ reason, onToken, onClose }: Props): VNode {
  const [token, setToken] = useState('');
  const [isLasting, setIsLasting] = useState(false);
  return (
    <Dialog title="Enter a token" onClose={onClose}>
      <form
        class="fields"
        onSubmit={(event) => {
          event.preventDefault();
          onToken(token.trim(), isLasting);
        }}
      >
        {reason && (
          <p class="failure" role="alert">
            {reason}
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
          <input type="checkbox" checked={isLasting} onChange={() => setIsLasting(!isLasting)} />
          Remember it after this tab closes
        </label>
        <button class="primary">Continue</button>
      </form>
    </Dialog>
  );
}
