import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { INCIDENT_STATES } from '../../fleet/types.js';
import { anyOf } from '../../match/expression.js';
import { printExpression } from '../../match/print.js';
import { onHosts, useIncidents } from '../fleet/incidents.js';
import { CatchingUp, IncidentList } from '../fleet/incident-list.js';
import { FindBox, Page, Pager, StateTabs, LoadError } from '../parts/listing.js';
import { Chips } from '../entries/toolbar.js';
import { useSession } from '../session.js';

const PAGE_SIZE = 50;

const TABS = { '': 'Unresolved', open: 'Unacknowledged', resolved: 'Resolved' };

const FOUND_IN = ['node', 'resource', 'label'] as const;

function Pages(): VNode {
  const { view } = useSession();
  /** Where each page after the first begins, up to the one that is shown. */
  const [cursors, setCursors] = useState<string[]>([]);
  const state = INCIDENT_STATES.find((known) => known === view.state);
  const found =
    view.find && printExpression(anyOf(FOUND_IN.map((field) => ({ op: 'substr', field, value: view.find }))));
  const match = [onHosts(view.picks.node ?? []), found || []].flat();
  const loaded = useIncidents({
    state,
    match,
    limit: PAGE_SIZE,
    cursor: cursors.at(-1),
  });
  const { incidents = [], total, behind = 0, next } = loaded.value ?? {};
  function turn(page: number): void {
    if (page <= cursors.length) setCursors(cursors.slice(0, -1));
    else if (next && next !== cursors.at(-1)) setCursors([...cursors, next]);
  }
  return (
    <>
      <LoadError of={loaded} />
      {behind > 0 && (
        <p class="caution">
          <CatchingUp behind={behind} />
        </p>
      )}
      <div class="board">
        <IncidentList incidents={incidents} />
        {total === 0 && (
          <p class="empty">
            No incident{' '}
            {match.length > 0 ? 'matches' : `is ${state === 'open' ? 'unacknowledged' : (state ?? 'open')}`}.
          </p>
        )}
        <Pager what="Incidents" page={cursors.length + 1} size={PAGE_SIZE} total={total ?? 0} onTurn={turn} />
      </div>
    </>
  );
}

export function IncidentsPage(): VNode {
  const { view } = useSession();
  return (
    <Page
      title="Incidents"
      about="Repeats of one error on one resource of one host. The worst and newest come first."
    >
      <div class="toolbar">
        <StateTabs names={TABS} />
        <Chips />
        <FindBox label="Find a host, resource or label" />
      </div>
      <Pages key={JSON.stringify([view.state, view.find, view.picks])} />
    </Page>
  );
}
