import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { isTransient } from '../../client/connection.js';
import { LogError } from '../../entry/status.js';
import { explainError } from '../forms/refusals.js';
import { anyOf } from '../../match/expression.js';
import { printExpression } from '../../match/print.js';
import type { Feed } from './feed.js';
import { useSession } from '../session.js';
import { isSignedOut } from '../service/request.js';
import { NO_FILTER } from '../view.js';
import { Overview } from '../situations/overview.js';
import { CloseButton, Link } from '../parts/controls.js';
import { EntryPanel } from '../panel/entry-panel.js';
import { EntryTable } from './entry-table.js';
import { Facets } from './facets.js';
import { GroupTable } from './group-table.js';
import { Histogram } from '../chart/histogram.js';
import { Toolbar } from './toolbar.js';

export function PageError({ error }: { error: unknown }): VNode {
  const { changed, filter, askForToken } = useSession();
  const isLocked = error instanceof LogError && error.status === 403;
  return (
    <main class="message" role="alert">
      <h2>The log could not be read</h2>
      <p>{explainError(error)}</p>
      {isTransient(error) && <p class="muted">This page keeps trying by itself.</p>}
      <div class="buttons">
        {isSignedOut(error) ? (
          <button onClick={() => location.reload()}>Sign in again</button>
        ) : (
          <button onClick={isLocked ? askForToken : () => changed()}>
            {isLocked ? 'Enter a token' : 'Try again'}
          </button>
        )}
        {!isLocked && Object.keys(filter).length > 0 && (
          <Link class="button" to={NO_FILTER}>
            Clear the filters
          </Link>
        )}
      </div>
    </main>
  );
}

const NAME_FIELDS = ['label', 'node', 'resource', 'identifier'] as const;

function NoMatch({ hint }: { hint: string | undefined }): VNode {
  const { view } = useSession();
  const words = view.find || view.q;
  const glob = printExpression(anyOf(NAME_FIELDS.map((field) => ({ op: 'like', field, value: words }))));
  return (
    <div class="message">
      <h2>No entry matches</h2>
      {hint && <p role="status">{hint}</p>}
      {/^[^\s:]+$/.test(words) && /[*?]/.test(words) && (
        <Link to={{ q: '', find: '', match: glob }}>
          Try it as a glob on labels, hosts, resources and identifiers
        </Link>
      )}
      {view.q && <Link to={{ q: '', find: view.q }}>Look for it in host names and identifiers too</Link>}
      <Link to={NO_FILTER}>Clear the search, the filters and the time range</Link>
    </div>
  );
}

export function EntriesPage({ feed, isDark }: { feed: Feed; isDark: boolean }): VNode {
  const { view } = useSession();
  const [showsFacets, setShowsFacets] = useState(false);
  if (feed.error) return <PageError error={feed.error} />;
  if (!feed.rows || !feed.hasRows) return <main class="message muted">Loading…</main>;
  return (
    <div class="workspace" data-panel={view.entry !== ''}>
      <nav class="facets" aria-label="Filters" data-open={showsFacets}>
        <header class="narrow-only">
          <h2>Filters</h2>
          <CloseButton label="Close the filters" onClick={() => setShowsFacets(false)} />
        </header>
        <Facets />
      </nav>
      <main aria-busy={feed.isLoading}>
        <Overview />
        <Histogram isDark={isDark} />
        <section class="results" aria-label="Results">
          <Toolbar rows={feed.rows} onFacets={() => setShowsFacets(!showsFacets)} />
          {feed.rows.rows.length === 0 && !feed.rows.hasOlder && !feed.rows.hasNewer ? (
            <NoMatch hint={feed.rows.hint} />
          ) : view.view === 'groups' ? (
            <GroupTable rows={feed.rows} />
          ) : (
            <EntryTable window={feed.rows} />
          )}
        </section>
      </main>
      {view.entry && <EntryPanel />}
    </div>
  );
}
