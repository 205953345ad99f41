// @module-tag faults
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, inject, test, vi } from 'vitest';
import { openStore } from '../../../src/store/open.js';
import { verifyDatabase } from '../../../src/store/postgres/check.js';
import { many, range } from '../../support/api.js';
import { AS_SERVER } from '../../support/postgres-programs.js';
import { sql } from '../../support/postgres-server.js';
import { ownServer } from '../../support/postgres.js';
import { runCommand } from '../../support/process.js';
import { startService } from '../../support/service.js';
import { smallDisk } from '../../support/small-disk.js';
import { needing } from '../../support/tools.js';

async function warningsAtStart(location) {
  const logger = { info: vi.fn(), warn: vi.fn() };
  await (await openStore(location, logger)).close();
  return logger.warn.mock.calls.map(([, message]) => message).join();
}

test("the server's checksums are asked for, and what they find is named and repaired", async () => {
  const server = await ownServer();
  const { location } = server;
  expect(await warningsAtStart(location)).toContain('data checksums off');
  const before = await startService({ location });
  await before.write(many(200));
  await before.logs.store.records.put('key', 'value');
  await before.stop();
  const [paths] = await sql(
    server.url,
    `SELECT current_setting('data_directory') AS data, pg_relation_filepath('errlogd.runs_pkey') AS index,
       pg_relation_filepath('errlogd.records') AS table`,
  );
  // PATH may have only links to some of the server's programs.
  const programs = dirname(realpathSync(join(inject('postgres').installation.bin, 'postgres')));
  const run = (program, ...args) =>
    execFileSync(join(programs, program), ['-D', paths.data, ...args], { ...AS_SERVER, stdio: 'pipe' });
  async function whileStopped(change) {
    run('pg_ctl', 'stop');
    await server.stop();
    change();
    await server.start();
  }
  function flipLastPageOf(path) {
    const bytes = readFileSync(join(paths.data, path));
    bytes[bytes.length - 20] ^= 1;
    writeFileSync(join(paths.data, path), bytes);
  }
  const command = (name) => runCommand([name, '--database', server.url]);

  await whileStopped(() => (run('pg_checksums', '--enable', '--no-sync'), flipLastPageOf(paths.index)));
  expect(await warningsAtStart(location)).not.toContain('checksums');
  const api = await startService({ location });
  expect((await api.get('/sequence/1')).body).toMatchObject({ status: 500, code: 'LE_ERR_INVFILE' });
  expect((await api.get('/storage')).body.damage[0].message).toContain('The database is damaged');
  expect(await command('verify')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('index runs_pkey is damaged'),
  });
  expect(await command('repair')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Nothing was lost'),
  });
  expect(await api.sequences()).toEqual(range(1, 200));
  await api.stop();

  await whileStopped(() => flipLastPageOf(paths.table));
  const { code, stderr } = await command('repair');
  expect([code, stderr]).toEqual([1, expect.stringContaining('The table records is damaged')]);
  const [, setting, vacuum] = /"(SET .*); (.*)"/.exec(stderr);
  await sql(server.url, `ALTER ROLE errlogd ${setting}`);
  await sql(server.url, vacuum);
  expect((await verifyDatabase(server.url, vi.fn())).damage).toEqual([]);
});

needing('unshare')('on a full disk it starts, reads, refuses writes, clears, and goes on', async () => {
  const disk = await smallDisk(24, AS_SERVER);
  const server = await ownServer();
  await sql(server.url, `CREATE TABLESPACE small LOCATION '${disk.outside}'`);
  await sql(server.url, 'ALTER ROLE errlogd SET default_tablespace = small');
  const bulky = () => many(500, () => ({ severity: 'info', detail: randomBytes(750).toString('base64') }));
  const before = await startService({ location: server.location });
  for (let round = 0; round < 5; round++) await before.write(bulky());
  const reserveSize = async () =>
    (await sql(server.url, `SELECT pg_relation_size('errlogd.reserve') AS size`))[0].size;
  await expect.poll(reserveSize).not.toBe('0');
  await before.stop();
  disk.fill();

  const api = await startService({ location: server.location });
  expect((await api.send('POST', '/entries', bulky())).body).toMatchObject({ status: 507, code: 'ENOSPC' });
  expect((await api.get('/storage')).body.diskFull).toBe(true);
  expect(await api.sequences()).toEqual(range(1, 2500));
  for (const path of ['/ready', '/incidents', '/hosts'])
    expect([path, (await api.get(path)).status]).toEqual([path, 200]);
  expect((await api.send('DELETE', '/entries?match=sequence<=2010')).body).toMatchObject({ deleted: 2010 });
  await expect.poll(async () => (await api.send('POST', '/entries', bulky())).body.firstSequence).toBe(2501);
});
