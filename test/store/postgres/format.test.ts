import { hash } from 'node:crypto';
import { expect, onTestFinished, test } from 'vitest';
import { packEntries } from '../../../src/entry/packed.js';
import { parseAddress } from '../../../src/store/postgres/connection/address.js';
import { Database } from '../../../src/store/postgres/connection/database.js';
import { MIGRATIONS } from '../../../src/store/postgres/schema.js';
import { upgrade } from '../../../src/store/postgres/upgrade/format.js';
import { many, range } from '../../support/api.js';
import { sql } from '../../support/postgres-server.js';
import { inStore, ownServer, schemaOf } from '../../support/postgres.js';
import { runCommand } from '../../support/process.js';
import { newStoreLocation, openTestStore } from '../../support/stores.js';

test('instances that start together create one store', async () => {
  const location = await newStoreLocation();
  await Promise.all(range(1, 4).map(() => openTestStore(location)));
  expect(await inStore(location, 'SELECT version, name FROM errlogd_format, logs')).toEqual([
    { version: MIGRATIONS.length, name: 'system' },
  ]);
});

test("another program's schema is refused and left as it is", async () => {
  const location = await newStoreLocation();
  await inStore(
    location,
    `CREATE SCHEMA ${schemaOf(location)}; CREATE TABLE logs AS SELECT 'theirs' AS line`,
  );
  await expect(openTestStore(location)).rejects.toMatchObject({
    code: 'LE_ERR_INVFILE',
    message: expect.stringContaining("another program's tables"),
  });
  expect(await inStore(location, 'SELECT * FROM logs')).toEqual([{ line: 'theirs' }]);
});

test('an upgrade runs each new step once, all or nothing, and shuts older instances out', async () => {
  const location = await newStoreLocation();
  const older = await openTestStore(location);
  const database = new Database(parseAddress(location.database));
  onTestFinished(() => database.close(new Error('closed')));
  const next = [...MIGRATIONS, 'CREATE TABLE later (id integer)'];

  await expect(upgrade(database, [...next, 'not SQL'])).rejects.toThrow('syntax error');
  expect(await inStore(location, "SELECT version, to_regclass('later') FROM errlogd_format")).toEqual([
    { version: MIGRATIONS.length, to_regclass: null },
  ]);
  await Promise.all([upgrade(database, next), upgrade(database, next)]);

  const refusal = { code: 'LE_ERR_INVFILE', message: expect.stringContaining('Upgrade errlogd') };
  await expect(openTestStore(location)).rejects.toMatchObject(refusal);
  await expect.poll(() => older.listLogs().catch((error) => error)).toMatchObject(refusal);
});

test('format 1 keeps its tables; a change needs a new step', () => {
  expect(hash('md5', MIGRATIONS[0].replace(/--.*|\s/g, ''))).toBe('40a488ea6acc243d483cbd66658c8ad6');
});

test('a database that publishes all its tables can be upgraded and written to', async () => {
  const server = await ownServer();
  await sql(server.url, 'CREATE PUBLICATION everything FOR ALL TABLES');
  const store = await openTestStore(server.location);
  await store.append('system', packEntries(many(3)));
  await store.checkReady();
  expect(await store.remove('system', [1])).toBe(1);
  const keyless = `SELECT tablename FROM pg_tables JOIN pg_publication_tables USING (schemaname, tablename)
    WHERE schemaname = 'errlogd'
    AND NOT EXISTS (SELECT FROM pg_index WHERE indrelid = tablename::regclass AND indisprimary)`;
  expect(await inStore(server.location, keyless)).toEqual([]);
});

test('a role needs only a schema of its own, in a UTF8 database', async () => {
  const { url } = await ownServer();
  await sql(url, "CREATE ROLE plain LOGIN PASSWORD 'p@ss/word'; CREATE SCHEMA errlogd AUTHORIZATION plain");
  await sql(url, 'CREATE DATABASE old ENCODING LATIN1 LOCALE_PROVIDER libc TEMPLATE template0');
  const plain = url.replace(/\/\/.*@/, '//plain:p%40ss%2Fword@');

  const store = await openTestStore({ database: plain });
  expect(await store.append('system', packEntries(many(2)))).toMatchObject({ accepted: 2 });
  await expect(openTestStore({ database: `${plain}?schema=other` })).rejects.toThrow('permission denied');
  await expect(openTestStore({ database: url.replace(/postgres$/, 'old') })).rejects.toThrow(
    'createdb -E UTF8',
  );
  await expect(openTestStore({ database: plain.replace('word', 'wrong') })).rejects.toThrow(
    /^Cannot open the schema "errlogd" of 127.0.0.1:\d+\/postgres: password authentication failed for user "plain"$/,
  );
});

test.each([
  'postgres://me:hunter2@127.0.0.1:port/db',
  'postgres://me:1/hunter2@127.0.0.1/db',
  'postgres://me:1?hunter2@127.0.0.1/db',
  'postgres://me:1#hunter2@127.0.0.1/db',
  'postgres://me:hunter2@127.0.0.1,127.0.0.2/db',
  'postgres://me:hunter2@127.0.0.1/db?schema=a"hunter2',
  'mysql://me:hunter2@127.0.0.1/db',
  'host=127.0.0.1 password=hunter2',
])('%s is refused without being quoted', (url) => {
  expect(() => parseAddress(url)).toThrow('--database');
  expect(() => parseAddress(url)).not.toThrow('hunter2');
});

test('the command never prints the password', async () => {
  const url = 'postgres://me:hunter2@127.0.0.1:1/db?password=hunter2';
  const runs = await Promise.all([
    runCommand(['serve', '--database', url]),
    runCommand(['serve', `--databse=${url}`]),
    runCommand(['serve', '--data', url]),
    runCommand(['migrate', '--help'], { env: { ERRLOGD_DATABASE: url } }),
  ]);
  expect(runs.map(({ code }) => code)).toEqual([1, 1, 1, 0]);
  expect(runs[0].stderr).toContain(
    'Cannot open the schema "errlogd" of 127.0.0.1:1/db: connect ECONNREFUSED',
  );
  expect(JSON.stringify(runs)).not.toContain('hunter2');
});
