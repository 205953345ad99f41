// @module-tag faults
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { get } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { packEntries } from '../../../src/entry/packed.js';
import { startGuarded } from '../../support/access.js';
import { many, range } from '../../support/api.js';
import { subscribe } from '../../support/events.js';
import { activity, holding, inStore, ownServer } from '../../support/postgres.js';
import { startProcess } from '../../support/process.js';
import { startReceiver } from '../../support/receiver.js';
import { startService } from '../../support/service.js';
import { newStoreLocation, openTestStore } from '../../support/stores.js';

const LISTING = readFileSync(new URL('../../../examples/errpt-a.txt', import.meta.url));

test('a token made on one instance works on another at once, and its streams there end when it is revoked', async () => {
  const one = await startGuarded();
  const other = await startGuarded({ location: one.location });
  const { id, headers } = await one.as({ can: ['read'] });
  const stream = await subscribe(other.url, '', headers);
  await one.send('DELETE', `/tokens/${id}`);
  await stream.closed;
  expect((await other.get('/entries', headers)).status).toBe(401);
});

test('two instances make each incident and each HOST_SILENT once', async () => {
  const one = await startService();
  const both = [one, await startService({ location: one.location })];
  await Promise.all(
    range(0, 39).map(async (index) => {
      const [api, node] = [both[index % 2], `host${index % 5}`];
      await api.write({ node, label: 'FAULT', severity: 'err' });
      await api.send('POST', `/heartbeats?node=${node}&every=1s`);
      await api.get('/incidents');
    }),
  );
  const seen = () => Promise.all(both.map(async (api) => (await api.get('/incidents')).body.incidents));
  await expect.poll(async () => (await seen()).map(({ length }) => length)).toEqual([10, 10]);
  const [first, second] = await seen();
  expect(first).toEqual(second);
  expect(first.map(({ label, count }) => `${label} ${count}`).sort()).toEqual([
    ...Array(5).fill('FAULT 8'),
    ...Array(5).fill('HOST_SILENT 1'),
  ]);
});

test('with three instances and one killed, every acknowledged entry is seen once and in order', async () => {
  const location = await newStoreLocation();
  const [doomed, ...others] = await Promise.all(range(1, 3).map(() => startProcess({ location })));
  const [moving, staying] = await Promise.all([subscribe(doomed.url), subscribe(others[0].url)]);
  const acknowledged = new Map();
  let goal = Infinity;

  /** Moves to another instance on failure, with the same key, as a client behind a load balancer does. */
  async function keepWriting(writer) {
    let instance = [doomed, ...others][writer % 3];
    for (let count = 0; acknowledged.size < goal;) {
      const description = `${writer}/${count}`;
      const headers = { 'idempotency-key': description };
      const reply = await instance.send('POST', '/entries', { description }, headers).catch(() => undefined);
      if (!reply) {
        instance = others[writer % 2];
        continue;
      }
      expect(reply.status).toBeLessThan(300);
      acknowledged.set(reply.body.firstSequence, description);
      count++;
    }
  }
  const writing = Promise.all(range(1, 9).map(keepWriting));
  await expect.poll(() => moving.ids().length).toBeGreaterThan(100);
  await doomed.stop('SIGKILL');
  await moving.closed;
  goal = acknowledged.size + 100;
  const moved = await subscribe(others[1].url, '', { 'last-event-id': String(moving.ids().at(-1)) });
  await writing;

  const total = acknowledged.size;
  await Promise.all([moved.until(total), staying.until(total)]);
  for (const events of [[...moving.events, ...moved.events], staying.events]) {
    const seen = events
      .filter(({ event }) => event === 'message')
      .map(({ id, data }) => [id, data.description]);
    expect(seen).toEqual(range(1, total).map((sequence) => [sequence, acknowledged.get(sequence)]));
  }

  const { next } = (await others[0].get('/entries?limit=5')).body;
  expect((await others[1].get(`/entries?limit=1&cursor=${next}`)).body.entries[0].sequence).toBe(total - 5);
  const twice = await Promise.all(others.map((instance) => instance.write(LISTING)));
  const stored = (await others[0].sequences()).length - total;
  expect(twice.map(({ accepted, skipped }) => [accepted, skipped]).sort()).toEqual([
    [0, stored],
    [stored, 0],
  ]);
});

test('a webhook is called by one instance, and by another once that one is killed', async () => {
  const receiver = await startReceiver();
  const first = await startProcess({ args: ['--webhook-allow', receiver.url] });
  const created = await first.send('POST', '/webhooks', { url: receiver.url });
  await expect
    .poll(() => inStore(first.location, "SELECT name FROM leases WHERE name <> 'fleet'"))
    .toHaveLength(1);
  const second = await startProcess({ args: ['--webhook-allow', receiver.url], location: first.location });
  const position = async () => (await second.get(created.headers.get('location'))).body.position;

  await second.write(many(5));
  await expect.poll(position).toBe(5);
  await first.stop('SIGKILL');
  await second.write(many(5));
  await expect.poll(position).toBe(10);
  expect(receiver.calls.map(({ body }) => body.data.sequence)).toEqual(range(1, 10));
});

