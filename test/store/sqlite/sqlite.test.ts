import { randomBytes } from 'node:crypto';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { packEntries } from '../../../src/entry/packed.js';
import { Thread } from '../../../src/runtime/threads.js';
import { Cache } from '../../../src/store/engine/cache.js';
import { countEntries } from '../../../src/store/engine/read/count.js';
import { readLog } from '../../../src/store/sqlite/catalog.js';
import { Connection } from '../../../src/store/sqlite/connection.js';
import { verifyCopy } from '../../../src/store/sqlite/copy.js';
import { dataFileIn, openForWriting } from '../../../src/store/sqlite/file.js';
import { migrate, MIGRATIONS } from '../../../src/store/sqlite/schema.js';
import { many, range } from '../../support/api.js';
import { temporaryFolder } from '../../support/folders.js';
import { findAll, loadAll } from '../../support/reading.js';
import { openTestStore } from '../../support/stores.js';
import { onTables } from '../../support/tables.js';

test('the writing connection syncs the write-ahead log at every commit', () => {
  const connection = openForWriting(join(temporaryFolder(), 'test.db'));
  onTestFinished(() => connection.close());
  expect([connection.value('PRAGMA journal_mode'), connection.value('PRAGMA synchronous')]).toEqual([
    'wal',
    2,
  ]);
});

test('opening a store writes nothing, so that it starts on a full disk', () => {
  const file = join(temporaryFolder(), 'test.db');
  const first = openForWriting(file);
  first.checkpoint();
  const second = openForWriting(file);
  onTestFinished(() => [first, second].forEach((connection) => connection.close()));
  expect([statSync(`${file}-wal`).size, second.value('PRAGMA auto_vacuum')]).toEqual([0, 1]);
});

test('a copy with a damaged chunk does not pass its check', async () => {
  const location = { data: temporaryFolder() };
  const store = await openTestStore(location);
  await store.append('system', packEntries(many(200)));
  await store.close();
  expect(verifyCopy(dataFileIn(location.data))).toMatchObject([{ count: 200 }]);
  await onTables(location, 'UPDATE {runs} SET bytes = ? WHERE last = 127', Buffer.alloc(64));
  expect(() => verifyCopy(dataFileIn(location.data))).toThrow('damaged in entries 64 to 127');
});

test('after close, the data file alone holds everything', async () => {
  const [data, copy] = [temporaryFolder(), temporaryFolder()];
  const store = await openTestStore({ data });
  await store.append('system', packEntries(many(3)));
  await store.close();
  writeFileSync(dataFileIn(copy), readFileSync(dataFileIn(data)));
  expect(await findAll(await openTestStore({ data: copy }))).toEqual([1, 2, 3]);
});

test('writes that arrive during a commit share the next one', async () => {
  const store = await openTestStore({ data: temporaryFolder() });
  const calls = vi.spyOn(Thread.prototype, 'call');
  onTestFinished(() => calls.mockRestore());
  await Promise.all(range(1, 50).map(() => store.append('system', packEntries(many(1)))));
  expect(calls.mock.calls.map(([, [jobs]]) => jobs.length)).toEqual([1, 49]);
});

test('migrations run once and in order, and one that fails leaves the version before it', () => {
  const connection = new Connection(join(temporaryFolder(), 'test.db'), 'write');
  onTestFinished(() => connection.close());
  const second = () => connection.run('ALTER TABLE logs ADD COLUMN owner TEXT');
  const third = () => connection.run("UPDATE logs SET owner = 'x'") && connection.run('NOT SQL');
  migrate(connection);
  expect(() => migrate(connection, [...MIGRATIONS, second, third])).toThrow('syntax error');
  migrate(connection, [...MIGRATIONS, second]);
  expect(connection.value('PRAGMA user_version')).toBe(MIGRATIONS.length + 1);
  expect(connection.rows('SELECT name, owner FROM logs')).toEqual([['system', null]]);
});

