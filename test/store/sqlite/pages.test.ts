import { randomBytes } from 'node:crypto';
import { copyFileSync, mkdirSync, readFileSync, renameSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { packEntries } from '../../../src/entry/packed.js';
import { repairFolder } from '../../../src/store/sqlite/check/repair.js';
import { verifyFile } from '../../../src/store/sqlite/check/verify.js';
import { Connection } from '../../../src/store/sqlite/connection.js';
import { copyStore, verifyCopy } from '../../../src/store/sqlite/copy.js';
import { dataFileIn, descriptorOf, openForWriting } from '../../../src/store/sqlite/file.js';
import { Scrubber } from '../../../src/store/sqlite/pages/scrubber.js';
import { many, range } from '../../support/api.js';
import { temporaryFolder } from '../../support/folders.js';
import { findAll, loadAll } from '../../support/reading.js';
import { openTestStore } from '../../support/stores.js';

const verify = (data) => verifyFile(dataFileIn(data), vi.fn());
const repair = (data, mayLose = true) =>
  repairFolder(data, { mayLose, progress: vi.fn(), rebuild: async () => undefined });
const keyOf = (index) => `key/${String(index).padStart(3, '0')}`;
const valueOf = (index) => `value ${index} `.repeat(index === 250 ? 1000 : 10);

/** A closed store with 100 entries in each of two logs, and 300 records, of which one needs overflow pages. */
async function filled() {
  const data = temporaryFolder();
  const store = await openTestStore({ data });
  await store.createLog('app');
  for (const log of ['system', 'app'])
    await store.append(
      log,
      packEntries(
        many(100, (index) => ({ description: `${log} ${index} ${randomBytes(20).toString('hex')}` })),
      ),
    );
  await store.commit(
    range(1, 300).map((index) => ({ do: 'record', key: keyOf(index), value: valueOf(index) })),
  );
  await store.close();
  return data;
}

function change(file, edit) {
  const bytes = readFileSync(file);
  edit(bytes);
  writeFileSync(file, bytes);
  return bytes;
}

function overwrite(data, text, offset = 0) {
  return change(dataFileIn(data), (bytes) => {
    const at = bytes.lastIndexOf(text) + offset;
    expect(at).toBeGreaterThan(0);
    bytes.fill('#', at, at + 8);
  });
}

/** Where a table's root page starts in the file. */
function rootOf(data, table) {
  const connection = new Connection(dataFileIn(data), 'read');
  const page = connection.value('SELECT rootpage FROM sqlite_schema WHERE name = ?', table);
  connection.close();
  return (page - 1) * 4096;
}

test('one changed bit is put right at the start, even in the header', async () => {
  const data = await filled();
  change(dataFileIn(data), (bytes) => ((bytes[0] ^= 1), (bytes[bytes.indexOf(valueOf(7))] ^= 2)));
  expect((await verify(data)).damage).toHaveLength(2);
  const store = await openTestStore({ data });
  expect(await store.records.get([keyOf(7)])).toEqual([valueOf(7)]);
  expect(store.health().damage).toMatchObject([{ corrected: true }, { corrected: true }]);
  expect(await verify(data)).toMatchObject({ damage: [], warnings: [] });
});

test.each([
  ['a leaf page', 7],
  ['an overflow page', 250],
])(
  '%s that cannot be restored fails only the reads that need it, and repair names its keys',
  async (_, index) => {
    const data = await filled();
    overwrite(data, valueOf(index).slice(0, 70), 20);
    for (const round of [1, 2]) {
      const store = await openTestStore({ data });
      expect(store.health().damage).toMatchObject([
        { corrected: false, message: expect.stringContaining('table records') },
      ]);
      await expect(store.records.get([keyOf(index)])).rejects.toThrow('damaged');
      expect(await store.records.get([keyOf(120)])).toEqual([valueOf(120)]);
      await store.append('app', packEntries(many(100)));
      expect(await store.remove('app', range(round * 50 - 49, round * 50))).toBe(50);
      await store.close();
    }

    const damaged = readFileSync(dataFileIn(data));
    expect(await repair(data, false)).toMatchObject({ isDone: false });
    expect(readFileSync(dataFileIn(data)).equals(damaged)).toBe(true);
    const { losses, keptIn } = await repair(data);
    expect(readFileSync(keptIn).equals(damaged)).toBe(true);
    const [, after = 0, before] = /keys (?:after "key\/(\d+)" and )?before "key\/(\d+)"/.exec(losses.join());
    const kept = range(1, 300).filter((at) => at <= +after || at >= +before);
    expect(kept).not.toContain(index);
    const store = await openTestStore({ data });
    expect(await store.records.list('key/')).toEqual(
      kept.map((at) => ({ key: keyOf(at), value: valueOf(at) })),
    );
    expect(await loadAll(store, [101])).toMatchObject([
      { label: 'STORE_REPAIRED', detail: expect.stringContaining(losses[0]) },
    ]);
  },
);

test('damage within a chunk leaves its page in use, so that writes go on', async () => {
  const data = temporaryFolder();
  const before = await openTestStore({ data });
  for (const description of ['first', 'the damaged one', 'third'])
    await before.append('system', packEntries([{ description }]));
  await before.close();
  overwrite(data, 'the damaged one');
  const store = await openTestStore({ data });
  await expect(store.load('system', [2])).rejects.toThrow('damaged in entries 2 to 2');
  await store.append('system', packEntries(many(1100)));
  expect(await loadAll(store, [1, 3, 1103])).toHaveLength(3);
  await store.close();
  expect((await repair(data)).losses).toEqual(['1 entry of the log "system", numbered 2.']);
});

test("when the logs' own rows are lost, repair finds their names and entries, and gives no number twice", async () => {
  const data = await filled();
  const start = rootOf(data, 'logs');
  change(dataFileIn(data), (bytes) => bytes.fill(0, start, start + 4096));
  await expect(openTestStore({ data })).rejects.toThrow('errlogd repair');
  await repair(data);
  const store = await openTestStore({ data });
  expect((await store.append('app', packEntries([{ label: 'NEW' }]))).firstSequence).toBeGreaterThan(1e8);
  expect(await findAll(store, { op: 'mentions', value: 'app' }, { log: 'app' })).toEqual(range(1, 100));
  expect((await verify(data)).damage).toEqual([]);
});

test('damage that comes while the file is open is found by the next pass, and is not copied into a backup', async () => {
  const data = await filled();
  const file = dataFileIn(data);
  const connection = openForWriting(file);
  onTestFinished(() => connection.close());
  const read = (index) => connection.value('SELECT value FROM records WHERE key = ?', keyOf(index));
  const scrubber = new Scrubber(connection);
  connection.transaction('write', () => connection.run("INSERT INTO records VALUES ('z', '')"));
  expect(scrubber.step()).toEqual([]);
  const bytes = readFileSync(file);
  writeSync(descriptorOf(file), 'w', bytes.lastIndexOf(valueOf(7)));
  writeSync(descriptorOf(file), 'garbage', bytes.lastIndexOf(valueOf(150)));
  expect(() => copyStore(data, join(data, 'backup'))).toThrow('damaged');
  expect(scrubber.step()).toMatchObject([{ corrected: true }, { corrected: false }]);
  expect(read(7)).toBe(valueOf(7));
  expect(() => read(150)).toThrow('malformed');
  expect(scrubber.step()).toEqual([]);
});

test('a backup has checksums of its own', async () => {
  const backup = join(temporaryFolder(), 'backup');
  copyStore(await filled(), backup);
  expect(await verifyFile(backup, vi.fn())).toMatchObject({ damage: [], warnings: [], entries: 200 });
  change(backup, (bytes) => (bytes[bytes.indexOf(valueOf(7))] ^= 2));
  expect((await verifyFile(backup, vi.fn())).damage).toEqual([
    expect.stringContaining('in the table records, is damaged'),
  ]);
  expect(() => verifyCopy(backup)).toThrow('damaged');
});

/** A copy of an open store's files, as a crash would leave them, with ten commits in the write-ahead log. */
async function crashed() {
  const [live, data] = [await filled(), temporaryFolder()];
  const store = await openTestStore({ data: live });
  for (const index of range(1, 11)) await store.records.put(keyOf(index * 20), `commit number ${index}.`);
  for (const suffix of ['', '-wal']) copyFileSync(dataFileIn(live) + suffix, dataFileIn(data) + suffix);
  return data;
}

test.each([
  ['this service', () => undefined],
  ['another program', (connection) => connection.run('PRAGMA wal_checkpoint(TRUNCATE)')],
])('a write-ahead log that %s recovers after a crash is not taken for damage', async (_, use) => {
  const data = await crashed();
  const other = new Connection(dataFileIn(data), 'write');
  use(other);
  onTestFinished(() => other.close());
  const store = await openTestStore({ data });
  expect(await store.records.get([keyOf(220)])).toEqual(['commit number 11.']);
  await store.close();
  expect([store.health().damage, await verify(data)]).toMatchObject([[], { damage: [], warnings: [] }]);
});

test('a checkpoint by another program, while the store is open, is not taken for damage', async () => {
  const data = await filled();
  const store = await openTestStore({ data });
  const other = new Connection(dataFileIn(data), 'write');
  onTestFinished(() => other.close());
  for (const index of range(1, 6)) {
    await store.records.put(keyOf(index * 40), 'changed');
    if (index % 3 === 0) other.run('PRAGMA wal_checkpoint(TRUNCATE)');
  }
  await store.close();
  expect(await verify(data)).toMatchObject({ damage: [], warnings: [] });
});

test('commits behind damage in the write-ahead log are not dropped without a word', async () => {
  const data = await crashed();
  change(`${dataFileIn(data)}-wal`, (bytes) => (bytes[bytes.indexOf('commit number 4.')] ^= 1));
  await expect(openTestStore({ data })).rejects.toThrow('write-ahead log is damaged');
  expect((await repair(data)).losses[0]).toContain('commits before the service stopped');
  const store = await openTestStore({ data });
  expect(await store.records.get([keyOf(60), keyOf(80)])).toEqual(['commit number 3.', valueOf(80)]);
  expect((await store.append('app', packEntries(many(1)))).firstSequence).toBeGreaterThan(1e8);
});

test.each([0, 1])(
  'a repair that was killed after %i of its renames is finished by the next start',
  async (renames) => {
    const [data, repaired] = [await filled(), await filled()];
    overwrite(data, valueOf(7));
    mkdirSync(join(data, 'repairing'));
    copyFileSync(dataFileIn(repaired), dataFileIn(join(data, 'repairing')));
    writeFileSync(join(data, 'repairing', 'finished'), 'kept');
    if (renames > 0) renameSync(dataFileIn(data), join(data, 'kept'));
    expect(await (await openTestStore({ data })).records.get([keyOf(7)])).toEqual([valueOf(7)]);
    expect(readFileSync(join(data, 'kept')).includes('########')).toBe(true);
  },
);

test('a file that was cut short is repaired as far as it goes', async () => {
  const data = await filled();
  writeFileSync(dataFileIn(data), readFileSync(dataFileIn(data)).subarray(0, -10_000));
  await expect(openTestStore({ data })).rejects.toThrow('is damaged');
  expect((await repair(data)).losses).toContainEqual(expect.stringContaining('of the table records'));
  const records = await (await openTestStore({ data })).records.list('key/');
  expect(records.length).toBeGreaterThan(200);
  expect(records.filter(({ key, value }) => value !== valueOf(Number(key.slice(4))))).toEqual([]);
});
