import type { VNode } from 'preact';
import type { Host, PageInfo } from '../../fleet/types.js';
import { useFleet } from '../fleet/changes.js';
import { Icon, Link } from '../parts/controls.js';
import { LoadError } from '../parts/page.js';
import type { Loaded } from '../service/load.js';
import { useOutage } from '../service/staleness.js';
import { useSession } from '../session.js';
import { startOf } from '../view.js';
import { counted } from '../words.js';

const NAMED_HOSTS = 3;

/** The hosts in a state, among those that the view names. */
export function useHostsIn(state: Host['state']): Loaded<Host[]> {
  const { node = [] } = useSession().view.picks;
  return useFleet(
    async (client, options) =>
      (await client.hosts({ ...options, state })).filter(
        (host) => node.length === 0 || node.includes(host.node),
      ),
    [node.join()],
  );
}

export function SilentHosts({ hosts = [] }: { hosts: Host[] | undefined }): VNode | null {
  if (hosts.length === 0) return null;
  const names = hosts.slice(0, NAMED_HOSTS).map(({ node }) => node);
  return (
    <Link class="silent clipped" to={{ ...startOf('hosts'), state: 'silent' }}>
      {counted(hosts.length, 'silent host', 'silent hosts')}: {names.join(', ')}
      {hosts.length > names.length && ', …'}
    </Link>
  );
}

function AllClear(): VNode {
  const watched = useHostsIn('ok').value?.length;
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

/** Shown when no situation is open. It says that nothing is wrong only if that is known. */
export function NothingOpen({ page, silent }: { page: PageInfo; silent: Loaded<Host[]> }): VNode {
  const { storage } = useSession();
  if (useOutage() ?? storage?.diskFull)
    return <p class="empty">Whether anything is wrong is not known right now.</p>;
  if (!silent.value) return <LoadError of={silent} />;
  const isSound = storage?.damage.every(({ corrected }) => corrected);
  if (isSound && page.behind === 0 && silent.value.length === 0) return <AllClear />;
  return <p class="empty">No situation is open{page.behind > 0 && ' so far'}.</p>;
}
