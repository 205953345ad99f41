import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { hostname } from 'node:os';
import { text } from 'node:stream/consumers';
import { describe, expect, onTestFinished } from 'vitest';
import { apiAt, range } from '../support/api.js';
import { startService } from '../support/service.js';
import { findProgram, needing } from '../support/tools.js';
import { CLIENT, newHost, SHIPPER } from './host.js';

const it = needing(CLIENT);

const TOKEN = 'w-0123456789abcdef0123456789';
const ADMIN = 'a-0123456789abcdef0123456789';
const SERVICE = { tokens: { write: [TOKEN], admin: [ADMIN] }, tz: 'Asia/Shanghai' };
const QUIET_SUCCESS = { code: 0, output: '' };

const numbered = (first: number, last: number, fields = {}) =>
  range(first, last).map((sequence) => ({ sequence, ...fields }));

async function setUp(settings = {}) {
  const started = await startService(SERVICE);
  const service = { ...started, ...apiAt(started.url, ADMIN) };
  const host = newHost({ ERRLOGD_URL: service.url, ERRLOGD_TOKEN: TOKEN, ...settings });
  const stored = async (query = '') => (await service.entries(query)).map((entry) => entry.sourceSequence);
  return { service, host, stored };
}

/** A host whose URL leads to a login page. */
async function hostBehindPortal() {
  const portal = createServer((_request, response) => response.end('Please log in')).listen(0, '127.0.0.1');
  onTestFinished(() => void portal.close());
  await once(portal, 'listening');
  return newHost({ ERRLOGD_URL: `http://127.0.0.1:${(portal.address() as AddressInfo).port}` });
}

