// @module-tag faults
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LIMITS } from '../../src/entry/limits.js';
import { packEntries } from '../../src/entry/packed.js';
import { pause } from '../../src/runtime/pause.js';
import { DatabaseSync } from '../../src/store/sqlite/driver.js';
import { many, range } from '../support/api.js';
import { subscribe } from '../support/events.js';
import { temporaryFolder } from '../support/folders.js';
import { runCommand, startProcess } from '../support/process.js';
import { openTestStore } from '../support/stores.js';
import { needing } from '../support/tools.js';
import { expectWhole, keepWriting } from '../support/writers.js';

async function untilMoreAcknowledged({ acknowledged }, count) {
  const wanted = acknowledged.size + count;
  await expect.poll(() => acknowledged.size).toBeGreaterThanOrEqual(wanted);
}

test('after kill -9 at random moments, every acknowledged write is there and none is half stored', async () => {
  let service = await startProcess();
  let writeLog;
  for (const delay of fc.sample(fc.integer({ min: 0, max: 120 }), 4)) {
    const writers = keepWriting(service, writeLog);
    ({ writeLog } = writers);
    await untilMoreAcknowledged(writeLog, 10);
    await pause(delay);
    await service.stop('SIGKILL');
    await writers.stop();
    service = await startProcess({ location: service.location });
  }
  await expectWhole(service, writeLog);
  expect((await service.get('/stats?uid=3,400')).body.total).toBe((await service.sequences()).length);
});

test('on SIGTERM, accepted writes finish, streams end and the exit status is 0', async () => {
  const service = await startProcess();
  const stream = await subscribe(service.url, 'label=NONE');
  // As nginx asks by default: this reply is not chunked, and ends with its connection.
  const oldProxy = connect(service.port, '127.0.0.1');
  oldProxy.write('GET /events?label=NONE HTTP/1.0\r\n\r\n');
  await once(oldProxy.resume(), 'data');
  const writers = keepWriting(service);
  await untilMoreAcknowledged(writers.writeLog, 10);
  expect(await service.stop()).toMatchObject({ code: 0, stderr: '' });
  await Promise.all([writers.stop(), stream.closed]);
  expect(stream.response.complete).toBe(true);
  const stored = await expectWhole(await startProcess({ location: service.location }), writers.writeLog);
  expect(stored.size).toBe(writers.writeLog.acknowledged.size);
});

const KILL_WORKERS = ['--import', fileURLToPath(new URL('../support/kill-workers.js', import.meta.url))];

test('dead worker threads are replaced, and no acknowledged write is lost', async () => {
  const service = await startProcess({ node: KILL_WORKERS });
  const writers = keepWriting(service);
  for (const round of range(1, 3)) {
    await untilMoreAcknowledged(writers.writeLog, 15);
    expect((await service.get('/stats')).status).toBe(200);
    service.child.kill('SIGUSR2');
    await expect.poll(() => service.output.stdout.match(/ended [3-9] workers/g)?.length).toBe(round);
  }
  await untilMoreAcknowledged(writers.writeLog, 15);
  await writers.stop();
  await expectWhole(service, writers.writeLog);
  expect((await service.stop()).code).toBe(0);
});

test('workers that are cut off inside the driver may abort the process, and a restart has lost nothing', async () => {
  // An abort may leave a core file in the working folder.
  const service = await startProcess({
    node: KILL_WORKERS,
    env: { CUT_OFF_WORKERS: '1' },
    cwd: temporaryFolder(),
  });
  const writers = keepWriting(service);
  const { acknowledged } = writers.writeLog;
  const hasEnded = () => service.child.signalCode !== null;
  for (let round = 0; round < 8 && !hasEnded(); round++) {
    const wanted = acknowledged.size + 15;
    await expect.poll(() => hasEnded() || acknowledged.size >= wanted).toBe(true);
    service.child.kill('SIGUSR2');
  }
  await writers.stop();
  await service.stop('SIGKILL');
  await expectWhole(await startProcess({ location: service.location }), writers.writeLog);
});

