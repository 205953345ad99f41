import type { Draft } from '../../entry/entry.js';
import { formatTime } from '../../entry/rfc3339.js';
import type { Sql } from '../../log/tables.js';
import type { FleetUpdate } from '../projection/update.js';
import { HOST_BACK, HOST_SILENT } from '../rules/built-in.js';
import { HOST_WATCH, HOSTS, IS_SILENT, lastSeenOf, type HostRow } from '../tables/hosts.js';

/** Notices hosts that fall silent, and those that come back. */

/** One late heartbeat is no alarm, and two that are missed are. */
const PATIENCE = 2.5;

const IS_OVERDUE = ['entry_at', 'heartbeat_at', 'quiet_since']
  .map((column) => `${column} + ${PATIENCE} * every_ms < :now`)
  .join(' AND ');
const NEEDS_NOTICE = `((silent_after IS NULL AND ${IS_OVERDUE}) OR NOT ${IS_SILENT})`;

/** For each log with expected hosts: whether one of them has just fallen silent or come back. */
export async function watchedLogs(sql: Sql, now: number): Promise<Map<string, boolean>> {
  const rows = await sql.rows<[string, number]>(
    `SELECT log, max(CASE WHEN ${NEEDS_NOTICE} THEN 1 ELSE 0 END) FROM hosts WHERE every_ms IS NOT NULL GROUP BY log`,
    { now },
  );
  return new Map(rows.map(([log, needsNotice]) => [log, needsNotice === 1]));
}

function silentNotice(host: HostRow): Draft {
  const lastSeen = lastSeenOf(host);
  const heard =
    lastSeen === 0 ? 'has never reported' : `has not reported since ${formatTime(lastSeen).slice(0, 19)}Z`;
  const actions = [
    'CHECK THAT THE HOST IS UP AND CAN REACH THIS SERVICE',
    'RUN ITS SHIPPER BY HAND AND READ WHAT IT PRINTS',
  ];
  return {
    node: host.node,
    label: HOST_SILENT,
    type: 'PERM',
    severity: 'err',
    description: `The host ${heard}, and is expected every ${host.every ?? ''}`,
    causes: [{ kind: 'probable', text: ['THE HOST, ITS NETWORK OR ITS SHIPPER HAS STOPPED'], actions }],
  };
}

/** Writes HOST_BACK for those of the hosts that were silent and have been heard from. */
export async function noteIfBack(update: FleetUpdate, hosts: HostRow[]): Promise<void> {
  const back = hosts.filter((host) => host.silentAfter !== null && lastSeenOf(host) > host.silentAfter);
  await HOST_WATCH.save(
    update,
    back.map((host) => ({ ...host, silentAfter: null })),
  );
  for (const { node } of back)
    update.notices.push({ node, label: HOST_BACK, type: 'INFO', description: 'The host is reporting again' });
}

/** Writes HOST_BACK where it is due, and HOST_SILENT for the hosts that were overdue at `heardUntil`. */
export async function watchHosts(update: FleetUpdate, heardUntil: number): Promise<void> {
  const hosts = await HOSTS.select(update, `every_ms IS NOT NULL AND ${NEEDS_NOTICE} ORDER BY node`, {
    now: heardUntil,
  });
  const overdue = hosts.filter(({ silentAfter }) => silentAfter === null);
  await HOST_WATCH.save(
    update,
    overdue.map((host) => ({ ...host, silentAfter: lastSeenOf(host) })),
  );
  for (const host of overdue) update.notices.push(silentNotice(host));
  await noteIfBack(update, hosts);
}

/** Time during which nobody watched, because the service or its database was down, does not count as silence. */
export async function resumeWatching(update: FleetUpdate, lastWatchedHere: number): Promise<void> {
  const { state, now } = update;
  const downMs = Math.max(now - Math.max(state.watchedAt, lastWatchedHere), 0);
  const hosts = await HOSTS.select(update, 'every_ms IS NOT NULL');
  const shifted = (host: HostRow): number =>
    Math.min(Math.max(lastSeenOf(host), host.quietSince) + downMs, now);
  await HOST_WATCH.save(
    update,
    hosts.map((host) => ({ ...host, quietSince: shifted(host) })),
  );
  state.watchedAt = now;
}
