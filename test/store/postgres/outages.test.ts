// @module-tag faults
import { expect, test } from 'vitest';
import { packEntries } from '../../../src/entry/packed.js';
import { parseAddress } from '../../../src/store/postgres/connection/address.js';
import { Database } from '../../../src/store/postgres/connection/database.js';
import { many, range } from '../../support/api.js';
import { subscribe } from '../../support/events.js';
import { PASSWORD, sql } from '../../support/postgres-server.js';
import { activity, ownServer, startRelay } from '../../support/postgres.js';
import { startProcess } from '../../support/process.js';
import { newStoreLocation, openTestStore } from '../../support/stores.js';

const readiness = (instance) => async () => (await instance.get('/ready')).status;

/** Four clients that send each entry, under a key, until it is acknowledged. */
function startWriting(instance) {
  const acknowledged = new Map();
  const refusals = new Set();
  let goal = Infinity;
  async function write(writer) {
    for (let count = 0; acknowledged.size < goal;) {
      const description = `${writer}/${count}`;
      const headers = { 'idempotency-key': description };
      const { status, body } = await instance.send('POST', '/entries', { description }, headers);
      if (status >= 300) {
        refusals.add(`${status} ${body.code}`);
        await expect.poll(readiness(instance), { interval: 100 }).toBe(200);
        continue;
      }
      acknowledged.set(description, body.firstSequence);
      count++;
    }
  }
  const writing = Promise.all(range(1, 4).map(write));
  return {
    refusals,
    underWay: () => expect.poll(() => acknowledged.size).toBeGreaterThan(40),
    /** Writes some more, and checks that the log holds what was acknowledged and nothing else. */
    async finish() {
      goal = acknowledged.size + 40;
      await writing;
      const entries = await instance.entries();
      expect(entries.map(({ description, sequence }) => [description, sequence])).toEqual(
        [...acknowledged].sort((a, b) => a[1] - b[1]),
      );
      return entries.length;
    },
  };
}

async function primaryWithStandby() {
  const primary = await ownServer();
  const standby = await ownServer({ standbyOf: primary });
  await sql(primary.url, "ALTER SYSTEM SET synchronous_standby_names = '*'");
  await sql(primary.url, 'SELECT pg_reload_conf()');
  await expect
    .poll(() => sql(primary.url, 'SELECT sync_state FROM pg_stat_replication'))
    .toEqual([{ sync_state: 'sync' }]);
  return { primary, standby };
}

test('a database that crashes gives 503, and the service recovers with nothing lost', async () => {
  const server = await ownServer();
  const instance = await startProcess({ location: server.location, args: ['--log-level', 'debug'] });
  const writers = startWriting(instance);
  await writers.underWay();

  await server.stop();
  expect(await instance.get('/entries')).toMatchObject({ status: 503, body: { code: 'EAGAIN' } });
  expect([await readiness(instance)(), (await instance.get('/health')).status]).toEqual([503, 200]);
  await server.start();

  const total = await writers.finish();
  expect([...writers.refusals]).toEqual(['503 EAGAIN']);
  const subscriber = await subscribe(instance.url);
  await (await openTestStore(server.location)).append('system', packEntries(many(1)));
  await subscriber.until(total + 1);
  const { code, stdout, stderr } = await instance.stop();
  expect(code).toBe(0);
  expect(stdout).toContain('the database is available again');
  expect(stdout + stderr).not.toContain(PASSWORD);
});

test('a database that hangs fails even a long count, ends leases, and is used again when it answers', async () => {
  const relay = await startRelay(await newStoreLocation());
  const store = await openTestStore(relay.location);
  const lease = await store.lease('job');
  relay.frozen = true;
  const outcomes = [];
  const calls = [store.count('system', { by: [], limit: 1 }), store.append('system', packEntries(many(1)))];
  for (const call of [...calls, store.checkReady()]) call.catch(({ code }) => outcomes.push(code));
  await expect.poll(() => outcomes, { timeout: 18_000 }).toEqual(['EAGAIN', 'EAGAIN', 'EAGAIN']);
  expect(lease.signal.aborted).toBe(true);

  relay.frozen = false;
  await expect.poll(() => store.checkReady().then(() => 'ready', String)).toBe('ready');
  expect(await store.append('system', packEntries(many(1)))).toMatchObject({ firstSequence: 1 });
});

test('nothing acknowledged is lost when a synchronous standby is promoted', async () => {
  const { primary, standby } = await primaryWithStandby();
  const relay = await startRelay(primary.location);
  const instance = await startProcess({ location: relay.location });
  const writers = startWriting(instance);
  await writers.underWay();

  await primary.stop();
  relay.port = standby.port;
  await expect.poll(() => instance.output.stdout).toMatch(/is a standby|read-only transaction/);
  await sql(standby.url, 'SELECT pg_promote()');
  await writers.finish();
  expect([...writers.refusals]).toEqual(['503 EAGAIN']);
});

test('a write that the standby lacks is not acknowledged, not even as a repeat', async () => {
  const { primary, standby } = await primaryWithStandby();
  const store = await openTestStore(primary.location);
  const writes = [
    () => store.append('system', packEntries([{ label: 'A', identity: 'a' }])),
    () => store.append('system', packEntries([{ label: 'B' }]), { key: 'b', fingerprint: 'b' }),
  ];
  await standby.stop();
  for (const write of [...writes, ...writes]) {
    let outcome;
    write().then(
      (appended) => (outcome = appended),
      (error) => (outcome = error),
    );
    const cutShort =
      "wait_event = 'SyncRep' AND CASE WHEN wait_event = 'SyncRep' THEN pg_cancel_backend(pid) END";
    await expect.poll(() => activity(primary, cutShort).then(() => outcome)).toBeDefined();
    expect(outcome).toMatchObject({ code: 'EAGAIN', message: expect.stringContaining('did not confirm') });
  }
  await expect(store.checkReady()).rejects.toMatchObject({ code: 'EAGAIN' });

  await standby.start();
  for (const write of writes) expect(await write()).toMatchObject({ accepted: 0, skipped: 1 });
  await expect.poll(() => sql(standby.url, 'SELECT count::int FROM errlogd.logs')).toEqual([{ count: 2 }]);
});

test('a weak synchronous_commit is raised, and the strongest is kept', async () => {
  const { url } = await ownServer();
  const used = {};
  for (const level of ['off', 'local', 'remote_write', 'on', 'remote_apply']) {
    const database = new Database(parseAddress(`${url}?options=-csynchronous_commit=${level}`));
    [used[level]] = await database.write('write', (session) => session.row('SHOW synchronous_commit'));
    await database.close(new Error('closed'));
  }
  expect(used).toEqual({
    off: 'on',
    local: 'on',
    remote_write: 'on',
    on: 'on',
    remote_apply: 'remote_apply',
  });
});
