import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { isServiceLog } from '../../log/store.js';
import { useFleet } from '../fleet/changes.js';
import { ChosenIncident } from '../fleet/chosen-incident.js';
import { queryOf } from '../fleet/paging.js';
import { PHONE, useMedia } from '../hooks.js';
import { Link } from '../parts/controls.js';
import { LoadError } from '../parts/page.js';
import { useOutage } from '../service/staleness.js';
import { useSession } from '../session.js';
import { readStored, store } from '../storage.js';
import { startOf } from '../view.js';
import { counted, number } from '../words.js';
import { NothingOpen, SilentHosts, useHostsIn } from './fleet-status.js';
import { SituationList } from './situation-list.js';

/** As many as styles/overview.css leaves room for. */
const ROWS = 3;

/** Of the view's filters, it follows only the hosts. */
function OpenSituations({ node }: { node: string[] }): VNode {
  const { view } = useSession();
  const [choice, setChoice] = useState(() => readStored('incidents'));
  // On a phone they would push the entries off the screen.
  const isPhone = useMedia(PHONE);
  const isFolded = choice ? choice === 'hidden' : isPhone;
  const all = { ...startOf('situations'), picks: { node } };
  const loaded = useFleet(
    (client, options) => client.situations({ ...queryOf({ ...view, ...all }), ...options, limit: ROWS }),
    [],
  );
  const silent = useHostsIn('silent');
  const page = loaded.value;
  const isKnown = !useOutage() && loaded.error === undefined;
  function fold(): void {
    store('incidents', isFolded ? '' : 'hidden');
    setChoice(isFolded ? 'shown' : 'hidden');
  }
  return (
    <section class="overview" aria-label="Open situations">
      <header>
        <h2>Open situations</h2>
        {!isKnown && <span class="silent">not known</span>}
        {isKnown && page && (
          <Link class="open-count" to={all}>
            {page.total > ROWS ? `See all ${number(page.total)}` : number(page.total)}
            {node.length > 0 && ` on ${node.length === 1 ? 'this host' : 'these hosts'}`}
          </Link>
        )}
        <SilentHosts hosts={silent.value} />
        {!!page?.behind && (
          <span class="muted clipped">Still catching up: {counted(page.behind)} to look at.</span>
        )}
        <button class="link" aria-expanded={!isFolded} onClick={fold}>
          {isFolded ? 'Show' : 'Hide'}
        </button>
      </header>
      {!isFolded && (
        <div class="board">
          {page ? <SituationList situations={page.situations} isCompact /> : <LoadError of={loaded} />}
          {page?.total === 0 && <NothingOpen page={page} silent={silent} />}
        </div>
      )}
    </section>
  );
}

/** The situation whose entries the page shows. */
function ChosenSituation({ id }: { id: string }): VNode {
  const loaded = useFleet((client, options) => client.situation(id, options), [id]);
  return (
    <section class="overview chosen" aria-label="Situation">
      <header>
        <h2>Situation</h2>
        <Link to={startOf('situations')}>All situations</Link>
      </header>
      <div class="board">
        {loaded.value ? <SituationList situations={[loaded.value]} isCompact /> : <LoadError of={loaded} />}
      </div>
    </section>
  );
}

/** Above the entries: the incident or situation that they belong to, or else what is broken now. */
export function Overview(): VNode | null {
  const { log, picks } = useSession().view;
  const { incident: [incident] = [], situation: [situation] = [], node = [] } = picks;
  if (isServiceLog(log)) return null;
  if (incident) return <ChosenIncident key={incident} id={incident} />;
  if (situation) return <ChosenSituation key={situation} id={situation} />;
  return <OpenSituations key={JSON.stringify([log, node])} node={node} />;
}
