import type { VNode } from 'preact';
import { excerpt } from '../../entry/status.js';
import { isServiceLog, SYSTEM_LOG } from '../../log/store.js';
import { useKeys } from '../hooks.js';
import { Link } from '../parts/controls.js';
import type { Right } from '../service/rights.js';
import { useSession } from '../session.js';
import { OVERVIEW, type View } from '../view.js';
import { AlertsPage } from './alerts.js';
import { HostsPage } from './hosts.js';
import { IncidentsPage } from './incidents.js';
import { SilencesPage } from './silences.js';
import { TokensPage } from './tokens.js';

interface PageSpec {
  /** What `page=` calls it. */
  page: string;
  title: string;
  needs?: Right;
  Body?: () => VNode;
}

/** In the order of their keys, from 1. The overview is drawn by parts/workspace.tsx. */
const PAGES: PageSpec[] = [
  { page: '', title: 'Overview' },
  { page: 'incidents', title: 'Incidents', Body: IncidentsPage },
  { page: 'hosts', title: 'Hosts', Body: HostsPage },
  { page: 'silences', title: 'Silences', Body: SilencesPage },
  { page: 'alerts', title: 'Alerts', needs: 'manage', Body: AlertsPage },
  { page: 'tokens', title: 'Tokens', needs: 'manage', Body: TokensPage },
];

export function Navigation(): VNode {
  const { view, go, may } = useSession();
  const offered = PAGES.filter(({ needs }) => !needs || may(needs));
  // The audit log has no fleet, though it can feed an alert.
  const leavesLog = (page: string): boolean => isServiceLog(view.log) && page !== 'alerts';
  const startOf = (page: string): Partial<View> => ({
    ...OVERVIEW,
    page,
    ...(leavesLog(page) && { log: SYSTEM_LOG }),
  });
  useKeys(Object.fromEntries(offered.map(({ page }, index) => [index + 1, () => go(startOf(page))])));
  return (
    <nav class="pages" aria-label="Pages">
      {offered.map(({ page, title }) => (
        <Link key={page} to={startOf(page)} aria-current={page === view.page && 'page'}>
          {title}
        </Link>
      ))}
    </nav>
  );
}

/** Any page but the overview. */
export function OtherPage(): VNode {
  const { view, caller, may, askForToken } = useSession();
  const { Body, needs, title } = PAGES.find(({ page }) => page === view.page) ?? {};
  if (Body && (!needs || may(needs))) return <Body key={view.log} />;
  if (!caller) return <main class="message muted">Loading…</main>;
  return (
    <main class="message">
      <h2>{title ? `${title} are for an admin with no scope` : `There is no page ${excerpt(view.page)}`}</h2>
      {title && <button onClick={askForToken}>Enter a token</button>}
    </main>
  );
}