test('the file gives the space of removed entries back, wherever they were', async () => {
  const data = temporaryFolder();
  const sizeAfter = async (change) => {
    const store = await openTestStore({ data });
    await change(store);
    await store.close();
    return statSync(dataFileIn(data)).size;
  };
  const empty = await sizeAfter(() => undefined);
  const drafts = many(4000, (index) => ({
    resource: `disk${index}`,
    detail: randomBytes(600).toString('hex'),
  }));
  const full = await sizeAfter((store) => store.append('system', packEntries(drafts)));
  const scattered = range(1, 4000).filter((sequence) => sequence % 4 > 0);
  expect(await sizeAfter((store) => store.remove('system', scattered))).toBeLessThan(full * 0.4);
  expect(await sizeAfter((store) => store.remove('system', range(1, 4000)))).toBeLessThan(
    empty + full * 0.05,
  );
});

test('entries that came one by one end up in whole chunks', async () => {
  const location = { data: temporaryFolder() };
  const store = await openTestStore(location);
  await Promise.all(range(1, 130).map(() => store.append('system', packEntries(many(1)))));
  await store.close();
  expect((await onTables(location, 'SELECT last FROM {runs}')).flat()).toEqual([63, 127, 128, 129, 130]);
});

test('a count with more groups than fit in memory takes several passes, and is the same', async () => {
  const data = temporaryFolder();
  const store = await openTestStore({ data });
  await store.append(
    'system',
    packEntries(many(3000, (index) => ({ description: `${index % 700}`.repeat(30) }))),
  );
  const connection = new Connection(dataFileIn(data), 'read');
  onTestFinished(() => connection.close());
  const query = { filter: undefined, by: ['description'], bucketMs: undefined, limit: 300 };
  const blocks = vi.fn();
  const counts = readLog(connection, new Cache(1), 'system', (log) => countEntries(log, query, blocks, 100));
  expect(counts).toEqual(await store.count('system', query));
  expect([counts.total, blocks.mock.calls.length > 3 * 6]).toEqual([3000, true]);
});

test('a count that is under way stops when its client leaves', async () => {
  const store = await openTestStore({ data: temporaryFolder() });
  await store.append('system', packEntries(many(3000)));
  const calls = vi.spyOn(Thread.prototype, 'call');
  onTestFinished(() => calls.mockRestore());
  const client = new AbortController();
  const counting = store.count(
    'system',
    { filter: undefined, by: ['description'], bucketMs: undefined, limit: 1 },
    client.signal,
  );
  client.abort(new Error('left'));
  await expect(counting).rejects.toThrow('left');
  await expect(calls.mock.results[0].value).rejects.toThrow('cancelled');
});

// The fixture was written by the first release and is never regenerated: it stands for users' data.
test('a file of format version 1 opens whole, and its block index still finds things', async () => {
  const data = temporaryFolder();
  writeFileSync(
    dataFileIn(data),
    gunzipSync(readFileSync(new URL('../../fixtures/format-1.db.gz', import.meta.url))),
  );
  const store = await openTestStore({ data });
  const entries = await loadAll(store, await findAll(store));
  expect(entries.map((entry) => entry.sequence)).toEqual(range(2, 1100));
  expect(entries[5]).toMatchObject({
    ...{
      sequence: 7,
      timestamp: '2026-03-02T08:14:05.000Z',
      label: 'SC_DISK_ERR2',
      node: 'aixprod01',
      resource: 'hdisk4',
    },
    ...{
      pid: 42,
      detail: 'Überlauf 0A00',
      attributes: { user: 'ann' },
      acknowledged: true,
      note: 'Replaced',
    },
    causes: [{ kind: 'failure', text: ['DISK DRIVE'], actions: [] }],
  });
  const filters = [
    { op: 'mentions', value: 'überLAUF' },
    { op: 'eq', field: 'attributes.user', value: 'ann' },
    { op: 'eq', field: 'pid', value: 42 },
    { op: 'eq', field: 'node', value: 'aixprod01' },
    { op: 'eq', field: 'acknowledged', value: true },
    { op: 'le', field: 'timestamp', value: '2026-03-03T00:00:00.000Z' },
  ];
  for (const filter of filters) expect(await findAll(store, filter)).toEqual([7]);
  expect(await store.append('system', packEntries([{ label: 'A', identity: 'seen' }]))).toMatchObject({
    skipped: 1,
  });
});
