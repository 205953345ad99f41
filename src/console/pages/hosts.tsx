import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Host } from '../../fleet/types.js';
import { Link } from '../parts/controls.js';
import { Field, FormDialog } from '../forms/form.js';
import { FindBox, List, Page, Pager, StateTabs, Status, LoadError, When } from '../parts/listing.js';
import { usePolled } from '../polling.js';
import { useSession } from '../session.js';
import { OVERVIEW } from '../view.js';
import { counted, number } from '../words.js';

const PAGE_SIZE = 100;

const TONES = { silent: 'bad', ok: 'good', unwatched: 'plain' } as const;

const NAMES = new Intl.Collator('en', { numeric: true });

function worstFirst(a: Host, b: Host): number {
  const rank = ({ state, openIncidents }: Host): number =>
    state === 'silent' ? 0 : openIncidents > 0 ? 1 : 2;
  return rank(a) - rank(b) || NAMES.compare(a.node, b.node);
}

function ExpectDialog({ node, onClose }: { node: string; onClose: () => void }): VNode {
  const { client, notify } = useSession();
  return (
    <FormDialog
      title="Expect a host"
      verb="Expect it"
      onClose={onClose}
      onSubmit={async ({ node: name = '', every = '' }) => {
        await client.expectHost(name, every);
        notify({ text: `Expecting ${name} every ${every}.` });
      }}
    >
      <Field
        label="Host"
        name="node"
        defaultValue={node}
        required
        autofocus={!node}
        hint="As its entries name it. It need not have been heard from yet."
      />
      <Field
        label="Every"
        name="every"
        defaultValue="10m"
        required
        autofocus={!!node}
        hint="It is silent after 2.5 times this long with no entry or heartbeat."
      />
    </FormDialog>
  );
}

function HostRow({ host, onExpect }: { host: Host; onExpect: () => void }): VNode {
  const { client, may, act } = useSession();
  const { node, state, lastSeen, every, entries, openIncidents } = host;
  const picks = { node: [node] };
  function forget(period: string): void {
    act(async () => {
      await client.forgetHost(node);
      return { text: `No longer expecting ${node}.`, undo: () => client.expectHost(node, period) };
    });
  }
  return (
    <li class="host-row">
      <Status tone={TONES[state]}>{state}</Status>
      <div class="about">
        <Link class="subject" to={{ ...OVERVIEW, picks }}>
          <strong class="clipped">{node}</strong>
        </Link>
        <span>
          {openIncidents > 0 && (
            <Link to={{ ...OVERVIEW, page: 'incidents', picks }}>
              {counted(openIncidents, 'open incident', 'open incidents')}
            </Link>
          )}
        </span>
        <span class="muted">
          {lastSeen ? (
            <>
              Seen <When time={lastSeen} />
            </>
          ) : (
            'Never seen'
          )}
        </span>
        <span class="muted">{every && `Expected every ${every}`}</span>
        <span class="muted">{counted(entries)}</span>
      </div>
      {may('acknowledge') && (
        <button
          aria-label={`${every ? 'Stop expecting' : 'Expect'} ${node}`}
          onClick={() => (every ? forget(every) : onExpect())}
        >
          {every ? 'Stop expecting' : 'Expect…'}
        </button>
      )}
    </li>
  );
}

function Pages({ hosts, onExpect }: { hosts: Host[]; onExpect: (node: string) => void }): VNode {
  const [wanted, setWanted] = useState(1);
  const page = Math.max(1, Math.min(wanted, Math.ceil(hosts.length / PAGE_SIZE)));
  return (
    <div class="board">
      <List label="Hosts">
        {hosts.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE).map((host) => (
          <HostRow key={host.node} host={host} onExpect={() => onExpect(host.node)} />
        ))}
      </List>
      {hosts.length === 0 && <p class="empty">No host to show.</p>}
      <Pager what="Hosts" page={page} size={PAGE_SIZE} total={hosts.length} onTurn={setWanted} />
    </div>
  );
}

export function HostsPage(): VNode {
  const { view, may } = useSession();
  const [expecting, setExpecting] = useState<string>();
  const loaded = usePolled((client, options) => client.hosts(options));
  const sorted = useMemo(() => loaded.value?.toSorted(worstFirst) ?? [], [loaded.value]);
  const text = view.find.trim().toLowerCase();
  const found = sorted.filter(({ node, machineId }) =>
    `${node}\n${machineId ?? ''}`.toLowerCase().includes(text),
  );
  const inState = (wanted: string): Host[] => found.filter(({ state }) => !wanted || state === wanted);
  const tabs = Object.entries({ '': 'All', silent: 'Silent', ok: 'OK', unwatched: 'Unwatched' }).map(
    ([state, name]) => [state, `${name} ${number(inState(state).length)}`] as const,
  );
  return (
    <Page
      title="Hosts"
      about="A host that is expected and stops reporting is silent. A shipper’s heartbeats set that up for you."
      action={
        may('acknowledge') && (
          <button class="primary" onClick={() => setExpecting('')}>
            Expect a host…
          </button>
        )
      }
    >
      <div class="toolbar">
        <StateTabs names={Object.fromEntries(tabs)} />
        <FindBox label="Find a host or Machine Id" />
      </div>
      <LoadError of={loaded} />
      {loaded.value && (
        <Pages key={`${view.state} ${text}`} hosts={inState(view.state)} onExpect={setExpecting} />
      )}
      {expecting !== undefined && <ExpectDialog node={expecting} onClose={() => setExpecting(undefined)} />}
    </Page>
  );
}