/** A host whose service takes everything. `run` gives the requests of one run. */
async function hostWithRecorder(settings = {}) {
  const requests = [];
  const server = createServer(async (request, response) => {
    requests.push({ url: request.url, body: await text(request) });
    response.end('{"accepted":1}');
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const host = newHost({});
  host.configure({ ERRLOGD_URL: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, ...settings });
  async function run(log, code = 0) {
    host.setLog(log);
    expect(await host.ship()).toMatchObject(code === 0 ? QUIET_SUCCESS : { code });
    return requests.splice(0);
  }
  return { host, run };
}

needing('ksh')('the script is valid to a real Korn shell, which then runs the tests below', () => {
  expect(spawnSync(findProgram('ksh'), ['-n', SHIPPER]).status).toBe(0);
});

describe.each(['curl', 'perl'])('by %s', (client) => {
  const it = needing(client);

  it('sends a backlog of several parts in order, then only what is new, and never shows the token', async () => {
    const { service, host, stored } = await setUp({ ERRLOGD_CLIENT: client });
    const backlog = numbered(1, 300, { detail: '0A00 2800 '.repeat(400) });
    host.setLog(backlog);
    expect(await host.ship()).toEqual(QUIET_SUCCESS);
    expect(host.posts()).toBe(3);
    expect(await host.ship()).toEqual(QUIET_SUCCESS);
    expect(host.posts()).toBe(3);

    const detail = 'LABEL: not a new entry\nSequence Number: 300\n100% \\n "é"';
    host.setLog([...backlog, { sequence: 301, detail }]);
    expect(await host.ship()).toEqual(QUIET_SUCCESS);
    expect(host.posts()).toBe(4);
    expect(await stored()).toEqual(range(1, 301));
    expect((await service.entries()).at(-1)).toMatchObject({
      node: 'osprey',
      timestamp: '2026-03-01T14:30:05.000Z',
      detail,
    });
    expect(host.read('calls')).toContain(`call ${client}`);
    expect(host.read('calls')).not.toContain(TOKEN);
  });

  it("sends a heartbeat in its entries' name on each run that could read the log", async () => {
    const { host, run } = await hostWithRecorder({ ERRLOGD_CLIENT: client, ERRLOGD_LOG: 'aix' });
    const beat = (node) => ({ url: `/heartbeats?node=${node}&every=10m&log=aix`, body: '' });
    expect((await run([{ sequence: 1, node: 'localhost' }]))[0]).toEqual(beat(hostname()));
    expect((await run([{ sequence: 2 }]))[0]).toEqual(beat('osprey'));
    expect(await run([])).toEqual([beat('osprey')]);
    writeFileSync(host.path('broken'), '');
    expect(await run([], 1)).toEqual([]);
  });

  it('says why it failed, and sends everything once the outage is over and the token is right', async () => {
    const { service, host, stored } = await setUp({ ERRLOGD_CLIENT: client, ERRLOGD_TOKEN: 'wrong' });
    host.setLog(numbered(1, 2));
    expect(await host.ship()).toEqual({ code: 1, output: expect.stringMatching(/HTTP 401.*EACCES/) });
    host.configure({ ERRLOGD_TOKEN: TOKEN });
    await service.stop();
    host.setLog(numbered(1, 3));
    expect(await host.ship()).toEqual({ code: 1, output: expect.stringContaining('connect') });
    expect(host.read('state/last-error')).toContain('connect');

    await startService({ ...SERVICE, location: service.location, port: service.port });
    expect(await host.ship()).toEqual(QUIET_SUCCESS);
    expect(await stored()).toEqual([1, 2, 3]);
    expect(host.read('state/last-error')).toBe('');
  });
});

it('loses and repeats nothing across errclear, restarted numbering, a clock set back and a lost checkpoint', async () => {
  const { service, host, stored } = await setUp();
  const earlier = { date: 'Sat Feb 28 09:00:00' };
  const logs = [
    numbered(1, 3),
    numbered(1, 2),
    [...numbered(1, 2), { sequence: 4 }],
    [],
    numbered(1, 4, earlier),
  ];
  for (const log of logs) {
    host.setLog(log);
    expect(await host.ship()).toEqual(QUIET_SUCCESS);
  }
  expect(host.posts()).toBe(4);
  rmSync(host.path('state'), { recursive: true });
  expect(await host.ship()).toEqual(QUIET_SUCCESS);
  expect(await stored('label=OPMSG')).toEqual([1, 2, 3, 4, 1, 2, 3, 4]);
  expect(await service.entries('label=HOST_LOG_WRAPPED')).toMatchObject([
    {
      node: 'osprey',
      severity: 'warning',
      resource: 'errlog',
      description: expect.stringContaining('above 4'),
    },
  ]);

  await service.send('PUT', '/logs/second');
  host.configure({ ERRLOGD_LOG: 'second' });
  await host.ship();
  expect(await stored('log=second')).toEqual([1, 2, 3, 4]);
});

needing(CLIENT, 'ps')(
  "takes over a crashed run's lock, and then sends for a whole storm of calls",
  async () => {
    const { host, stored } = await setUp();
    // The id of the run that crashed now belongs to another program.
    mkdirSync(host.path('state/work.1'), { recursive: true });
    symlinkSync('1', host.path('state/lock'));
    host.setLog(numbered(1, 1));
    writeFileSync(host.path('hold'), '');
    const first = host.ship();
    await expect.poll(() => existsSync(host.path('held'))).toBe(true);
    host.setLog(numbered(1, 21));
    expect(await Promise.all(range(1, 20).map(host.ship))).toEqual(Array(20).fill(QUIET_SUCCESS));
    rmSync(host.path('hold'));
    expect(await first).toEqual(QUIET_SUCCESS);
    expect(await stored()).toEqual(range(1, 21));
    expect(host.posts()).toBe(2);
    expect(existsSync(host.path('state/work.1'))).toBe(false);
  },
);

it('sends a hardware entry again, once, when an analysis was added, and reports only a real gap', async () => {
  const { run } = await hostWithRecorder();
  const sent = async (log) =>
    (await run(log)).slice(1).flatMap(({ body }) => body.match(/(?<=Number: )\d+|\d+ to \d+/g));
  const disk = { sequence: 2, errorClass: 'H' };
  const analysed = { ...disk, detail: 'note 2\n\nDiagnostic Analysis\nSRN: 2643-129' };
  expect(await sent([{ sequence: 1 }, disk, { sequence: 3 }])).toEqual(['3', '2', '1']);
  expect(await sent([{ sequence: 1 }, disk, { sequence: 3 }])).toEqual([]);
  expect(await sent([{ sequence: 1 }, analysed, { sequence: 3 }])).toEqual(['2']);
  expect(await sent([{ sequence: 1 }, analysed, { sequence: 3 }])).toEqual([]);
  expect(await sent([{ sequence: 4 }])).toEqual(['4']);
  expect(await sent([{ sequence: 9 }])).toEqual(['5 to 8', '9']);
});

it('sets aside an entry that errlogd refuses, and sends the others', async () => {
  const { host, stored } = await setUp();
  host.setLog([...numbered(1, 4), { sequence: 5, date: 'Mon Feb 30 10:00:00' }, ...numbered(6, 9)]);
  expect(await host.ship()).toEqual({ code: 1, output: expect.stringContaining('refused an entry') });
  expect(await stored()).toEqual([1, 2, 3, 4, 6, 7, 8, 9]);
  expect(host.read('state/refused').match(/Sequence Number: \d+/g)).toEqual(['Sequence Number: 5']);
  expect(await host.ship()).toEqual(QUIET_SUCCESS);
});

it('sends nothing of a listing that errpt could not finish', async () => {
  const host = await hostBehindPortal();
  host.setLog(numbered(8, 9));
  writeFileSync(host.path('broken'), '');
  expect(await host.ship()).toEqual({ code: 1, output: expect.stringContaining('errpt: read error') });
  expect(host.posts()).toBe(0);
});

it("does not take some other server's 200 for an acknowledgement", async () => {
  const host = await hostBehindPortal();
  host.setLog(numbered(1, 1));
  const failure = { code: 1, output: expect.stringContaining('HTTP 200: Please log in') };
  expect([await host.ship(), await host.ship()]).toEqual([failure, failure]);
});

it.each([
  ['ERRLOGD_URL', 'loghost'],
  ['ERRLOGD_TOKEN', 'a"b'],
  ['ERRLOGD_CLIENT', 'wget'],
  ['ERRLOGD_EVERY', '10'],
])('names the setting %s when it is wrong', async (name, value) => {
  const host = await hostBehindPortal();
  host.configure({ [name]: value });
  expect(await host.ship()).toEqual({ code: 1, output: expect.stringContaining(name) });
});
