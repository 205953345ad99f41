import { strict as assert } from 'node:assert';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createClient, type NewEntry } from '../../src/client/index.js';
import { pause } from '../../src/runtime/pause.js';
import { elapsedMs, inTurns, median, requestMs, roundsOf } from '../measure.js';
import { figure, ratio, ratios, spread, table } from '../report.js';
import type { Storage } from '../systems/errlogd-server.js';
import { startErrlogd } from '../systems/errlogd.js';
import { postAll, untilSeenMs } from './projection.js';

const PATHS = 20;

function failedPath(host: number, disk: number, time: number): NewEntry {
  return {
    ...{
      node: `aix${host}`,
      machineId: `00F6${host % 50}`,
      resource: `hdisk${disk}`,
      timestamp: new Date(time).toISOString(),
    },
    ...{ label: 'SC_DISK_ERR7', identifier: 'DE3B8540', class: 'H', type: 'PERM', detail: 'PATH ID\n 1' },
  };
}

interface Outage {
  pages: number;
  settleMs: number;
  entriesMs: number[];
  situationsMs: number[];
  oneMoreMs: number[];
}

/** Each host loses its paths within one minute, with a PagerDuty alert on situations. */
async function outage(work: string, storage: Storage, hosts: number, rounds: number): Promise<Outage> {
  let pages = 0;
  const pager = createServer((request, response) => {
    pages++;
    request.resume().on('end', () => response.writeHead(202).end());
  }).listen(0, '127.0.0.1');
  await once(pager, 'listening');
  await storage.empty();
  const service = await startErrlogd([...storage.flags, '--webhook-allow', '127.0.0.1']);
  const client = createClient(service);
  const url = `http://127.0.0.1:${(pager.address() as AddressInfo).port}/`;
  await client.createWebhook({
    url,
    format: 'pagerduty',
    routingKey: 'a'.repeat(32),
    on: 'situations',
    groupWait: '1s',
  });

  const start = Date.now() - 120_000;
  const count = hosts * PATHS;
  const settleMs = await elapsedMs(async () => {
    await postAll(
      service,
      Array.from({ length: count }, (_, index) =>
        failedPath(Math.floor(index / PATHS), index % PATHS, start + ((index * 7) % 60) * 1000),
      ),
    );
    await service.settle();
  });
  const { situations } = await client.situations();
  assert.deepEqual(
    situations.map(({ incidents }) => incidents),
    [count],
  );
  for (let waited = 0; pages === 0 && waited < 300; waited++) await pause(100);
  await pause(3000);
  const [entriesMs = [], situationsMs = []] = await inTurns(
    rounds,
    ...['/entries', '/situations'].map((path) => () => requestMs(work, service.url, [path])),
  );
  let disk = PATHS;
  const oneMoreMs = await roundsOf(10 * rounds, () =>
    untilSeenMs(client, () => client.write(failedPath(0, disk++, start))),
  );
  await service.stop();
  pager.close();
  return { pages, settleMs, entriesMs, situationsMs, oneMoreMs };
}

export async function measureSituations(
  name: string,
  work: string,
  storage: Storage,
  rounds: number,
): Promise<void> {
  const [small, large] = [await outage(work, storage, 20, rounds), await outage(work, storage, 2000, rounds)];
  const row = table(`One situation, ${name}`, '', '400 incidents', '40,000 incidents', 'ratio');
  row('calls to PagerDuty', figure(small.pages), figure(large.pages), '');
  row(
    'from the first write until all are in it, once',
    figure(small.settleMs, ' ms'),
    figure(large.settleMs, ' ms'),
    '',
  );
  row(
    '`/situations` against a page of entries',
    ...[small, large].map(({ situationsMs, entriesMs }) => ratios(situationsMs, entriesMs)),
    '',
  );
  row(
    'one more incident, until a read shows it',
    spread(small.oneMoreMs, ' ms'),
    spread(large.oneMoreMs, ' ms'),
    ratio(median(large.oneMoreMs), median(small.oneMoreMs)),
  );
}
