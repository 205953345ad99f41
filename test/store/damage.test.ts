// @module-tag faults
import { expect, test } from 'vitest';
import { retentionStep } from '../../src/log/retention.js';
import { repairDatabase } from '../../src/store/postgres/check.js';
import { repairFolder } from '../../src/store/sqlite/check/repair.js';
import { many, range } from '../support/api.js';
import { runCommand } from '../support/process.js';
import { startService } from '../support/service.js';
import { flagsFor } from '../support/stores.js';
import { onTables } from '../support/tables.js';

function repair({ data, database }, mayLose = true) {
  const options = { mayLose, progress: () => undefined, rebuild: async () => undefined };
  return data ? repairFolder(data, options) : repairDatabase(database, options);
}

/** A service on 1,200 entries, after one bit of a stored value has flipped. */
async function damagedIn(table, column, where) {
  const before = await startService();
  await before.write(many(1200, (index) => ({ label: `L${index % 3}`, node: 'db01', severity: 'info' })));
  await before.get('/incidents');
  await before.stop();
  const { location } = before;
  const [[stored]] = await onTables(location, `SELECT ${column} FROM {${table}} WHERE ${where(location)}`);
  const bytes = Buffer.from(stored);
  bytes[bytes.length >> 1] ^= 4;
  await onTables(location, `UPDATE {${table}} SET ${column} = ? WHERE ${where(location)}`, bytes);
  return startService({ location });
}

test.each([
  ['an indexed block', 128, 191],
  ['the newest block', 1088, 1151],
])('a damaged chunk in %s is named and never served, and can be cleared', async (_, first, last) => {
  const api = await damagedIn('runs', 'bytes', () => `last = ${last}`);
  let detail;
  for (const path of [
    `/sequence/${first + 5}`,
    `/entries?from=${first - 3}&direction=forward`,
    '/stats?by=description',
  ]) {
    const { status, body } = await api.get(path);
    expect([path, status, body.code]).toEqual([path, 500, 'LE_ERR_INVFILE']);
    expect((detail = body.detail)).toContain(`"system" is damaged in entries ${first} to ${last}`);
  }
  expect((await api.get(`/sequence/${last + 1}`)).body.sequence).toBe(last + 1);

  expect((await api.get('/storage')).body).toMatchObject({
    diskFull: false,
    damage: [{ message: detail, corrected: false }],
  });
  expect((await api.get('/metrics')).text).toContain('errlogd_store_damage{corrected="false"} 1');

  // These complete the damaged chunk's block, if it is the newest.
  await api.write(many(1000, () => ({ label: 'L1', severity: 'info' })));
  expect((await api.get('/entries?label=L1&limit=1001')).body.entries).toHaveLength(1001);
  expect((await api.get(`/stats?by=label&match=sequence>${last}`)).body.total).toBe(2200 - last);
  // Nothing says that the damaged entries have this label.
  if (first > 1024) expect((await api.send('DELETE', '/entries?label=L2')).status).toBe(500);

  const [, cure] = /match=(.*)\.$/.exec(detail);
  expect((await api.send('DELETE', `/entries?match=${cure}`)).body).toMatchObject({ deleted: 64 });
  expect(await api.sequences()).toEqual([...range(1, first - 1), ...range(last + 1, 2200)]);
});

test('a damaged index is named, and gives no wrong answer', async () => {
  const api = await damagedIn('parts', 'bytes', ({ data }) => (data ? 'id = 0' : 'part = 0'));
  for (const path of ['/entries?label=L1&direction=forward', '/stats?by=label'])
    expect((await api.get(path)).body.detail).toContain('damaged in the index of entries 1 to 1023');
  expect(await api.sequences()).toHaveLength(1200);
  await api.stop();
  expect(await repair(api.location, false)).toMatchObject({ isDone: true, losses: [] });
  expect(await (await startService({ location: api.location })).sequences('label=L1')).toHaveLength(400);
});

