import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { IncidentQuery } from '../../client/index.js';
import { LoadError } from '../parts/page.js';
import { useOutage } from '../service/staleness.js';
import { useSession } from '../session.js';
import { BulkBar } from './bulk-bar.js';
import { useFleet } from './changes.js';
import { IncidentList, type Selection } from './incident-list.js';
import { withAdvice } from './incidents.js';
import { CatchingUp, emptyText, queryOf, usePaging } from './paging.js';

const PAGE_SIZE = 50;

function Board({ query }: { query: IncidentQuery }): VNode {
  const { view, may } = useSession();
  const paging = usePaging(PAGE_SIZE, query);
  const [ticked, setTicked] = useState<string[]>([]);
  const isStale = useOutage() !== undefined;
  const loaded = useFleet(
    async (client, { signal }) => {
      const page = await client.incidents({ ...query, ...paging.query, signal });
      return { ...page, incidents: await withAdvice(client, page.incidents, signal) };
    },
    [paging.query.cursor],
  );
  const page = loaded.value;
  if (!page) return <LoadError of={loaded} />;
  // A tick counts only while its row is listed, so that nothing unseen is acted on.
  const selected = page.incidents.map(({ id }) => id).filter((id) => ticked.includes(id));
  const selection: Selection = {
    has: (id) => selected.includes(id),
    toggle: (id) =>
      setTicked(selected.includes(id) ? selected.filter((other) => other !== id) : [...selected, id]),
  };
  return (
    <>
      <CatchingUp behind={page.behind} />
      <div class="board">
        {may('acknowledge') && page.total > 0 && (
          <BulkBar query={query} page={page} selected={selected} onSelect={setTicked} />
        )}
        <IncidentList incidents={page.incidents} selection={may('acknowledge') ? selection : undefined} />
        {page.total === 0 && (
          <p class="empty">{isStale ? 'Not known right now.' : emptyText('incident', view)}</p>
        )}
        {paging.pager('Incidents', page)}
      </div>
    </>
  );
}

/** The incidents that the view selects, a page at a time, with actions on many at once. */
export function IncidentBoard(): VNode {
  const query = queryOf(useSession().view);
  return <Board key={JSON.stringify(query)} query={query} />;
}
