import { expect, test } from 'vitest';
import { many, range } from '../support/api.js';
import { startService } from '../support/service.js';
import { onTables } from '../support/tables.js';

/** A service on 1,200 entries, after one bit of a stored value has flipped. */
async function damagedIn(table, column, where) {
  const before = await startService();
  await before.write(many(1200, (index) => ({ label: `L${index % 3}`, severity: 'info' })));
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

  const [, cure] = /match=(.*)\.$/.exec(detail);
  expect((await api.send('DELETE', `/entries?match=${cure}`)).body).toMatchObject({ deleted: 64 });
  await api.write(many(1000));
  expect(await api.sequences()).toEqual([...range(1, first - 1), ...range(last + 1, 2200)]);
});

test('a damaged index is named, and gives no wrong answer', async () => {
  const api = await damagedIn('parts', 'bytes', ({ data }) => (data ? 'id = 0' : 'part = 0'));
  for (const path of ['/entries?label=L1&direction=forward', '/stats?by=label'])
    expect((await api.get(path)).body.detail).toContain('damaged in the index of entries 1 to 1023');
  expect(await api.sequences()).toHaveLength(1200);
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
  await before.stop();
  await onTables(before.location, 'UPDATE {runs} SET bytes = ?', Buffer.alloc(64));
  const api = await startService({ location: before.location });
  expect((await api.send('DELETE', '/entries?match=sequence>=1 and sequence<=3')).body).toMatchObject({
    deleted: 3,
  });
  expect(await api.write(many(1))).toMatchObject({ firstSequence: 4 });
});