test('a damaged header of a block stops only the reads that reach that block, and repair makes it again', async () => {
  const api = await damagedIn('blocks', 'header', () => 'block = 0');
  expect((await api.get('/entries?label=L1&limit=50')).body.entries).toHaveLength(50);
  for (const path of ['/entries?label=L1&limit=100', '/entries?order=time', '/stats'])
    expect((await api.get(path)).body.detail).toContain('damaged in the index of entries 1 to 1023');
  await api.stop();
  expect(await repair(api.location, false)).toMatchObject({ isDone: true, losses: [] });
  expect((await (await startService({ location: api.location })).get('/stats')).body.total).toBe(1200);
});

test('verify names a damaged chunk, and repair gives it up only with --yes, and says so in the log', async () => {
  const api = await damagedIn('runs', 'bytes', () => 'last = 191');
  await api.stop();
  const run = (...args) => runCommand([...args, ...flagsFor(api.location)]);
  expect(await run('verify')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('The log "system" is damaged in entries 128 to 191.\n'),
    stderr: expect.stringMatching(/: \d+ of \d+\n/),
  });
  const loss = '64 entries of the log "system", numbered 128 to 191.';
  expect(await run('repair')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining(`would give up:\n  ${loss}`),
  });
  expect(await run('repair', '--yes')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(`Lost:\n  ${loss}`),
  });
  expect(await run('verify')).toMatchObject({
    code: 0,
    stdout: 'The store is sound: 1137 entries checked.\n',
  });
  const after = await startService({ location: api.location });
  expect(await after.sequences()).toEqual([...range(1, 127), ...range(192, 1201)]);
  expect((await after.get('/hosts')).body.hosts).toMatchObject([{ node: 'db01', entries: 1136 }]);
  expect((await after.get('/sequence/1201')).body).toMatchObject({
    label: 'STORE_REPAIRED',
    detail: expect.stringContaining(loss),
  });
});

test('repair names the entries whose chunk or shared fields are gone', async () => {
  const before = await startService();
  await before.write(many(1200, (index) => ({ node: index === 500 ? 'db01' : 'web01', severity: 'info' })));
  await before.stop();
  await onTables(before.location, 'DELETE FROM {runs} WHERE last IN (127, 1087)');
  await onTables(before.location, "UPDATE {definitions} SET members = replace(members, 'db01', 'db03')");
  expect((await repair(before.location)).losses).toEqual([
    '129 entries of the log "system", numbered 64 to 127, 501, 1024 to 1087.',
  ]);
  expect(
    (await (await startService({ location: before.location })).get('/stats?node=web01')).body.total,
  ).toBe(1071);
});

test('a shared field that has changed on disk is not served', async () => {
  const before = await startService();
  await before.write({ node: 'db01', label: 'A' });
  await before.stop();
  await onTables(before.location, "UPDATE {definitions} SET members = replace(members, 'db01', 'db03')");
  const api = await startService({ location: before.location });
  expect((await api.get('/sequence/1')).body.detail).toContain(
    'damaged in the fields that entries share as host 1',
  );
});

test('a log that is nothing but a damaged chunk can be cleared too', async () => {
  const before = await startService();
  await before.write(many(3));
  await before.send('DELETE', '/entries?match=sequence=2');
  await before.stop();
  await onTables(before.location, 'UPDATE {runs} SET bytes = ?', Buffer.alloc(64));
  const api = await startService({ location: before.location });
  expect((await api.send('DELETE', '/entries?match=sequence>=1 and sequence<=3')).body).toMatchObject({
    deleted: 2,
  });
  expect(await api.write(many(1))).toMatchObject({ firstSequence: 4 });
});

test('damage in one log does not stop retention in another', async () => {
  const api = await damagedIn('runs', 'bytes', () => 'last = 63');
  await api.send('PUT', '/logs/web');
  await api.write(many(3), 'log=web');
  await retentionStep(api.logs.store, { maxAgeMs: 0 }, Date.now() + 1000);
  expect((await api.get('/logs')).body.logs).toMatchObject([{ count: 1200 }, { name: 'web', count: 0 }]);
});
