import type { Entry, TaggedEntry } from '../../entry/entry.js';
import { upTo } from '../../match/expression.js';
import type { FleetUpdate, Tracked } from '../projection/update.js';
import { HOST_BACK, HOST_SILENT } from '../rules/built-in.js';
import { shortened } from '../rules/judge.js';
import { HOST_ENTRIES, HOSTS, newHost, type HostRow } from '../tables/hosts.js';
import { noteIfBack } from './watch.js';

/** Keeps the hosts' rows up with the log. */

/** Loads the rows of these hosts into the update. */
export async function trackHosts(update: FleetUpdate, nodes: Iterable<string>): Promise<void> {
  const unknown = [...nodes].filter((node) => node !== '' && !update.hosts.has(node));
  for (const before of await HOSTS.selectBy(update, 'node', unknown))
    update.hosts.set(before.node, { before, row: { ...before } });
}

/** The same, and makes rows for new hosts while there is room. */
export async function admitHosts(update: FleetUpdate, nodes: string[]): Promise<void> {
  await trackHosts(update, nodes);
  const missing = [...new Set(nodes)].filter((node) => node !== '' && !update.hosts.has(node));
  if (missing.length === 0) return;
  const room = update.logs.limits.hosts - (await HOSTS.count(update));
  for (const node of missing.slice(0, Math.max(room, 0)))
    update.hosts.set(node, { before: undefined, row: newHost(node) });
}

/** Gives an entry its host's tags, and its host's frame if it names none, as a summary row does not. */
export function withHost(entry: TaggedEntry, host: HostRow | undefined): Entry {
  if (host?.tags) entry.tags = host.tags;
  if (host?.machineId) entry.machineId ??= host.machineId;
  return entry;
}

/** Adds entries to the update, as rules and silences see them. */
export async function trackEntries(update: FleetUpdate, entries: Entry[]): Promise<void> {
  await trackHosts(update, new Set(entries.map(({ node }) => shortened(node))));
  for (const entry of entries)
    update.entries.set(entry.sequence, withHost(entry, update.hosts.get(shortened(entry.node))?.row));
}

function noteEntry({ row }: Tracked<HostRow>, { label, receivedAt, timestamp, machineId }: Entry): void {
  row.entries++;
  // The service writes these in the host's name.
  if (label === HOST_SILENT || label === HOST_BACK) return;
  row.entryAt = Math.max(row.entryAt, Date.parse(receivedAt));
  const time = machineId ? Date.parse(timestamp < receivedAt ? timestamp : receivedAt) : -Infinity;
  if (time >= row.machineIdAt) Object.assign(row, { machineId: shortened(machineId), machineIdAt: time });
}

/** For when damage hid whose entries were removed. */
async function countAgain(update: FleetUpdate): Promise<void> {
  const { logs, log, state } = update;
  const query = {
    filter: upTo(state.position),
    by: ['node' as const],
    bucketMs: undefined,
    limit: 4 * logs.limits.hosts,
  };
  const counts = new Map(
    (await logs.store.count(log, query)).groups.map(({ values, count }) => [values[0], count]),
  );
  await trackHosts(
    update,
    (await HOST_ENTRIES.select(update)).map(({ node }) => node),
  );
  for (const { row } of update.hosts.values()) row.entries = counts.get(row.node) ?? 0;
}

/** `removed` has the host of each entry that was counted before and is gone now. */
export async function projectHosts(
  update: FleetUpdate,
  added: Entry[],
  removed: (string | null)[],
): Promise<void> {
  await admitHosts(
    update,
    added.map(({ node }) => shortened(node)),
  );
  await trackHosts(update, new Set(removed.map((node) => shortened(node ?? ''))));
  const hostOf = (node?: string | null): Tracked<HostRow> | undefined =>
    update.hosts.get(shortened(node ?? ''));
  for (const entry of added) {
    const host = hostOf(entry.node);
    if (host) noteEntry(host, entry);
  }
  for (const node of removed) {
    const host = hostOf(node);
    if (host) host.row.entries = Math.max(host.row.entries - 1, 0);
  }
  if (removed.includes(null)) await countAgain(update);
}

/** Saves the projector's columns. A host goes with its last entry, unless it is expected or has tags. */
export async function saveHosts(update: FleetUpdate): Promise<void> {
  const changed = [...update.hosts.values()].filter(
    ({ before, row }) => JSON.stringify(before) !== JSON.stringify(row),
  );
  await HOST_ENTRIES.save(
    update,
    changed.map(({ row }) => row),
  );
  await noteIfBack(
    update,
    changed.map(({ row }) => row),
  );
  const nodes = changed.flatMap(({ before, row }) => (row.entries === 0 && before?.entries ? row.node : []));
  if (nodes.length > 0)
    await HOSTS.removeWhere(update, 'node IN :nodes AND every IS NULL AND tags IS NULL', { nodes });
}