test('a lease is renewed, is lost when taken over, and passes on at once when its store closes', async () => {
  const location = await newStoreLocation();
  const [one, other] = [await openTestStore(location), await openTestStore(location)];
  const expiry = async () => +(await inStore(location, 'SELECT expires FROM leases'))[0].expires;
  const lease = await one.lease('job');
  await expect.poll(expiry).toBeGreaterThan(await expiry());
  expect(await other.lease('job')).toBeUndefined();

  const thaw = () =>
    inStore(location, "UPDATE leases SET expires = now() - interval '1 s'").catch(() => undefined);
  await expect.poll(() => thaw().then(() => other.lease('job'))).toBeDefined();
  await expect.poll(() => lease.signal.aborted).toBe(true);
  await lease.release();
  expect(await one.lease('job')).toBeUndefined();
  await other.close();
  expect(await one.lease('job')).toBeDefined();
});

test('a write waits for an earlier one to its log, and for no other log', async () => {
  const location = await newStoreLocation();
  const store = await openTestStore(location);
  await store.createLog('app');
  const commit = await holding(location, "SELECT FROM logs WHERE name = 'system' FOR UPDATE");
  const late = store.append('system', packEntries(many(1)));
  expect(await store.append('app', packEntries(many(1)))).toMatchObject({ accepted: 1 });
  expect(await store.describeLog('system')).toMatchObject({ last: 0 });
  await commit();
  expect(await late).toMatchObject({ firstSequence: 1 });
});

test('writes that arrive together share a commit', async () => {
  const location = await newStoreLocation();
  const store = await openTestStore(location);
  await Promise.all(range(1, 50).map(() => store.append('system', packEntries(many(1)))));
  expect(await inStore(location, 'SELECT DISTINCT xmin::text FROM runs')).toHaveLength(2);
});

test('a change is heard of by notification, and by polling when there is none', async () => {
  const { location } = await ownServer();
  const [writer, reader] = [await openTestStore(location), await openTestStore(location)];
  const heard = [];
  reader.watch((log) => heard.push(log));
  await inStore(location, 'UPDATE logs SET first = 8, last = 7');
  await expect.poll(() => heard).toEqual(['system']);
  // A repeat moves nothing that a poll could see.
  await writer.append('system', packEntries([]));
  await expect.poll(() => heard).toEqual(['system', 'system']);
});

test('clients that do not read hold no connection, and one that leaves has its statement cancelled', async () => {
  const server = await ownServer();
  const api = await startService({ location: server.location });
  await api.write(many(240, () => ({ detail: 'x'.repeat(100_000) })));
  const open = (path) => {
    const request = get(api.url + path, { agent: false }).on('error', () => undefined);
    onTestFinished(() => void request.destroy());
    return request;
  };
  // More than there are connections for reading.
  const paths = range(1, 10).map((index) => (index % 2 ? '/entries?limit=all' : '/events?after=0'));
  const stalled = await Promise.all(paths.map((path) => once(open(path), 'response')));
  await expect.poll(() => activity(server, "state <> 'idle'")).toEqual([]);
  expect(stalled.map(([response]) => response.complete)).toEqual(paths.map(() => false));
  expect((await api.get('/sequence/1')).status).toBe(200);

  // Then nothing but the count has entries left to read.
  await api.get('/incidents');
  await holding(server.location, 'LOCK TABLE runs');
  const waiting = () => activity(server, "wait_event_type = 'Lock'");
  // The time limit of a count is longer than this test waits, so only a cancellation can end it.
  const leaving = open('/stats?by=description');
  await expect.poll(waiting).toHaveLength(1);
  leaving.destroy();
  await expect.poll(waiting).toEqual([]);
});

test.each(['runs', 'blocks', 'definitions'])(
  'a write fails whole if the table %s refuses its part, and can be sent again',
  async (table) => {
    const location = await newStoreLocation();
    const store = await openTestStore(location);
    const write = (label) =>
      store.append('system', packEntries(range(1, 1500).map((at) => ({ label, node: `${label}${at % 7}` }))));
    await write('FIRST');
    await inStore(location, `ALTER TABLE ${table} ADD CONSTRAINT refusing CHECK (false) NOT VALID`);
    await expect(write('LOST')).rejects.toThrow(/refusing/);
    await inStore(location, `ALTER TABLE ${table} DROP CONSTRAINT refusing`);

    await write('OTHER');
    expect(await write('LOST')).toMatchObject({ firstSequence: 3001 });
    const other = await startService({ location });
    expect((await other.entries()).map(({ label, node }) => [label, node])).toEqual(
      ['FIRST', 'OTHER', 'LOST'].flatMap((label) => range(1, 1500).map((at) => [label, `${label}${at % 7}`])),
    );
  },
);
