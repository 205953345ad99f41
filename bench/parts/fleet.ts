import { strict as assert } from 'node:assert';
import { createClient, type IncidentPage } from '../../src/client/index.js';
import { SPAN_MS } from '../data/data-set.js';
import { inTurns, median, requestMs, roundsOf } from '../measure.js';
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

export async function measureFleet(
  name: string,
  work: string,
  storage: Storage,
  count: number,
  rounds: number,
): Promise<void> {
  // The backlogs end now, so that the last week's incidents are open.
  const service = await loadBacklogs(storage, count, HOSTS, Date.now() - SPAN_MS);
  const loaded = performance.now();
  await service.settle();
  const behindMs = performance.now() - loaded;
  const hosts = await createClient(service).hosts();
  assert.deepEqual([hosts.length, hosts.reduce((sum, host) => sum + host.entries, 0)], [HOSTS, count]);
  const { total } = await service.get<IncidentPage>('/incidents');
  assert.ok(total > HOSTS);
  const paths = ['/entries', '/hosts', '/incidents'];
  const [page = [], ...others] = await inTurns(
    rounds,
    ...paths.map((path) => () => requestMs(work, service.url, [path])),
  );
  const row = table(`The fleet, ${name}`, 'request', 'time', 'against a page of entries');
  row('`/entries`', spread(page, ' ms'), '');
  for (const [index, times] of others.entries())
    row(`\`${paths[index + 1] ?? ''}\``, spread(times, ' ms'), ratios(times, page));
  row('from the last write until `/hosts` counts it, once', figure(behindMs, ' ms'), '');

  row(
    'open incidents, and peak memory',
    `${figure(total)}, ${figure(service.peakMemory() / 1e6, ' MB')}`,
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
