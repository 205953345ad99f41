import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { apiAt } from '../support/api.js';
import { temporaryFolder } from '../support/folders.js';

test('the demo finds a free port, shows an outage, keeps producing entries, and leaves no store behind', async () => {
  // If listening fails, the port is taken all the same.
  const squatter = createServer();
  await new Promise((settled) => squatter.on('error', settled).listen(8514, '127.0.0.1', settled));
  onTestFinished(() => void squatter.close());
  const folder = temporaryFolder();
  const stores = () => readdirSync(folder).filter((name) => name.startsWith('errlogd-demo-'));
  const demo = spawn(process.execPath, ['--import', 'tsx', 'examples/demo.ts'], {
    env: { ...process.env, TMPDIR: folder },
  });
  onTestFinished(() => void demo.kill('SIGKILL'));

  const greeting = String(await once(demo.stdout, 'data'));
  const api = apiAt(/http:\/\/[\d.:]+/.exec(greeting)[0]);
  expect(api.url).not.toContain(':8514');
  const situations = async (query) => (await api.get(`/situations?${query}`)).body.situations;
  expect(await situations('node=acme-ora07')).toMatchObject([
    { hosts: 24, unresolved: 1, title: expect.stringContaining('acme-ora07 hdisk5') },
  ]);
  expect(await situations('state=resolved&node=acme-ora07')).toMatchObject([{ cause: 'acme-vios1' }]);
  const incidents = async (query) => (await api.get(`/incidents?${query}`)).body.incidents;
  expect(await incidents('state=acknowledged&node=acme-db02')).toMatchObject([{ resource: 'hdisk9' }]);
  expect(await incidents('label=CORE_DUMP')).toMatchObject([{ silenced: true }]);
  await expect.poll(() => incidents('label=HOST_SILENT')).toMatchObject([{ node: 'acme-dr01' }]);
  const history = Number(/(\d+) entries/.exec(greeting)[1]);
  await expect.poll(async () => (await api.get('/stats')).body.total).toBeGreaterThan(history);

  expect(stores()).toHaveLength(1);
  demo.kill('SIGINT');
  expect(await once(demo, 'close')).toEqual([0, null]);
  expect(stores()).toEqual([]);
});
