// @module-tag faults
import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { many, range } from '../../support/api.js';
import { runCommand, startProcess } from '../../support/process.js';
import { smallDisk } from '../../support/small-disk.js';
import { needing } from '../../support/tools.js';

const test = needing('unshare', 'nsenter');
const bulky = () => many(200, () => ({ severity: 'info', detail: randomBytes(750).toString('base64') }));

async function serviceOn(disk) {
  return startProcess({ location: { data: join(disk.inside, 'data') }, through: disk.through });
}

async function expectRefusal(service) {
  expect((await service.send('POST', '/entries', bulky())).body).toMatchObject({
    status: 507,
    code: 'ENOSPC',
  });
  expect((await service.get('/storage')).body.diskFull).toBe(true);
  expect((await service.get('/metrics')).text).toContain('errlogd_disk_full 1');
}

test('on a disk that another program has filled, it starts, reads, refuses writes, clears, and goes on', async () => {
  const disk = await smallDisk(16);
  const before = await serviceOn(disk);
  for (let round = 0; round < 12; round++) await before.write(bulky());
  await before.stop();
  disk.fill();

  const service = await serviceOn(disk);
  disk.fill();
  await expectRefusal(service);
  expect(await service.sequences()).toEqual(range(1, 2400));
  for (const path of ['/ready', '/stats?by=label', '/incidents', '/hosts'])
    expect([path, (await service.get(path)).status]).toEqual([path, 200]);
  expect((await service.send('PATCH', '/sequence/2400', { note: 'seen' })).status).toBe(200);

  expect((await service.send('DELETE', '/entries?match=sequence<=2000')).body).toMatchObject({
    deleted: 2000,
  });
  expect(await service.write(bulky())).toMatchObject({ firstSequence: 2401 });
  expect((await service.get('/storage')).body).toEqual({ diskFull: false, damage: [] });
  expect(await service.stop()).toMatchObject({ code: 0 });
  const verified = await runCommand(['verify', '--data', service.location.data], { through: disk.through });
  expect(verified).toMatchObject({ code: 0, stdout: 'The store is sound: 600 entries checked.\n' });
});

test('when its own entries fill the disk, it keeps all that it confirmed across a kill, and can be cleared', async () => {
  const disk = await smallDisk(12);
  const before = await serviceOn(disk);
  let last = 0;
  for (let refusals = 0; refusals < 3;) {
    const { status, body } = await before.send('POST', '/entries', bulky());
    expect([201, 507]).toContain(status);
    if (status === 507) refusals++;
    else [last, refusals] = [body.lastSequence, 0];
  }
  await before.stop('SIGKILL');
  disk.fill();
  const service = await serviceOn(disk);
  expect(await service.sequences()).toEqual(range(1, last));
  expect((await service.send('DELETE', '/entries?all=true')).body).toMatchObject({ deleted: last });
  expect(await service.write(bulky())).toMatchObject({ firstSequence: last + 1 });
});

test('it starts with no reserve and not one free byte, and notices by itself when there is room', async () => {
  const disk = await smallDisk(8);
  const before = await serviceOn(disk);
  await before.write(bulky());
  await before.stop();
  for (const name of ['reserve', 'db-shm', 'db-wal'])
    rmSync(join(disk.outside, `data/errlogd.${name}`), { force: true });
  disk.fill();

  const service = await serviceOn(disk);
  expect((await service.get('/stats?by=description')).body.total).toBe(200);
  await expectRefusal(service);
  disk.free();
  await expect.poll(async () => (await service.get('/storage')).body.diskFull).toBe(false);
  expect(await service.write(bulky())).toMatchObject({ firstSequence: 201 });
});
