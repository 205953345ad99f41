import { excerpt, invalid, type LogError } from '../../entry/status.js';
import { parseDuration } from '../../formats/time/instant.js';
import { watchHosts } from '../hosts/watch.js';
import type { Projector } from '../projection/projector.js';
import { startRuleReview } from '../projection/rule-review.js';
import type { FleetUpdate } from '../projection/update.js';
import { HOST_SILENT } from '../rules/built-in.js';
import { HOST_EXPECTATIONS, HOST_TAGS, HOSTS, newHost, type HostRow } from '../tables/hosts.js';
import { INCIDENTS } from '../tables/incidents.js';
import { RULES } from '../tables/settings.js';
import { Batch, type Author } from './author.js';
import { handleIncidents, loadCases } from './handling.js';
import { hasTags } from '../../match/tags.js';

/** Heartbeats, and what people say of hosts. The caller has checked that the host is in scope. */

const SHORTEST_EVERY_MS = 1000;

function parseEvery(text: string): number {
  const ms = parseDuration(text);
  if (ms !== undefined && ms >= SHORTEST_EVERY_MS && Number.isSafeInteger(Math.round(ms)))
    return Math.round(ms);
  throw invalid(`every cannot be ${excerpt(text)}. Give a time of 1s or more, such as 10m or 1h.`);
}

function noRoom(most: number): LogError {
  return invalid(
    `This log already has ${most} hosts, the most allowed. Use another log, or clear and forget some.`,
  );
}

const HEARTBEAT = `
  INSERT INTO hosts (log, node, heartbeat_at, every, every_ms)
  SELECT :log, :node, :now, :every, :everyMs
  WHERE EXISTS (SELECT 1 FROM logs WHERE name = :log AND NOT dropped)
    AND (EXISTS (SELECT 1 FROM hosts WHERE log = :log AND node = :node) OR (SELECT count(*) FROM hosts WHERE log = :log) < :most)
  ON CONFLICT (log, node) DO UPDATE SET
    heartbeat_at = CASE WHEN excluded.heartbeat_at > hosts.heartbeat_at THEN excluded.heartbeat_at ELSE hosts.heartbeat_at END,
    every = coalesce(excluded.every, hosts.every), every_ms = coalesce(excluded.every_ms, hosts.every_ms)
  RETURNING silent_after`;

/** One row's upsert. Only the heartbeat of a host that was silent also waits for the fleet, to write HOST_BACK. */
export async function noteHeartbeat(
  projector: Projector,
  node: string,
  every: string | undefined,
): Promise<void> {
  const { logs, log } = projector;
  const [everyMs, most] = [every === undefined ? null : parseEvery(every), logs.limits.hosts];
  const [row] = await logs.store.tables.write<[silentAfter: number | null]>(HEARTBEAT, {
    log,
    node,
    now: Date.now(),
    every: every ?? null,
    everyMs,
    most,
  });
  if (!row) {
    await logs.store.describeLog(log);
    throw noRoom(most);
  }
  if (row[0] !== null) await projector.update((update) => watchHosts(update, 0));
}

/** The stored row, or a new one if there is room. */
async function hostIn(update: FleetUpdate, node: string): Promise<HostRow> {
  const [host] = await HOSTS.selectBy(update, 'node', [node]);
  const most = update.logs.limits.hosts;
  if (!host && (await HOSTS.count(update)) >= most) throw noRoom(most);
  return host ?? newHost(node);
}

export async function expectHost(
  projector: Projector,
  author: Author,
  node: string,
  every: string,
): Promise<void> {
  const everyMs = parseEvery(every);
  await new Batch(projector, author, await author.record('HOST_EXPECTED', { name: node, every })).commit(
    async (update) => {
      const host = await hostIn(update, node);
      // An inventory job that says the same again must not hide a dead host.
      const quietSince = host.everyMs === everyMs ? host.quietSince : update.now;
      await HOST_EXPECTATIONS.save(update, [{ ...host, every, everyMs, quietSince }]);
    },
  );
}

/** Its silence is then no problem any more. A host that has entries or tags stays in the list. Returns what `undo` takes. */
export async function forgetHost(
  projector: Projector,
  author: Author,
  node: string,
): Promise<string | undefined> {
  const batch = new Batch(projector, author, await author.record('HOST_FORGOTTEN', { name: node }));
  await batch.commit(async (update) => {
    for (const host of await HOSTS.selectBy(update, 'node', [node])) {
      if (host.entries === 0 && !host.tags) await HOSTS.remove(update, [host]);
      else await HOST_EXPECTATIONS.save(update, [{ ...host, every: null, everyMs: null, silentAfter: null }]);
      update.hostChanges.push({ action: 'removed', note: null, undo: { host } });
    }
    const silent = await INCIDENTS.select(update, "node = :node AND label = :label AND state <> 'resolved'", {
      node,
      label: HOST_SILENT,
    });
    await handleIncidents(
      update,
      await loadCases(
        update,
        silent.map(({ id }) => id),
      ),
      { state: 'resolved' },
    );
  });
  return batch.change;
}

/** Sets the tags that have a value, and removes those that have null or "". */
export async function tagHost(
  projector: Projector,
  author: Author,
  node: string,
  given: Record<string, string | null>,
): Promise<void> {
  const audit = await author.record('HOST_TAGGED', { name: node, tags: JSON.stringify(given) });
  await new Batch(projector, author, audit).commit(async (update) => {
    const { state, settings, now, logs } = update;
    const host = await hostIn(update, node);
    const tags = Object.entries({ ...host.tags, ...given }).filter((tag): tag is [string, string] =>
      Boolean(tag[1]),
    );
    if (tags.length > logs.limits.tags)
      throw invalid(`A host can have ${logs.limits.tags} tags, and this would make ${tags.length}.`);
    const tagged = { node, tags: tags.length > 0 ? Object.fromEntries(tags.sort()) : null };
    if (JSON.stringify(tagged.tags) === JSON.stringify(host.tags)) return;
    await HOST_TAGS.save(update, [tagged]);
    if (settings.silences.some(({ filter, endsAt }) => endsAt > now && hasTags(filter)))
      state.silencesDueAt = now;
    if ((await RULES.select(update)).some(({ filter, endsWith }) => hasTags(filter) || hasTags(endsWith)))
      startRuleReview(update, { op: 'eq', field: 'node', value: node }, host.entries);
  });
}
