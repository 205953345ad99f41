import { execFileSync } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import pg from 'pg';
import { expect, inject, onTestFinished, test } from 'vitest';
import { Logs } from '../../../src/log/logs.js';
import { scenarioOn, steps } from '../../fleet/scenario.js';
import { diskError, startFleet } from '../../fleet/support.js';
import { many } from '../../support/api.js';
import { sql } from '../../support/postgres-server.js';
import { replicated, schemaOf } from '../../support/postgres.js';
import { newStoreLocation, openTestStore } from '../../support/stores.js';

/** Two instances go on running, with all that they have cached, while the database goes back in time. */
async function checkAcross(location, remember, goBack, seed) {
  const both = [new Logs(await openTestStore(location)), new Logs(await openTestStore(location))];
  const { play, check } = scenarioOn('system', both);
  const [before, lost, after] = fc.sample(steps, { numRuns: 3, seed });
  await play(before);
  await remember();
  await play(lost);
  await check();
  await goBack();
  // A connection to the old server fails when it is next used.
  for (const { store } of both)
    await expect
      .poll(() =>
        Promise.all(many(8).map(() => store.tables.write('SELECT 1', {}).then(() => store.listLogs()))),
      )
      .toHaveLength(8);
  await check();
  await play(after);
  await check();
}

test('the projection follows the log that survives a failover', { tags: ['faults'] }, async () => {
  for (const seed of [1, 2]) {
    const { location, cutOff, failOver } = await replicated();
    await checkAcross(location, cutOff, failOver, seed);
  }
});

test('the projection follows a dump that is restored', { tags: ['faults'] }, async () => {
  const location = await newStoreLocation();
  const { url, installation } = inject('postgres');
  // pg_dump must be as new as the server, so it is the one beside it.
  const bin = dirname(realpathSync(join(installation.bin, 'postgres')));
  const run = (program, args, input?) => execFileSync(join(bin, program), [...args, url], { input });
  let dump;
  const remember = () => (dump = run('pg_dump', ['--schema', schemaOf(location)]));
  async function restore() {
    await sql(url, `DROP SCHEMA ${schemaOf(location)} CASCADE`);
    run('psql', ['-q', '-v', 'ON_ERROR_STOP=1'], dump);
  }
  await checkAcross(location, remember, restore, 3);
});

test("a heartbeat does not wait for the fleet's lock", async () => {
  const fleet = await startFleet();
  await fleet.client.hosts();
  const holder = new pg.Client(inject('postgres').url);
  await holder.connect();
  onTestFinished(() => holder.end());
  await holder.query(`BEGIN; SELECT FROM ${schemaOf(fleet.location)}.fleets FOR UPDATE`);
  for (const node of ['db1', 'db1', 'db2']) await fleet.client.heartbeat(node, { every: '1h' });
  await holder.query('COMMIT');
  expect((await fleet.client.hosts()).map(({ node, state }) => `${node} ${state}`)).toEqual([
    'db1 ok',
    'db2 ok',
  ]);
});

test(
  'heartbeats on one instance do not hold up the errors that go to another',
  { tags: ['faults'] },
  async () => {
    const writing = await startFleet();
    const beating = await startFleet({ location: writing.location });
    let [isOver, beats] = [false, 0];
    const heartbeats = (async () => {
      while (!isOver) await beating.client.heartbeat(`db${beats++ % 50}`, { every: '1h' });
    })();
    for (let request = 0; request < 6; request++)
      await writing.write(many(5000, (index) => diskError(request, { node: `db${index % 50}` })));
    await expect.poll(async () => (await beating.client.incidents()).behind, { timeout: 60_000 }).toBe(0);
    isOver = true;
    await heartbeats;
    expect((await beating.incidents()).map(({ count }) => count)).toEqual(Array(50).fill(600));
    expect(beats).toBeGreaterThan(50);
  },
);
