import { strict as assert } from 'node:assert';
import { createClient, type Client, type IncidentPage } from '../../src/client/index.js';
import { pause } from '../../src/runtime/pause.js';
import { SPAN_MS } from '../data/data-set.js';
import { elapsedMs, inTurns, median, requestMs, roundsOf } from '../measure.js';
import { figure, ratios, spread, table } from '../report.js';
import { loadBacklogs } from '../systems/backlogs.js';
import type { Storage } from '../systems/errlogd-server.js';
import { startErrlogd } from '../systems/errlogd.js';

const HOSTS = 2000;
const LOOKED_UP = 5000;

/** Uses a process of its own, since a service that has had a token requires one until it restarts. */
async function lookupMs(work: string, storage: Storage, admin?: string): Promise<number> {
  const service = await startErrlogd(storage.flags, undefined, { ERRLOGD_ADMIN_TOKEN: admin });
  const client = createClient({ url: service.url, token: admin });
  const named = admin === undefined ? undefined : await client.createToken({ name: 'bench', can: ['read'] });
  const headers = named && { Authorization: `Bearer ${named.token}` };
  const lookups = Array.from({ length: LOOKED_UP }, (_, index) => ({
    path: `/sequence/${index + 1}`,
    headers,
  }));
  const ms = median(await roundsOf(3, () => requestMs(work, service.url, lookups)));
  if (named) await client.revokeToken(named.id);
  await service.stop();
  return ms;
}

/** Each host in turn, so that each sends one a minute. */
async function sendHeartbeats(client: Client, nodes: string[], signal: AbortSignal): Promise<void> {
  const started = performance.now();
  for (let sent = 0; !signal.aborted; sent++) {
    await client.heartbeat(nodes[sent % nodes.length] ?? '', { every: '1m' });
    await pause(started + ((sent + 1) * 60_000) / nodes.length - performance.now(), signal);
  }
}

/** Until /incidents/events tells of it. That waits for the background job, which a read of /incidents would not. */
async function newErrorMs(client: Client, label: string): Promise<number> {
  const connection = new AbortController();
  let changes: ReturnType<Client['followChanges']> | undefined;
  let first: Promise<unknown> | undefined;
  await new Promise<void>((resolve) => {
    changes = client.followChanges({
      label,
      signal: connection.signal,
      onState: (state) => state === 'open' && resolve(),
    });
    first = changes[Symbol.asyncIterator]().next();
  });
  await pause(Math.random() * 250);
  const ms = await elapsedMs(() =>
    Promise.all([client.write({ node: 'aix0001', severity: 'err', label }), first]),
  );
  connection.abort();
  return ms;
}

export async function measureFleet(
  name: string,
  work: string,
  storage: Storage,
  count: number,
  rounds: number,
): Promise<void> {
  // The backlogs end now, so that the last week's incidents are open.
  const service = await loadBacklogs(storage, count, HOSTS, Date.now() - SPAN_MS);
  const behindMs = await elapsedMs(() => service.settle());
  const client = createClient(service);
  const hosts = await client.hosts();
  assert.deepEqual([hosts.length, hosts.reduce((sum, host) => sum + host.entries, 0)], [HOSTS, count]);
  const { total } = await service.get<IncidentPage>('/incidents');
  assert.ok(total > HOSTS);

  const beating = new AbortController();
  const heartbeats = sendHeartbeats(
    client,
    hosts.map(({ node }) => node),
    beating.signal,
  );
  const paths = ['/entries', '/hosts', '/incidents', '/situations'];
  const [page = [], ...others] = await inTurns(
    rounds,
    ...paths.map((path) => () => requestMs(work, service.url, [path])),
  );
  let errors = 0;
  const latencies = await roundsOf(3 * rounds, () => newErrorMs(client, `NEW_${++errors}`));
  beating.abort();
  await heartbeats;

  const row = table(`The fleet, ${name}`, 'request', 'time', 'against a page of entries');
  row('`/entries`', spread(page, ' ms'), '');
  for (const [index, times] of others.entries())
    row(`\`${paths[index + 1] ?? ''}\``, spread(times, ' ms'), ratios(times, page));
  row('from a new error until its incident is streamed', spread(latencies, ' ms'), '');
  row('from the last write until `/hosts` counts it, once', figure(behindMs, ' ms'), '');
  row(
    'open incidents, peak memory and disk',
    [
      figure(total),
      figure(service.peakMemory() / 1e6, ' MB'),
      figure((await storage.diskBytes()) / 1e6, ' MB'),
    ].join(', '),
    '',
  );
  await service.stop();

  await (await loadBacklogs(storage, LOOKED_UP, 1)).stop();
  const [open = [], guarded = []] = await inTurns(
    rounds + 2,
    () => lookupMs(work, storage),
    () => lookupMs(work, storage, 'the-admin-of-the-benchmark'),
  );
  row('one entry, with no tokens', spread(open, ' ms'), '');
  row('one entry, with a named token', spread(guarded, ' ms'), `${ratios(guarded, open)} of the row above`);
}
