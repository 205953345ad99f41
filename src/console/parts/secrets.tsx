import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { copyText } from '../clipboard.js';
import { useListener } from '../hooks.js';
import { observable } from '../observable.js';

/** What the service shows only once. */
interface Secret {
  title: string;
  value: string;
  about: string;
}

const secrets = observable<Secret[]>([]);

/** Shows it on every page, even after a change of token, until the user presses Done. It is never stored. */
export function showSecret(secret: Secret): void {
  secrets.set([...secrets.get(), secret]);
}

function SecretBox({ secret }: { secret: Secret }): VNode {
  const { title, value, about } = secret;
  const [outcome, setOutcome] = useState('');
  const button = useRef<HTMLButtonElement>(null);
  // The dialog that is closing first gives the focus back to its opener.
  useEffect(() => void setTimeout(() => button.current?.focus()), []);
  async function copy(): Promise<void> {
    setOutcome((await copyText(value)) ? 'Copied.' : 'The browser refused to copy. Select it above instead.');
  }
  return (
    <section class="secret" aria-label={title}>
      <p>
        <strong>{title}.</strong> Copy it now: it is not shown again. {about}
      </p>
      <pre class="wrapped">{value}</pre>
      <div class="buttons">
        <button class="primary" ref={button} onClick={() => void copy()}>
          Copy
        </button>
        <button onClick={() => secrets.set(secrets.get().filter((other) => other !== secret))}>Done</button>
        <span aria-live="polite">{outcome}</span>
      </div>
    </section>
  );
}

export function Secrets(): VNode | null {
  const shown = secrets.use();
  useListener('beforeunload', (event) => shown.length > 0 && event.preventDefault());
  if (shown.length === 0) return null;
  return (
    <div class="secrets">
      {shown.map((secret) => (
        <SecretBox key={secret.value} secret={secret} />
      ))}
    </div>
  );
}
