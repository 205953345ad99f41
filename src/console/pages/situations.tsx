import type { VNode } from 'preact';
import type { IncidentQuery } from '../../client/index.js';
import type { Host } from '../../fleet/types.js';
import { Chips } from '../entries/toolbar.js';
import { useFleet } from '../fleet/changes.js';
import { CatchingUp, emptyText, queryOf, STATE_TABS, usePaging } from '../fleet/paging.js';
import { FindBox, LoadError, Page, StateTabs } from '../parts/page.js';
import type { Loaded } from '../service/load.js';
import { useOutage } from '../service/staleness.js';
import { useSession } from '../session.js';
import { NothingOpen, SilentHosts, useHostsIn } from '../situations/fleet-status.js';
import { SituationList } from '../situations/situation-list.js';
import { SituationPage } from '../situations/situation-page.js';
import { counted } from '../words.js';

const PAGE_SIZE = 25;

function Board({ query, silent }: { query: IncidentQuery; silent: Loaded<Host[]> }): VNode {
  const { view } = useSession();
  const paging = usePaging(PAGE_SIZE, query);
  const isStale = useOutage() !== undefined;
  const loaded = useFleet(
    (client, options) => client.situations({ ...query, ...paging.query, ...options }),
    [paging.query.cursor],
  );
  const page = loaded.value;
  if (!page) return <LoadError of={loaded} />;
  const isWholeFleet = Object.values(query).every((value) => value === undefined);
  return (
    <>
      <CatchingUp behind={page.behind} />
      <div class="board">
        {page.total > 0 && <p class="bulk">{counted(page.total, 'situation', 'situations')}</p>}
        <SituationList situations={page.situations} />
        {page.total === 0 &&
          (isWholeFleet || isStale ? (
            <NothingOpen page={page} silent={silent} />
          ) : (
            <p class="empty">{emptyText('situation', view)}</p>
          ))}
        {paging.pager('Situations', page)}
      </div>
    </>
  );
}

function AllSituations(): VNode {
  const query = queryOf(useSession().view);
  const silent = useHostsIn('silent');
  return (
    <Page
      title="Situations"
      about="The incidents that probably have one cause, as one line. Unhandled ones come first, then the worst."
    >
      <div class="toolbar">
        <StateTabs names={STATE_TABS} />
        <SilentHosts hosts={silent.value} />
        <Chips />
        <FindBox label="Find a host, resource or label" />
      </div>
      <Board key={JSON.stringify(query)} query={query} silent={silent} />
    </Page>
  );
}

export function SituationsPage(): VNode {
  const [id] = useSession().view.picks.situation ?? [];
  return id ? <SituationPage key={id} id={id} /> : <AllSituations />;
}
