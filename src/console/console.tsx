import type { VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { createClient } from '../client/index.js';
import { AUDIT_LOG, SYSTEM_LOG } from '../log/store.js';
import { escaped } from './control-characters.js';
import { useFeed } from './entries/feed.js';
import { filterOf } from './filter.js';
import { useFleetRevision } from './fleet/changes.js';
import { explainError } from './forms/refusals.js';
import { Header } from './header/header.js';
import { Help } from './header/help.js';
import { useKeys, useView } from './hooks.js';
import { ImportDialog } from './import/importer.js';
import { CurrentPage } from './pages/pages.js';
import { Notices, withNotice } from './parts/notices.js';
import { Secrets } from './parts/secrets.js';
import { useHealth } from './service/health.js';
import { useTicks } from './service/load.js';
import { createFetch } from './service/request.js';
import { allows } from './service/rights.js';
import { StaleBanner } from './service/stale-banner.js';
import { useOutage } from './service/staleness.js';
import { StorageBanner } from './service/storage-banner.js';
import { TokenPrompt } from './service/token-prompt.js';
import type { SignIn } from './service/token.js';
import { SessionContext, type Notice, type Session } from './session.js';
import { zoneOf } from './time.js';
import { startOf, type View } from './view.js';

/** What GET /whoami calls everyone, on a service with no tokens. */
const ANONYMOUS = 'anonymous';

/** The page is redrawn this often, so that "just now" does not stay on it. */
const CLOCK_MS = 30_000;

function useTitle({ picks, find, q, match, page }: View): void {
  const subject = [...(picks.node ?? []), find || q || match, page === 'entries' ? '' : page];
  const title = escaped([useOutage() && 'Out of date', ...subject, 'errlogd'].filter(Boolean).join(' · '));
  useEffect(() => void (document.title = title), [title]);
}

interface Props {
  signIn: SignIn;
  isDark: boolean;
  toggleTheme: () => void;
}

/** All that one token sees. */
export function Console({ signIn, isDark, toggleTheme }: Props): VNode {
  const { token } = signIn;
  const [view, go] = useView();
  const [dialog, showDialog] = useState<VNode>();
  const [notices, setNotices] = useState<Notice[]>([]);
  const [revision, setRevision] = useState(0);
  const [reloads, setReloads] = useState(0);
  const [recoveries, setRecoveries] = useState(0);

  const notify = (notice: Notice): void => setNotices((shown) => withNotice(shown, notice));
  const warn = (text: string): void => notify({ text, details: [] });
  const recount = (): void => setRevision((count) => count + 1);
  function reload(): void {
    setReloads((count) => count + 1);
    recount();
  }
  async function attempt(action: () => Promise<unknown>): Promise<boolean> {
    try {
      await action();
      return true;
    } catch (error) {
      const wasSuperseded = error instanceof DOMException && error.name === 'AbortError';
      if (!wasSuperseded) warn(explainError(error));
      return false;
    }
  }

  const client = useMemo(
    () => createClient({ url: './', token, log: view.log, fetch: createFetch(signIn.refuse) }),
    [view.log],
  );
  const { caller, storage } = useHealth(client, reloads, () => setRecoveries((count) => count + 1));
  const fleetRevision = useFleetRevision(client, view) + recoveries + revision;
  const zone = useMemo(() => zoneOf(view), [view.tz]);
  const filter = filterOf(view);
  const feed = useFeed({ client, view, filter, reloads, reload, onArrival: recount, onWarning: warn });

  useEffect(() => {
    // A token that is limited to other logs starts in one of its own.
    const [first] = feed.logs;
    if (first && view.log === SYSTEM_LOG && !feed.logs.some(({ name }) => name === SYSTEM_LOG))
      go({ log: first.name }, 'replace');
  }, [feed.logs]);
  useTitle(view);
  useTicks(CLOCK_MS);
  const close = (): void => showDialog(undefined);
  const showHelp = (): void => showDialog(<Help onClose={close} />);
  useKeys({ '?': showHelp, r: reload });

  const session: Session = {
    ...{
      client,
      view,
      go,
      zone,
      filter,
      revision,
      fleetRevision,
      reloads,
      notify,
      showDialog,
      caller,
      storage,
    },
    hasToken: token !== '',
    isOpenToAll: !token && caller?.name === ANONYMOUS,
    maxSequence: feed.isLoading ? undefined : feed.rows?.maxSequence,
    may: (right) => allows(caller, right, view.log),
    adoptToken: signIn.adopt,
    askForToken: () => showDialog(<TokenPrompt reason="" onToken={signIn.adopt} onClose={close} />),
    changed(entry) {
      if (entry) {
        feed.rows?.update(entry);
        recount();
      } else {
        reload();
      }
    },
    attempt,
    // It reloads after a failure too: a refusal often means that the screen was out of date.
    act: (change) => attempt(() => change().then(notify)).finally(reload),
  };

  return (
    <SessionContext.Provider value={session}>
      <Header
        feed={feed}
        commands={{
          ...(session.may('write') && { 'Import a file…': () => showDialog(<ImportDialog />) }),
          [isDark ? 'Light theme' : 'Dark theme']: toggleTheme,
          ...(session.may('manage') && { 'Audit log': () => go({ ...startOf('entries'), log: AUDIT_LOG }) }),
          'Search syntax and keys': showHelp,
          ...(!session.isOpenToAll && { 'Enter a token…': session.askForToken }),
          ...(token && { 'Forget the token': signIn.forget }),
        }}
      />
      <StorageBanner storage={storage} />
      <Secrets />
      <CurrentPage feed={feed} isDark={isDark} />
      <StaleBanner />
      {dialog}
      <Notices
        notices={notices}
        onClose={(notice) => setNotices((shown) => shown.filter((other) => other !== notice))}
      />
    </SessionContext.Provider>
  );
}