// A limit on file size fails writes as a full disk does, and needs no privileges. prlimit is Linux's.
needing('prlimit')('a full disk gives 507, reads go on, and writes resume with room', async () => {
  const service = await startProcess();
  const limitFiles = (bytes) =>
    execFileSync('prlimit', ['--pid', String(service.child.pid), `--fsize=${bytes}:`]);
  const write = () =>
    service.send(
      'POST',
      '/entries',
      many(100, () => ({ detail: randomBytes(2000).toString('hex') })),
    );
  limitFiles(3_000_000);
  const replies = [];
  while (replies.length < 40 && replies.at(-1)?.status !== 507) replies.push(await write());
  expect(replies.at(-1).body).toMatchObject({ status: 507, code: 'ENOSPC' });
  const stored = (replies.length - 1) * 100;
  expect(await service.sequences('q=entry')).toEqual(range(1, stored));
  limitFiles('unlimited');
  expect((await write()).body).toMatchObject({ firstSequence: stored + 1 });
});

function editDatabase(file, sql) {
  const database = new DatabaseSync(file);
  database.exec(`${sql}; PRAGMA wal_checkpoint(TRUNCATE)`);
  database.close();
}

test.each([
  ['is no database', (file) => writeFileSync(file, 'aerrlogr'.repeat(500)), 'is not an errlogd data file'],
  ['is cut short', (file) => writeFileSync(file, readFileSync(file).subarray(0, 50_000)), 'is damaged'],
  [
    'has a damaged list of tables',
    (file) => writeFileSync(file, readFileSync(file).fill(0xff, 100, 4096)),
    'is damaged',
  ],
  ["is another program's", (file) => editDatabase(file, 'PRAGMA application_id = 0'), "another program's"],
  ['has a newer format', (file) => editDatabase(file, 'PRAGMA user_version = 99'), 'format version 99'],
])('a data file that %s is refused and left untouched', async (_, spoil, message) => {
  const data = temporaryFolder();
  const store = await openTestStore({ data });
  await store.append('system', packEntries(many(3000)));
  await store.close();
  const file = join(data, 'errlogd.db');
  spoil(file);
  const before = readFileSync(file);
  expect(await runCommand(['serve', '--port', '0', '--data', data])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(message),
  });
  expect(readFileSync(file).equals(before)).toBe(true);
});

test('a second service on the same folder is refused, and the first carries on', async () => {
  const first = await startProcess();
  const second = await runCommand(['serve', '--port', '0', '--data', first.location.data]);
  expect(second).toMatchObject({ code: 1, stderr: expect.stringContaining('Another errlogd is using') });
  expect(await first.write(many(1))).toMatchObject({ accepted: 1 });
});

test('with the heap capped at 256 MB, bodies at the limits are stored and those past them are refused', async () => {
  const service = await startProcess({ node: ['--max-old-space-size=256'] });
  const status = async (body) => (await service.send('POST', '/entries', body)).status;
  const entry = (bytes) => `{"label":"BIG","detail":"${'x'.repeat(bytes)}"}\n`;
  const largest = entry(LIMITS.entryBytes - 200);
  const refusals = [
    Buffer.alloc(LIMITS.bodyBytes + 1, ' '),
    gzipSync(Buffer.alloc(LIMITS.bodyBytes * 4, ' '), { level: 1 }),
    entry(LIMITS.entryBytes),
    '{"msg":"a"}\n'.repeat(2_500_000),
  ];
  expect(await Promise.all(refusals.map(status))).toEqual([413, 413, 413, 413]);
  expect(await status(`{"msg":"a","deep":${'['.repeat(400_000)}}`)).toBe(422);

  const bodies = [
    largest.repeat(31),
    gzipSync(largest.repeat(31), { level: 1 }),
    '{"msg":"a"}\n'.repeat(LIMITS.entriesPerWrite),
  ];
  expect(await Promise.all(bodies.map(status))).toEqual([201, 201, 201]);
  const pages = await Promise.all(
    ['json', 'csv'].map((format) => service.get(`/entries?label=BIG&limit=10000&format=${format}`)),
  );
  expect(pages.map(({ text }) => text.match(/BIG/g).length)).toEqual([62, 62]);
  expect((await service.get('/stats?by=sequence&limit=1')).body.groupCount).toBe(LIMITS.entriesPerWrite + 62);
  expect((await service.stop()).code).toBe(0);
});
