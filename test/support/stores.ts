import { randomBytes } from 'node:crypto';
import { inject, onTestFinished } from 'vitest';
import { openStore } from '../../src/store/open.js';
import { temporaryFolder } from './folders.js';

/** Where a new, empty store can be opened, any number of times in turn. */
export async function newStoreLocation(onDone = onTestFinished) {
  const postgres = inject('postgres');
  if (!postgres) return { data: temporaryFolder(onDone) };
  const schema = `test_${randomBytes(8).toString('hex')}`;
  // The test run's own server is deleted whole at the end.
  if (process.env.TEST_DATABASE_URL) {
    const { sql } = await import('./postgres-server.js');
    onDone(() => sql(postgres.url, `DROP SCHEMA IF EXISTS ${schema} CASCADE`));
  }
  const url = new URL(postgres.url);
  url.searchParams.set('schema', schema);
  return { database: url.href };
}

/** The flags that make `errlogd serve` use that store. */
export function flagsFor(location) {
  return Object.entries(location).flatMap(([name, value]) => [`--${name}`, value]);
}

/** An open store that closes when the test ends. */
export async function openTestStore(location?) {
  const store = await openStore(location ?? (await newStoreLocation()));
  onTestFinished(() => store.close());
  return store;
}

/** For a `beforeAll` hook: an open store that several tests share, and the function for the hook to return. */
export async function openSharedStore() {
  let remove;
  const store = await openStore(await newStoreLocation((step) => void (remove = step)));
  return { store, close: () => store.close().then(remove) };
}
