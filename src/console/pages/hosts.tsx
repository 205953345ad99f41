import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Host } from '../../fleet/types.js';
import { undoable } from '../fleet/handling.js';
import { frameOptions, tagsOf } from '../forms/scope.js';
import { Action, Actions } from '../parts/actions.js';
import { Link } from '../parts/controls.js';
import { List } from '../parts/list.js';
import { FindBox, LoadError, Page, Pager, StateTabs, Status, When } from '../parts/page.js';
import { usePolled } from '../service/load.js';
import { useSession, type Notice } from '../session.js';
import { startOf } from '../view.js';
import { counted, hasWords, number } from '../words.js';
import { ExpectDialog, TagsDialog } from './host-dialogs.js';
import { SilenceDialog } from './silence-dialog.js';

const PAGE_SIZE = 100;

const TONES = { silent: 'bad', ok: 'good', unwatched: 'plain' } as const;

const NAMES = new Intl.Collator('en', { numeric: true });

function worstFirst(a: Host, b: Host): number {
  const rank = ({ state, openIncidents }: Host): number =>
    state === 'silent' ? 0 : openIncidents > 0 ? 1 : 2;
  return rank(a) - rank(b) || NAMES.compare(a.node, b.node);
}

function HostRow({ host }: { host: Host }): VNode {
  const { client, may } = useSession();
  const { node, state, lastSeen, every, machineId, entries, openIncidents } = host;
  const picks = { node: [node] };
  async function stopExpecting(): Promise<Notice> {
    const now = (await client.host(node)).every;
    if (now !== every)
      throw new Error(
        `Nothing was done: ${node} is ${now ? `now expected every ${now}` : 'no longer expected'}, by somebody else's change.`,
      );
    return undoable(client, `No longer expecting ${node}.`, await client.stopExpecting(node));
  }
  return (
    <>
      <Status tone={TONES[state]}>{state}</Status>
      <div class="about">
        <span class="line">
          <Link class="subject" to={{ ...startOf('entries'), picks }}>
            <strong class="clipped">{node}</strong>
          </Link>
          {tagsOf(host).map((tag) => (
            <Link key={tag} class="tag" to={{ find: tag }}>
              {tag}
            </Link>
          ))}
        </span>
        <span>
          {openIncidents > 0 && (
            <Link to={{ ...startOf('incidents'), picks }}>
              {counted(openIncidents, 'open incident', 'open incidents')}
            </Link>
          )}
        </span>
        <span>
          {machineId && (
            <Link class="frame" to={{ picks: { machineId: [machineId] } }}>
              <code title="Its frame's Machine Id">{machineId}</code>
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
        <Actions of={host} label={node}>
          <Action aria-label={`Tags of ${node}`} does={<TagsDialog hosts={[host]} />}>
            Tags…
          </Action>
          <Action
            class="expect"
            shortcut="e"
            aria-label={`${every ? 'Stop expecting' : 'Expect'} ${node}`}
            does={every ? stopExpecting : <ExpectDialog node={node} />}
          >
            {every ? 'Stop expecting' : 'Expect…'}
          </Action>
        </Actions>
      )}
    </>
  );
}

function Board({ hosts }: { hosts: Host[] }): VNode {
  const [wanted, setWanted] = useState(1);
  const page = Math.max(1, Math.min(wanted, Math.ceil(hosts.length / PAGE_SIZE)));
  return (
    <div class="board">
      <List
        label="Hosts"
        items={hosts.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE)}
        keyOf={({ node }) => node}
        nameOf={({ node, state }) => `${node}, ${state}`}
        attributesOf={({ every }) => ({ class: 'host-row', 'data-version': every })}
      >
        {(host) => <HostRow host={host} />}
      </List>
      {hosts.length === 0 && <p class="empty">No host to show.</p>}
      <Pager what="Hosts" page={page} size={PAGE_SIZE} total={hosts.length} onTurn={setWanted} />
    </div>
  );
}

export function HostsPage(): VNode {
  const { view, go, may, showDialog } = useSession();
  const loaded = usePolled((client, options) => client.hosts(options));
  const sorted = useMemo(() => loaded.value?.toSorted(worstFirst) ?? [], [loaded.value]);
  const [frame = ''] = view.picks.machineId ?? [];
  const found = sorted.filter(
    (host) =>
      (!frame || host.machineId === frame) &&
      hasWords([host.node, host.machineId ?? '', ...tagsOf(host)], view.find),
  );
  const inState = (wanted: string): Host[] => found.filter(({ state }) => !wanted || state === wanted);
  const shown = inState(view.state);
  const tabs = Object.entries({ '': 'All', silent: 'Silent', ok: 'OK', unwatched: 'Unwatched' }).map(
    ([state, name]) => [state, `${name} ${loaded.value ? number(inState(state).length) : ''}`] as const,
  );
  const frames = Object.entries(frameOptions(sorted));
  return (
    <Page
      title="Hosts"
      about="A host that is expected and stops reporting is silent. A shipper’s heartbeats set that up for you."
      action={
        may('acknowledge') && (
          <div class="buttons">
            {frame && (
              <button onClick={() => showDialog(<SilenceDialog given={{ machineId: frame }} />)}>
                Silence this frame…
              </button>
            )}
            {shown.length > 1 && shown.length < sorted.length && (
              <button onClick={() => showDialog(<TagsDialog hosts={shown} />)}>
                Tag these {number(shown.length)}…
              </button>
            )}
            <button class="primary" onClick={() => showDialog(<ExpectDialog />)}>
              Expect a host…
            </button>
          </div>
        )
      }
    >
      <div class="toolbar">
        <StateTabs names={Object.fromEntries(tabs)} />
        {(frames.length > 1 || frame) && (
          <select
            aria-label="Frame"
            value={frame}
            onChange={({ currentTarget: { value } }) => go({ picks: value ? { machineId: [value] } : {} })}
          >
            {frames.map(([id, name]) => (
              <option key={id} value={id}>
                {name}
              </option>
            ))}
          </select>
        )}
        <FindBox label="Find a host, tag or Machine Id" />
      </div>
      {loaded.value ? (
        <Board key={JSON.stringify([view.state, view.find, frame])} hosts={shown} />
      ) : (
        <LoadError of={loaded} />
      )}
    </Page>
  );
}
