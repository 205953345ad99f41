import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Host } from '../../fleet/types.js';
import { isServiceLog } from '../../log/store.js';
import { PHONE, useLoad, useMedia } from '../hooks.js';
import { onHosts, useIncidents, withAdvice } from './incidents.js';
import { usePolled } from '../polling.js';
import { useSession } from '../session.js';
import { readStored, store } from '../storage.js';
import { OVERVIEW } from '../view.js';
import { counted, number } from '../words.js';
import { Icon, Link } from '../parts/controls.js';
import { Field, FormDialog } from '../forms/form.js';
import { CatchingUp, IncidentList } from './incident-list.js';
import { LoadError, When } from '../parts/listing.js';

/** As many as styles/lists.css leaves room for. */
const ROWS = 4;
const NAMED_HOSTS = 3;

function among(nodes: string[], hosts: Host[]): Host[] {
  return hosts.filter(({ node }) => nodes.length === 0 || nodes.includes(node));
}

function SilentHosts({ hosts }: { hosts: Host[] }): VNode {
  const names = hosts.slice(0, NAMED_HOSTS).map(({ node }) => node);
  return (
    <Link class="silent clipped" to={{ ...OVERVIEW, page: 'hosts', state: 'silent' }}>
      {counted(hosts.length, 'silent host', 'silent hosts')}: {names.join(', ')}
      {hosts.length > names.length && ', …'}
    </Link>
  );
}

function AllClear({ nodes }: { nodes: string[] }): VNode {
  const { client } = useSession();
  const { value: hosts } = useLoad((signal) => client.hosts({ state: 'ok', signal }), [client], 0);
  const watched = hosts && among(nodes, hosts).length;
  return (
    <div class="all-clear">
      <strong>
        <Icon name="check" /> Nothing is wrong
      </strong>
      <p class="muted">
        No incident is open.
        {watched === 0 && ' No host is expected to report, so a dead one would go unnoticed.'}
        {!!watched && ` ${counted(watched, 'expected host is', 'expected hosts are')} reporting.`}
      </p>
    </div>
  );
}

/** What is broken now, and whether anyone is on it. Of the view's filters, it follows only the hosts. */
function OpenIncidents(): VNode {
  const { view, filter } = useSession();
  const [choice, setChoice] = useState(() => readStored('incidents'));
  // On a phone they would push the entries that were asked for off the screen.
  const isInTheWay = useMedia(PHONE) && Object.keys(filter).length > 0;
  const isFolded = choice ? choice === 'hidden' : isInTheWay;
  const { node = [] } = view.picks;
  const incidents = useIncidents({ match: onHosts(node), limit: ROWS });
  const fleet = usePolled((client, options) => client.hosts({ ...options, state: 'silent' }), [], {
    followsEntries: true,
  });
  const page = incidents.value;
  const silent = among(node, fleet.value ?? []);
  const failed = [incidents, fleet].find(({ error, outage }) => error ?? outage);
  function fold(): void {
    store('incidents', isFolded ? '' : 'hidden');
    setChoice(isFolded ? 'shown' : 'hidden');
  }
  return (
    <section class="overview" aria-label="Open incidents">
      <header>
        <h2>Open incidents</h2>
        {page && (
          <Link class="open-count" to={{ ...OVERVIEW, page: 'incidents', picks: { node } }}>
            {page.total > ROWS ? `See all ${number(page.total)}` : number(page.total)}
            {node.length > 0 && ` on ${node.length === 1 ? 'this host' : 'these hosts'}`}
          </Link>
        )}
        {silent.length > 0 && <SilentHosts hosts={silent} />}
        <span class="muted clipped">{!!page?.behind && <CatchingUp behind={page.behind} />}</span>
        <button class="link" aria-expanded={!isFolded} onClick={fold}>
          {isFolded ? 'Show' : 'Hide'}
        </button>
      </header>
      {!isFolded && (
        <div class="board">
          {failed && <LoadError of={failed} />}
          <IncidentList incidents={page?.incidents ?? []} />
          {page?.total === 0 &&
            fleet.value &&
            !failed &&
            (page.behind === 0 && silent.length === 0 ? (
              <AllClear nodes={node} />
            ) : (
              <p class="empty">No incident is open{page.behind > 0 && ' so far'}.</p>
            ))}
        </div>
      )}
    </section>
  );
}

/** The incident whose entries the view shows. */
function ChosenIncident({ id }: { id: string }): VNode {
  const { client, may } = useSession();
  const [isNoting, setIsNoting] = useState(false);
  const loaded = usePolled(
    async (_, { signal }) => withAdvice(client, [await client.incident(id, { signal })], signal),
    [id],
    { followsEntries: true },
  );
  const [incident] = loaded.value ?? [];
  return (
    <section class="overview chosen" aria-label="Incident">
      <header>
        <h2>Incident</h2>
        {incident && (
          <>
            <span class="muted clipped">
              Began <When time={incident.first} />
            </span>
            <Link to={{ entry: String(incident.lastSequence) }}>Latest entry</Link>
            {may('acknowledge') && (
              <button class="link" onClick={() => setIsNoting(true)}>
                Note…
              </button>
            )}
          </>
        )}
        <Link to={{ ...OVERVIEW, page: 'incidents' }}>All incidents</Link>
      </header>
      <div class="board">
        <LoadError of={loaded} />
        <IncidentList incidents={loaded.value ?? []} />
      </div>
      {isNoting && (
        <FormDialog
          title="Note on the incident"
          verb="Save"
          onSubmit={({ note = '' }) => client.updateIncident(id, { note })}
          onClose={() => setIsNoting(false)}
        >
          <Field label="Note" name="note" autofocus defaultValue={incident?.note} />
        </FormDialog>
      )}
    </section>
  );
}

export function Overview(): VNode | null {
  const { log, picks } = useSession().view;
  const [id] = picks.incident ?? [];
  if (isServiceLog(log)) return null;
  return id ? <ChosenIncident key={id} id={id} /> : <OpenIncidents />;
}
