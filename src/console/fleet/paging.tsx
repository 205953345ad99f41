// What the lists of incidents and of situations share.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { IncidentQuery } from '../../client/index.js';
import { INCIDENT_STATES, type PageInfo } from '../../fleet/types.js';
import { filterOf } from '../filter.js';
import { Pager } from '../parts/page.js';
import { incidentSearch } from '../search.js';
import { NO_FILTER, type View } from '../view.js';
import { counted } from '../words.js';

export const STATE_TABS = { '': 'Unresolved', open: 'Unacknowledged', resolved: 'Resolved' };

/** The filters that the view's tab, picks and search box stand for. */
export function queryOf(view: View): IncidentQuery {
  const state = INCIDENT_STATES.find((known) => known === view.state);
  return {
    ...filterOf({ ...view, ...NO_FILTER, picks: view.picks, match: incidentSearch(view.find) }),
    state,
  };
}

/** Why a list is empty, as in "No incident is open." */
export function emptyText(what: string, { state, find, picks }: View): string {
  const isFiltered = find !== '' || Object.keys(picks).some((name) => name !== 'situation');
  if (isFiltered) return `No ${what} matches.`;
  return `No ${what} is ${state === 'open' ? 'unacknowledged' : state || 'open'}.`;
}

export interface Paging {
  /** The parameters for the page that is shown. */
  query: Pick<IncidentQuery, 'limit' | 'cursor' | 'order'>;
  pager: (what: string, page: PageInfo) => VNode;
}

export function usePaging(size: number, { state }: IncidentQuery): Paging {
  /** Where each page after the first begins, up to the one that is shown. */
  const [cursors, setCursors] = useState<string[]>([]);
  function turn(page: number, next: string | null): void {
    if (page <= cursors.length) setCursors(cursors.slice(0, -1));
    else if (next && next !== cursors.at(-1)) setCursors([...cursors, next]);
  }
  return {
    query: { limit: size, cursor: cursors.at(-1), order: state === 'resolved' ? 'resolvedAt' : undefined },
    pager: (what, { total, next }) => (
      <Pager
        what={what}
        page={cursors.length + 1}
        size={size}
        total={total}
        onTurn={(page) => turn(page, next)}
      />
    ),
  };
}

export function CatchingUp({ behind }: { behind: number }): VNode | null {
  if (behind === 0) return null;
  return <p class="caution">Still catching up: {counted(behind)} to look at, so there may be more.</p>;
}
