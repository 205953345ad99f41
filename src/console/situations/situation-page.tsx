import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Situation } from '../../fleet/types.js';
import { Chips } from '../entries/toolbar.js';
import { useFleet } from '../fleet/changes.js';
import { HistoryAndNote } from '../fleet/history.js';
import { IncidentBoard } from '../fleet/incident-board.js';
import { withAdvice } from '../fleet/incidents.js';
import { STATE_TABS } from '../fleet/paging.js';
import { SubjectActions } from '../fleet/subject-actions.js';
import { useKeys } from '../hooks.js';
import { useShortcuts } from '../parts/actions.js';
import { Link } from '../parts/controls.js';
import { FindBox, LoadError, StateTabs } from '../parts/page.js';
import { useSession } from '../session.js';
import { startOf } from '../view.js';
import { Progress } from './situation-list.js';
import { MAX_LANES, Timeline } from './timeline.js';

const FIRST_LANES = 10;

function Summary({ situation }: { situation: Situation }): VNode {
  const { severity, state, title, because, cause, hosts, incidents, worstIncident } = situation;
  const [showsAll, setShowsAll] = useState(false);
  const head = useRef<HTMLElement>(null);
  // In the list of incidents, the keys are those of its rows.
  useShortcuts(() => (document.activeElement?.closest('.list, .bulk') ? undefined : head.current));
  const { value: [worst] = [] } = useFleet(
    async (client, { signal }) =>
      withAdvice(client, [await client.incident(worstIncident, { signal })], signal),
    [worstIncident],
  );
  return (
    <>
      <header ref={head} class="situation-head" data-severity={severity} data-state={state}>
        <div>
          <h2>
            <span class="badge">{severity}</span> {title}
          </h2>
          <Progress situation={situation} />
        </div>
        <SubjectActions subject={situation} />
      </header>
      <div class="columns">
        <div class="board padded">
          {incidents > 1 && (
            <section aria-label="Why these belong together">
              <h3>Why these belong together</h3>
              <p class="because">{because}</p>
              {cause && (
                <Link to={{ ...startOf('entries'), picks: { node: [cause] } }}>The entries of {cause}</Link>
              )}
            </section>
          )}
          {state !== 'resolved' && worst?.advice && (
            <section aria-label="What to check first">
              <h3>What to check first</h3>
              <p>{worst.advice}</p>
            </section>
          )}
          <section>
            <h3>By host</h3>
            <Timeline situation={situation} lanes={showsAll ? MAX_LANES : FIRST_LANES} />
            {hosts > FIRST_LANES && (
              <button class="link" onClick={() => setShowsAll(!showsAll)}>
                {showsAll ? 'Fewer hosts' : 'More hosts'}
              </button>
            )}
          </section>
        </div>
        <div class="board">
          <HistoryAndNote subject={situation} />
        </div>
      </div>
    </>
  );
}

/** One situation, and its incidents. Alerts link here. */
export function SituationPage({ id }: { id: string }): VNode {
  const { view, go, notify } = useSession();
  const loaded = useFleet((client, options) => client.situation(id, options), [id]);
  const situation = loaded.value;
  useEffect(() => {
    if (!situation) return;
    if (situation.id !== id) {
      notify({ text: 'That situation has become part of this one.' });
      go({ picks: { ...view.picks, situation: [situation.id] } }, 'replace');
    } else if (situation.state === 'resolved' && !view.state) {
      // It has no unresolved incidents to list.
      go({ state: 'resolved' }, 'replace');
    }
  }, [situation?.id]);
  useKeys({ Escape: () => go(startOf('situations')) });
  return (
    <main class="page" tabIndex={-1}>
      <div>
        <nav aria-label="Back">
          <Link to={startOf('situations')}>← All situations</Link>
        </nav>
        {situation ? (
          <>
            <Summary situation={situation} />
            <div class="toolbar">
              <h3>Its incidents</h3>
              <StateTabs names={STATE_TABS} />
              <Link to={{ ...startOf('entries'), picks: { situation: [id] } }}>Its entries</Link>
              <Chips except="situation" />
              <FindBox label="Find a host, resource or label" />
            </div>
            <IncidentBoard />
          </>
        ) : (
          <LoadError of={loaded} />
        )}
      </div>
    </main>
  );
}
