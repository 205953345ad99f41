import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useMemo, useState } from 'preact/hooks';
import { createClient, LogError } from '../client/index.js';
import { messageOf } from '../entry/status.js';
import { AUDIT_LOG, SYSTEM_LOG } from '../log/store.js';
import { useFeed } from './entries/feed.js';
import { filterOf } from './filter.js';
import { useKeys, useLoad, useMedia, useView } from './hooks.js';
import { OtherPage } from './pages/pages.js';
import { Dialog, Toast } from './parts/controls.js';
import { Header } from './header/header.js';
import { Help } from './header/help.js';
import { Importer } from './import/importer.js';
import { TokenPrompt } from './service/token-prompt.js';
import { PageError, EntriesPage } from './entries/entries-page.js';
import { allows } from './service/rights.js';
import { SessionContext, type Notice, type Session } from './session.js';
import { escaped } from './control-characters.js';
import { fetchBehindProxy } from './service/request.js';
import { readStored, store } from './storage.js';
import { zoneOf } from './time.js';
import { OVERVIEW } from './view.js';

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

/** What GET /whoami calls everyone, on a service with no tokens. */
const ANONYMOUS = 'anonymous';

const CLOCK_MS = 30_000;

/** Redraws now and then, so that "just now" does not stay on a page that was left open. */
function useClock(): void {
  const [, tick] = useState({});
  useEffect(() => {
    const timer = setInterval(() => tick({}), CLOCK_MS);
    return () => clearInterval(timer);
  }, []);
}

export function App(): VNode {
  const [view, go] = useView();
  const [isDark, toggleTheme] = useTheme();
  const [token, setToken] = useState(() => readStored('token'));
  const [dialog, setDialog] = useState<'help' | 'import'>();
  const [prompt, setPrompt] = useState<{ reason: string }>();
  const [notice, notify] = useState<Notice>();
  const [revision, setRevision] = useState(0);
  const [reloads, setReloads] = useState(0);

  const client = useMemo(
    () => createClient({ url: './', token, log: view.log, fetch: fetchBehindProxy }),
    [token, view.log],
  );
  const { value: caller } = useLoad((signal) => client.whoami({ signal }), [client, reloads], 0);
  const zone = useMemo(() => zoneOf(view), [view.tz]);
  const filter = filterOf(view);
  const recount = (): void => setRevision((count) => count + 1);
  function reload(): void {
    setReloads((count) => count + 1);
    recount();
  }
  const warn = (text: string): void => notify({ text, details: [] });
  const feed = useFeed({ client, view, filter, reloads, reload, onArrival: recount, onWarning: warn });

  /** Asks for a token if one would help. Without tokens, a 403 is about the host name or the origin. */
  function askedForToken(error: unknown): boolean {
    if (!(error instanceof LogError) || !(error.status === 401 || (error.status === 403 && token)))
      return false;
    const unknown = token ? 'The service does not know that token. It may have expired or been revoked.' : '';
    setPrompt({ reason: error.status === 401 ? unknown : error.message });
    return true;
  }
  useEffect(() => {
    // A token that is limited to other logs starts in one of its own.
    const [first] = feed.logs;
    const isAtHome = view.log === SYSTEM_LOG && !feed.logs.some(({ name }) => name === SYSTEM_LOG);
    if (first && isAtHome) go({ log: first.name }, 'replace');
    else if (!feed.isLoading) askedForToken(feed.error);
  }, [feed.error, feed.isLoading]);
  useEffect(() => {
    const subject = [...(view.picks.node ?? []), view.q || view.match, view.page].filter(Boolean);
    document.title = escaped([...subject, 'errlogd'].join(' · '));
  }, [view]);
  useClock();
  useKeys({ '?': () => setDialog('help'), r: reload });

  const session: Session = {
    ...{ client, hasToken: token !== '', view, go, zone, filter, revision, reloads, notify },
    ...{ caller, adoptToken, isOpenToAll: !token && caller?.name === ANONYMOUS },
    may: (right) => allows(caller, right, view.log),
    askForToken: () => setPrompt({ reason: '' }),
    act: (change) =>
      session.attempt(async () => {
        notify(await change());
        reload();
      }),
    changed(entry) {
      if (entry) {
        feed.rows?.update(entry);
        recount();
      } else {
        reload();
      }
    },
    attempt: (action) =>
      void action().catch((error: unknown) => {
        const wasSuperseded = error instanceof DOMException && error.name === 'AbortError';
        if (!wasSuperseded && !askedForToken(error)) warn(messageOf(error));
      }),
  };

  function adoptToken(given: string, isLasting = false): void {
    store('token', given, isLasting ? 'localStorage' : 'sessionStorage');
    setToken(given);
    setPrompt(undefined);
    reload();
  }
  const close = (): void => setDialog(undefined);

  return (
    <SessionContext.Provider value={session}>
      <Header
        feed={feed}
        commands={{
          ...(session.may('write') && { 'Import a file…': () => setDialog('import') }),
          [isDark ? 'Light theme' : 'Dark theme']: toggleTheme,
          ...(session.may('manage') && { 'Audit log': () => go({ ...OVERVIEW, log: AUDIT_LOG }) }),
          'Search syntax and keys': () => setDialog('help'),
          ...(!session.isOpenToAll && { 'Enter a token…': session.askForToken }),
          ...(token && { 'Forget the token': () => adoptToken('') }),
        }}
      />
      {!view.page ? (
        <EntriesPage feed={feed} isDark={isDark} />
      ) : feed.error && !caller ? (
        <PageError error={feed.error} />
      ) : (
        <OtherPage />
      )}
      {dialog === 'help' && <Help onClose={close} />}
      {dialog === 'import' && (
        <Dialog title="Import a file" onClose={close}>
          <Importer onDone={close} />
        </Dialog>
      )}
      {prompt && <TokenPrompt {...prompt} onToken={adoptToken} onClose={() => setPrompt(undefined)} />}
      <Toast notice={notice} onClose={() => notify(undefined)} />
    </SessionContext.Provider>
  );
}
