import { expect, test } from 'vitest';
import { packChunk, Chunk } from '../../src/store/chunks/chunk.js';
import { firmware } from '../explain/records.js';
import { apiAt, many } from '../support/api.js';
import { COMMAND_TIMEOUT, MEDIUM_ERROR } from '../support/errpt.js';
import { releasedStore } from '../support/released.js';
import { startService } from '../support/service.js';
import { onTables } from '../support/tables.js';

const SUMMARY = 'READ(10) at block 1234567 failed: medium error, unrecovered read error';
const failure = (detail, node = 'db01') => ({ label: 'SC_DISK_ERR2', detail, node });

test('its keys filter, group and are searched, in indexed blocks and in the open one', async () => {
  const api = await startService();
  const failures = [failure(MEDIUM_ERROR), failure(COMMAND_TIMEOUT, 'db02')];
  await api.write([...failures, ...many(1100), ...failures]);
  expect((await api.get('/sequence/1')).body.decoded).toMatchObject({
    summary: SUMMARY,
    asc: '11',
    suspect: 'device',
  });
  for (const query of [
    'decoded.senseKey=MEDIUM ERROR',
    'q=UNRECOVERED',
    'decoded.suspect=Device',
    'decoded.summary~=*medium*',
  ])
    expect([query, await api.sequences(query)]).toEqual([query, [1, 1103]]);
  expect(await api.sequences('decoded.lba=1234567&order=time')).toEqual([1, 2, 1103, 1104]);
  expect(
    (await api.get('/stats?by=node&decoded.adapterStatus=COMMAND TIMEOUT&since=7d')).body.groups,
  ).toMatchObject([{ key: { node: 'db02' }, count: 2 }]);
  expect((await api.get('/stats?by=decoded.asc')).body.groups).toMatchObject([
    { key: {}, count: 1102 },
    { key: { 'decoded.asc': '11' }, count: 2 },
  ]);
  expect((await api.get('/entries?decoded=x')).body.detail).toContain('decoded.senseKey');
  expect((await api.get('/sequence/1?format=errpt-a')).text).not.toContain('unrecovered');
});

test('q= finds words of the diagnosis and of every key, in indexed blocks and in the open one', async () => {
  const api = await startService();
  const entries = [
    { ...firmware({ src: 'B123E504' }), diagnosis: 'Description: The memory module is wearing out.' },
    failure(MEDIUM_ERROR),
  ];
  await api.write([...entries, ...many(1100), ...entries]);
  for (const [query, first] of [
    ['q=WEARING', 1],
    ['q=b123e504', 1],
    ['match=diagnosis matches "(?i)MEMORY module"', 1],
    // These two are in no summary.
    ['q="check condition"', 2],
    ['q=device', 2],
  ])
    expect([query, await api.sequences(query)]).toEqual([query, [first, first + 1102]]);
  expect(await api.sequences('match=not mentions "check condition"')).toHaveLength(1102);
});

test('q= finds the keys of entries of format 2', async () => {
  const admin = 'a'.repeat(32);
  const { location } = await releasedStore(2);
  const api = apiAt((await startService({ location, tokens: { admin: [admin] } })).url, admin);
  const expected = await api.sequences('decoded.scsiStatus=CHECK CONDITION');
  expect(expected).not.toEqual([]);
  expect(await api.sequences('q="check condition"')).toEqual(expected);
});

test('entries of format 1 have it', async () => {
  const api = await startService({ location: (await releasedStore()).location });
  expect(await api.sequences('decoded.adapterStatus=COMMAND TIMEOUT')).toEqual([5, 6, 1107]);
  expect(await api.entries('q=unrecovered&decoded.lba=300000')).toMatchObject([
    { sequence: 4, decoded: { asc: '11' } },
  ]);
  expect((await api.get('/stats?by=decoded.suspect')).body.groups.map(({ count }) => count)).toEqual([
    1101, 3, 1,
  ]);
});

test('what an earlier version derived is derived again', async () => {
  const before = await startService();
  await before.write([failure(MEDIUM_ERROR), failure(COMMAND_TIMEOUT), ...many(1100)]);
  await before.stop();
  const { location } = before;
  await onTables(location, 'UPDATE logs SET explained = explained - 1');
  for (const [first, last] of [
    [1, 63],
    [1088, 1102],
  ]) {
    const [[bytes]] = await onTables(location, `SELECT bytes FROM {runs} WHERE last = ${last}`);
    const rows = Chunk.unpack({ first, last, count: last - first + 1, bytes }).rows();
    const guessed = rows.map((row) => ({ ...row, decoded: ',"decoded":{"summary":"a guess"}', finding: 2 }));
    await onTables(location, `UPDATE {runs} SET bytes = ? WHERE last = ${last}`, packChunk(guessed).bytes);
  }
  const api = await startService({ location });
  expect(await api.entries('decoded.summary!=')).toMatchObject([
    { decoded: { summary: SUMMARY } },
    { sequence: 2 },
  ]);
  expect(await api.sequences('decoded.suspect=path')).toEqual([2]);
});
