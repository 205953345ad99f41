import { hash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { packEntries } from '../../../src/entry/packed.js';
import { EARLIEST_TIME, LATEST_TIME } from '../../../src/entry/rfc3339.js';
import { many, range } from '../../support/api.js';
import { draft } from '../../support/arbitraries.js';
import { temporaryFolder } from '../../support/folders.js';
import { runCommand } from '../../support/process.js';
import { startReceiver } from '../../support/receiver.js';
import { startService } from '../../support/service.js';
import { newStoreLocation, openTestStore } from '../../support/stores.js';

const LISTING = readFileSync(new URL('../../../examples/errpt-a.txt', import.meta.url));

const migrate = (data, { database }) => runCommand(['migrate', '--data', data, '--database', database]);

test('migrate keeps every entry byte for byte, with numbering, webhooks and duplicate protection', async () => {
  const data = temporaryFolder();
  const receiver = await startReceiver();
  const webhookTargets = [receiver.url];
  const old = await startService({ location: { data }, webhookTargets });
  const { store } = old.logs;
  const keyed = (api) => api.send('POST', '/entries', { label: 'KEYED' }, { 'idempotency-key': 'k' });
  await old.write(LISTING);
  const firstKeyed = await keyed(old);
  const extremes = [EARLIEST_TIME, LATEST_TIME].map((timestamp) => ({ timestamp }));
  await store.append('system', packEntries([...fc.sample(draft, 500), ...extremes, ...many(3700)]));
  const { last } = await store.describeLog('system');
  await store.remove('system', [1, ...range(1000, 2100), ...range(4000, last)]);
  await store.annotate('system', [2, 2500], { acknowledged: true, note: 'seen\0é' });
  for (const log of ['app', 'gone']) {
    await store.createLog(log);
    await store.append(log, packEntries(many(3)));
  }
  await store.dropLog('gone');
  await old.send('POST', '/webhooks', { url: receiver.url, label: 'LATER' });
  const paths = ['/entries?limit=all', '/entries?log=app', '/entries?acknowledged=true', '/entries?q=3000'];
  paths.push('/sequence/2500/history', '/logs', '/stats?by=label,note', '/webhooks');
  const read = (api) => Promise.all(paths.map(async (path) => (await api.get(path)).text));
  const before = await read(old);

  const location = await newStoreLocation();
  expect(await migrate(data, location)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Stop it'),
  });
  await old.stop();
  const digest = () => hash('sha256', readFileSync(join(data, 'errlogd.db')));
  const original = digest();
  expect(await migrate(data, location)).toMatchObject({
    code: 0,
    stdout: `Copied 2900 entries in 2 logs to PostgreSQL. ${data} was left as it is.\n`,
  });
  expect(digest()).toBe(original);

  const api = await startService({ location, webhookTargets });
  expect(await read(api)).toEqual(before);
  expect(await api.write(LISTING)).toMatchObject({ accepted: 0 });
  expect((await keyed(api)).body).toMatchObject({
    accepted: 0,
    firstSequence: firstKeyed.body.firstSequence,
  });
  expect(await api.write({ label: 'LATER' })).toMatchObject({ firstSequence: last + 1 });
  await expect.poll(() => receiver.calls.map(({ body }) => body.data.sequence)).toEqual([last + 1]);
  await api.send('PUT', '/logs/gone');
  expect(await api.write({ label: 'A' }, 'log=gone')).toMatchObject({ firstSequence: 4 });
  expect(await migrate(data, location)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('already in use'),
  });
});

test('migrate copies nothing from a folder that has no store, or whose entries do not add up', async () => {
  const data = temporaryFolder();
  const location = await newStoreLocation();
  expect(await migrate(data, location)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no store'),
  });
  expect(readdirSync(data)).toEqual([]);

  const embedded = await openTestStore({ data });
  await embedded.append('system', packEntries(many(3)));
  await embedded.close();
  const file = new DatabaseSync(join(data, 'errlogd.db'));
  file.exec('DELETE FROM runs_1');
  file.close();
  expect((await migrate(data, location)).stderr).toContain('should have 3 entries, but 0 could be read');
  expect(await (await openTestStore(location)).describeLog('system')).toMatchObject({ last: 0, count: 0 });
});
