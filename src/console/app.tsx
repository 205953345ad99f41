import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { Console } from './console.js';
import { useMedia } from './hooks.js';
import { Secrets } from './parts/secrets.js';
import { TokenPrompt, UNKNOWN_TOKEN } from './service/token-prompt.js';
import { useSignIn, type SignIn } from './service/token.js';
import { readStored, store } from './storage.js';

function useTheme(): [isDark: boolean, toggle: () => void] {
  const system = useMedia('(prefers-color-scheme: dark)') ? 'dark' : 'light';
  const [chosen, setChosen] = useState(() => readStored('theme'));
  const theme = chosen || system;
  useLayoutEffect(() => void (document.documentElement.dataset.theme = theme), [theme]);
  function toggle(): void {
    const other = theme === 'dark' ? 'light' : 'dark';
    const choice = other === system ? '' : other;
    store('theme', choice);
    setChosen(choice);
  }
  return [theme === 'dark', toggle];
}

/** Takes the console's place after a 401, so that nothing that was loaded stays on the screen. */
function SignedOut({ signIn }: { signIn: SignIn }): VNode {
  const [isAsking, setIsAsking] = useState(true);
  useLayoutEffect(() => void (document.title = 'Signed out · errlogd'), []);
  return (
    <>
      <Secrets />
      <main class="message">
        <img src="console/icon.svg" alt="errlogd" width="40" height="40" />
        <h2>This log needs a token</h2>
        <button onClick={() => setIsAsking(true)}>Enter a token</button>
      </main>
      {isAsking && (
        <TokenPrompt
          reason={signIn.token && UNKNOWN_TOKEN}
          onToken={signIn.adopt}
          onClose={() => setIsAsking(false)}
        />
      )}
    </>
  );
}

export function App(): VNode {
  const [isDark, toggleTheme] = useTheme();
  const signIn = useSignIn();
  if (signIn.isRefused) return <SignedOut signIn={signIn} />;
  return <Console key={signIn.generation} signIn={signIn} isDark={isDark} toggleTheme={toggleTheme} />;
}
