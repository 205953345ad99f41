import type { VNode } from 'preact';
import { excerpt } from '../../entry/status.js';
import { isServiceLog, SYSTEM_LOG } from '../../log/store.js';
import { EntriesPage, PageError } from '../entries/entries-page.js';
import type { Feed } from '../entries/feed.js';
import { useKeys } from '../hooks.js';
import { Welcome } from '../import/welcome.js';
import { Link } from '../parts/controls.js';
import type { Right } from '../service/rights.js';
import { useSession } from '../session.js';
import { startOf, type View } from '../view.js';
import { AlertsPage } from './alerts.js';
import { HostsPage } from './hosts.js';
import { IncidentsPage } from './incidents.js';
import { RulesPage } from './rules.js';
import { SilencesPage } from './silences.js';
import { SituationsPage } from './situations.js';
import { TokensPage } from './tokens.js';

export interface PageProps {
  feed: Feed;
  isDark: boolean;
}

interface PageSpec {
  /** What `page=` calls it. */
  page: string;
  title: string;
  needs?: Right;
  Body: (props: PageProps) => VNode;
}

/** In the order of their keys, from 1. */
const PAGES: PageSpec[] = [
  { page: 'situations', title: 'Situations', Body: SituationsPage },
  { page: 'incidents', title: 'Incidents', Body: IncidentsPage },
  { page: 'entries', title: 'Entries', Body: EntriesPage },
  { page: 'hosts', title: 'Hosts', Body: HostsPage },
  { page: 'silences', title: 'Silences', Body: SilencesPage },
  { page: 'rules', title: 'Rules', needs: 'manage', Body: RulesPage },
  { page: 'alerts', title: 'Alerts', needs: 'manage', Body: AlertsPage },
  { page: 'tokens', title: 'Tokens', needs: 'manage', Body: TokensPage },
];

/** The way to a page from the view. The audit log has no fleet, though it can feed an alert. */
export function wayTo(page: string, { log }: View): Partial<View> {
  return { ...startOf(page), ...(isServiceLog(log) && page !== 'alerts' && { log: SYSTEM_LOG }) };
}

export function Navigation(): VNode {
  const { view, go, may } = useSession();
  const offered = PAGES.filter(({ needs }) => !needs || may(needs));
  useKeys(Object.fromEntries(offered.map(({ page }, index) => [index + 1, () => go(wayTo(page, view))])));
  return (
    <nav class="pages" aria-label="Pages">
      {offered.map(({ page, title }) => (
        <Link key={page} to={wayTo(page, view)} aria-current={page === view.page && 'page'}>
          {title}
        </Link>
      ))}
    </nav>
  );
}

export function CurrentPage(props: PageProps): VNode {
  const { view, caller, may, askForToken } = useSession();
  const { feed } = props;
  const { Body, needs, title } = PAGES.find(({ page }) => page === view.page) ?? {};
  if (feed.error && !caller) return <PageError error={feed.error} />;
  if (feed.showsWelcome) return <Welcome />;
  // Until the logs are listed, it is not known whether this one is empty.
  const isKnown = feed.rows !== undefined || feed.error !== undefined;
  if (Body && isKnown && (!needs || may(needs))) return <Body key={view.log} {...props} />;
  if (!caller || !isKnown) return <main class="message muted">Loading…</main>;
  return (
    <main class="message">
      <h2>{title ? `${title} are for an admin with no scope` : `There is no page ${excerpt(view.page)}`}</h2>
      {title && <button onClick={askForToken}>Enter a token</button>}
    </main>
  );
}
