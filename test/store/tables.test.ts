import { expect, test } from 'vitest';
import { packEntries } from '../../src/entry/packed.js';
import { openTestStore } from '../support/stores.js';

const HOSTS = { table: 'hosts', columns: ['log', 'node', 'entries'], keyLength: 2 };
const nodesIn = async (sql) => (await sql.rows('SELECT node FROM hosts ORDER BY node')).flat();

test('any text is stored, found and ordered as text', async () => {
  const { tables } = await openTestStore();
  const names = [
    '',
    "'; DROP TABLE hosts; --",
    ':node',
    '?',
    'a',
    'a\0',
    'a\0b',
    'a\x01',
    'a\x01\x02',
    'a\\',
    '😀',
  ];
  await tables.transaction((transaction) =>
    transaction.save(
      HOSTS,
      names.toReversed().map((node) => ['system', node, 2 ** 50]),
    ),
  );
  expect(await nodesIn(tables)).toEqual(names);
  expect(await tables.rows('SELECT count(*) FROM hosts WHERE node IN :names', { names })).toEqual([[11]]);
  expect(await tables.rows('SELECT count(*) FROM hosts WHERE node IN :names', { names: [] })).toEqual([[0]]);
  expect(
    await tables.rowsForEach(
      'SELECT node, entries FROM hosts WHERE log = :log AND node >= :node ORDER BY node LIMIT :most',
      names.map((node) => ({ log: 'system', node, most: 1 })),
    ),
  ).toEqual(names.map((node) => [node, 2 ** 50]));
  await tables.transaction((transaction) =>
    transaction.remove(
      HOSTS,
      names.slice(1).map((node) => ['system', node]),
    ),
  );
  expect(await nodesIn(tables)).toEqual(['']);
});

test('a transaction sees its own rows, and they stand or fall with its entries', async () => {
  const store = await openTestStore();
  async function change(transaction) {
    await transaction.save(HOSTS, [['system', 'db1', 1]]);
    await transaction.apply([{ do: 'append', log: 'system', entries: packEntries([{ node: 'db1' }]) }]);
    expect([await nodesIn(transaction), await nodesIn(store.tables)]).toEqual([['db1'], []]);
  }
  const stored = async () => [await nodesIn(store.tables), (await store.describeLog('system')).last];

  const failing = store.tables.transaction(async (transaction) => {
    await change(transaction);
    throw new Error('given up');
  });
  await expect(failing).rejects.toThrow('given up');
  expect(await stored()).toEqual([[], 0]);
  await store.tables.transaction(change);
  expect(await stored()).toEqual([['db1'], 1]);
});

test('the store lists the entries that it removes, with their hosts', async () => {
  const store = await openTestStore();
  await store.append('system', packEntries([{ node: 'a' }, { node: 'b\0' }, { label: 'NO_HOST' }]));
  await store.remove('system', [2, 3, 9]);
  await store.remove('system', [2]);
  const listed = await store.tables.rows('SELECT entries FROM removals WHERE log = :log', { log: 'system' });
  expect(listed.map(([entries]) => JSON.parse(entries))).toEqual([
    [
      [2, 'b\0'],
      [3, ''],
    ],
  ]);
});
