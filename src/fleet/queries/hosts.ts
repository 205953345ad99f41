import { evaluate } from '../../match/evaluate.js';
import { allOf, upTo, type Expression } from '../../match/expression.js';
import { admitsHost, blankEntry, isByHost } from '../../match/scope.js';
import { filterInSlices } from '../../runtime/time-slice.js';
import { HOSTS, IS_LISTED, newHost, type HostRow } from '../tables/hosts.js';
import type { Host } from '../types.js';
import { checkFields, HOST_FIELDS } from './filters.js';
import { incidentListing } from './incidents.js';
import { hostOf } from './objects.js';
import { scan } from './paging.js';
import type { Query } from './query.js';

export interface HostSelection {
  node?: string;
  state?: Host['state'] | undefined;
  filter?: Expression | undefined;
}

/** A host's own row tells of entries out of scope: how many there are, when the last came, and its Machine Id. */
async function hostsInMatch(query: Query, rows: HostRow[]): Promise<Host[]> {
  const { logs, log, scope, state, reader, signal } = query;
  const counting = {
    filter: allOf([upTo(state?.position ?? 0), scope]),
    by: ['node' as const],
    bucketMs: undefined,
    limit: 4 * logs.limits.hosts,
  };
  const { groups } = await logs.store.count(log, counting, signal);
  const counts = new Map(groups.map(({ values, count }) => [values[0], count]));
  const latest = new Map(
    (await reader.loadAll(groups.map(({ lastSequence }) => lastSequence))).map((entry) => [
      entry.node,
      entry,
    ]),
  );
  const open = new Map<string, number>();
  for await (const incidents of scan(
    query,
    await incidentListing(query, { states: ['open', 'acknowledged'] }, undefined),
  ))
    for (const { node } of incidents) open.set(node, (open.get(node) ?? 0) + 1);
  return rows.flatMap((row) => {
    const { node, every, tags } = row;
    const entry = latest.get(node);
    if (!entry && !(every && admitsHost(scope, node))) return [];
    const seen = {
      entries: counts.get(node) ?? 0,
      openIncidents: open.get(node) ?? 0,
      machineId: entry?.machineId ?? null,
    };
    const entryAt = entry ? Date.parse(entry.receivedAt) : 0;
    return { ...hostOf({ ...newHost(node), ...seen, entryAt, every, tags }), state: hostOf(row).state };
  });
}

/** In order of name. */
export async function listHosts(query: Query, { node, state, filter }: HostSelection): Promise<Host[]> {
  const { scope } = query;
  checkFields(filter, HOST_FIELDS, 'Hosts');
  const rows = await HOSTS.select(
    query,
    `${IS_LISTED} ${node === undefined ? '' : 'AND node = :node'} ORDER BY node`,
    { node: node ?? null },
  );
  const hosts = isByHost(scope)
    ? (await filterInSlices(rows, (row) => admitsHost(scope, row.node), query.signal)).map(hostOf)
    : await hostsInMatch(query, rows);
  return filterInSlices(
    hosts,
    (host) =>
      host.state === (state ?? host.state) &&
      (!filter ||
        evaluate(
          filter,
          blankEntry({ node: host.node, machineId: host.machineId ?? undefined, tags: host.tags }),
        )),
    query.signal,
  );
}
