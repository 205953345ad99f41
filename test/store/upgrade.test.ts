// @module-tag faults
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, inject, test } from 'vitest';
import { temporaryFolder } from '../support/folders.js';
import { COMMAND, runCommand, spawnCommand, startProcess } from '../support/process.js';
import { releasedStore } from '../support/released.js';
import { many } from '../support/api.js';
import { subscribe } from '../support/events.js';
import { startService } from '../support/service.js';
import { flagsFor } from '../support/stores.js';
import { onTables } from '../support/tables.js';
import { needing } from '../support/tools.js';

const COPIES = 31;
const STRIDE = 1200;
/** Node's own driver cannot tell a full disk from a failing one. */
const HAS_PACKAGED_DRIVER = await import('@photostructure/sqlite').then(
  () => true,
  () => false,
);

/** The store of format 1, with its system log repeated until moving it takes several commits. */
async function largeReleasedStore() {
  const { location, served } = await releasedStore();
  const columns = `timestamp, "receivedAt", template, host, device, size, acknowledged, note, members, ${location.data ? 'times' : 'log'}`;
  await onTables(
    location,
    `WITH RECURSIVE copies (copy) AS (SELECT 1 UNION ALL SELECT copy + 1 FROM copies WHERE copy < ${COPIES - 1})
     INSERT INTO {entries} (sequence, ${columns}) SELECT sequence + copy * ${STRIDE}, ${columns} FROM {entries}, copies
     ${location.data ? '' : "WHERE log = (SELECT id FROM logs WHERE name = 'system')"}`,
  );
  await onTables(
    location,
    `UPDATE logs SET count = count * ${COPIES}, last = last + ${(COPIES - 1) * STRIDE} WHERE name = 'system'`,
  );
  const system = Array.from({ length: COPIES }, (_, copy) =>
    served.system.map((entry) => ({ ...entry, sequence: entry.sequence + copy * STRIDE })),
  ).flat();
  return { location, served: { ...served, system } };
}

async function expectWhole({ location, served }) {
  const api = await startProcess({ location });
  const lines = (entries) => entries.map(({ decoded, ...entry }) => JSON.stringify(entry));
  const [found, wanted] = [lines(await api.entries()), lines(served.system)];
  expect([found.length, found.find((line, index) => line !== wanted[index])]).toEqual([
    wanted.length,
    undefined,
  ]);
  expect(await api.entries('log=apps')).toMatchObject(served.apps);
  expect((await api.get('/webhooks')).body).toMatchObject(served.webhooks);
  expect(await api.sequences('q=überLAUF')).toHaveLength(COPIES);
  expect(await api.sequences('acknowledged=true')).toHaveLength(2 * COPIES);
  expect(await api.write({ description: 'started', $identity: 'start-1' }, 'log=apps')).toMatchObject({
    skipped: 1,
  });
  await api.stop();
}

/** Kills a service `delay` ms after its first word of progress, and returns how many entries that counted. */
async function killWhileMoving(location, delay = 0) {
  const { child, output, stop } = spawnCommand(['serve', '--port', '0', ...flagsFor(location)]);
  while (!/"moved":|ready at/.test(output.stdout)) await once(child.stdout, 'data');
  await setTimeout(delay);
  await stop('SIGKILL');
  return Number(/"moved":(\d+)/.exec(output.stdout)?.[1] ?? Infinity);
}

test('a move from format 1 shows its progress, and goes on after each kill', async () => {
  const store = await largeReleasedStore();
  const { location } = store;
  const sizeOfFile = () => (location.data ? statSync(join(location.data, 'errlogd.db')).size : 0);
  const before = sizeOfFile();
  const moved = [];
  for (const delay of [0, 40, 90]) moved.push(await killWhileMoving(location, delay));
  expect(moved[0]).toBeLessThan(store.served.system.length);
  expect(moved[1]).toBeGreaterThan(moved[0]);
  await expectWhole(store);
  if (location.data) expect(sizeOfFile()).toBeLessThan(before / 4);
  else expect(await onTables(location, "SELECT to_regclass('former_entries')")).toEqual([[null]]);
});

// A limit on file size fails writes as a full disk does, and needs no privileges.
if (!inject('postgres'))
  needing('prlimit')('a move that meets a full disk says so, and goes on once there is room', async () => {
    const store = await largeReleasedStore();
    const serve = [
      '--fsize=900000',
      process.execPath,
      COMMAND,
      'serve',
      '--port',
      '0',
      ...flagsFor(store.location),
    ];
    expect(() => execFileSync('prlimit', serve, { stdio: 'pipe', timeout: 60_000 })).toThrow(
      HAS_PACKAGED_DRIVER ? 'The disk is full' : 'The disk took no more',
    );
    await expectWhole(store);
  });

// The test's server cannot be given a small disk, so a trigger gives the error of a full one.
if (inject('postgres'))
  test('a move that meets a full database says so, and goes on once there is room', async () => {
    const store = await largeReleasedStore();
    await killWhileMoving(store.location);
    await onTables(
      store.location,
      `CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full USING MESSAGE = 'No space left'; END $$;
       CREATE TRIGGER no_room BEFORE INSERT ON runs FOR EACH ROW WHEN (NEW.last > 30000) EXECUTE FUNCTION no_room()`,
    );
    expect(await runCommand(['serve', '--port', '0', ...flagsFor(store.location)])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('No space left'),
    });
    await onTables(store.location, 'DROP TRIGGER no_room ON runs');
    await expectWhole(store);
  });

if (!inject('postgres'))
  test('a backup of format 1 is restored whole', async () => {
    const { location, served } = await largeReleasedStore();
    const data = temporaryFolder();
    expect(await runCommand(['restore', join(location.data, 'errlogd.db'), '--data', data])).toMatchObject({
      code: 0,
    });
    await expectWhole({ location: { data }, served });

    // A subscriber had read two entries that were written after the backup.
    const api = await startService({ location: { data } });
    const last = served.system.at(-1).sequence;
    const { lastSequence } = await api.write(many(3));
    const subscriber = await subscribe(api.url, '', { 'last-event-id': String(last + 2) });
    await subscriber.until(lastSequence);
    expect(subscriber.named()[1]).toMatchObject({ event: 'reset', data: { from: last + 2, position: last } });
    expect(subscriber.ids()).toHaveLength(3);
    await api.write({ label: 'BROKEN', severity: 'err' });
    const changes = await subscribe(api.url, '', { 'last-event-id': '1000' }, '/incidents/events');
    await expect.poll(() => changes.events.some(({ data }) => data.incident?.label === 'BROKEN')).toBe(true);
    expect(changes.events[1]).toMatchObject({ event: 'reset', data: { from: 1000 } });
  });
