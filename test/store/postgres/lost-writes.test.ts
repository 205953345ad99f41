import { execFileSync } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, inject, onTestFinished, test } from 'vitest';
import { createClient } from '../../../src/client/index.js';
import { openLog } from '../../../src/index.js';
import { many, range } from '../../support/api.js';
import { subscribe } from '../../support/events.js';
import { sql } from '../../support/postgres-server.js';
import { inStore, ownServer, replicated, schemaOf } from '../../support/postgres.js';
import { startReceiver } from '../../support/receiver.js';
import { startService } from '../../support/service.js';

const FAULT = { tags: ['faults'] };

const named = (...descriptions) => descriptions.map((description) => ({ description }));
const story = ({ events }) =>
  events.map(({ event, data }) => (event === 'message' ? data.description : event));

async function writeWhenReady(service, entries) {
  await expect.poll(async () => (await service.get('/ready')).status, { timeout: 10_000 }).toBe(200);
  return service.write(entries);
}

test(
  'after a failover that loses writes, those who read them are reset and nobody misses an entry',
  FAULT,
  async () => {
    const { location, cutOff, failOver } = await replicated();
    const receiver = await startReceiver();
    const options = { location, webhookTargets: [receiver.url] };
    const service = await startService(options);
    expect((await service.send('POST', '/webhooks', { url: receiver.url })).status).toBe(201);
    await service.write(named('a', 'b'));
    await cutOff();

    const connected = await subscribe(service.url, 'after=0');
    const followed = [];
    const stop = new AbortController();
    onTestFinished(() => stop.abort());
    void (async () => {
      const query = { after: 0, signal: stop.signal, onReset: (reset) => followed.push(reset) };
      for await (const { description } of createClient(service).follow(query)) followed.push(description);
    })();
    await service.write(named('lost 1', 'lost 2'));
    await service.send('PATCH', '/sequence/1', { note: 'lost too' });
    await connected.until(4);
    await expect.poll(() => followed).toHaveLength(4);
    const told = () => receiver.calls.map(({ body }) => body.data.description);
    await expect.poll(told).toContain('lost 2');
    const { next } = (await service.get('/entries?direction=forward')).body;
    const handle = await openLog(location);
    onTestFinished(() => handle.close());
    await handle.seek(4);
    handle.setDirection('forward');
    expect(await handle.findNext()).toMatchObject({ description: 'lost 2' });

    await failOver();
    // An instance that never saw the old primary writes more than was lost.
    const other = await startService(options);
    const { firstSequence } = await writeWhenReady(other, named('c', 'd', 'e'));
    const fresh = ['c', 'd', 'e'];

    const returning = await subscribe(other.url, '', { 'last-event-id': '4' });
    const unharmed = await subscribe(other.url, '', { 'last-event-id': '2' });
    for (const subscriber of [returning, unharmed, connected]) await subscriber.until(firstSequence + 2);
    expect(story(connected)).toEqual(['ready', 'a', 'b', 'lost 1', 'lost 2', 'reset', ...fresh]);
    expect(story(returning)).toEqual(['ready', 'reset', ...fresh]);
    expect(returning.named()[1]).toEqual({ event: 'reset', id: 2, data: { from: 4, position: 2 } });
    expect(story(unharmed)).toEqual(['ready', ...fresh]);
    await expect.poll(() => followed.slice(4)).toEqual([{ from: 4, position: 2 }, ...fresh]);
    await expect.poll(() => told().slice(-3)).toEqual(fresh);

    const page = (await service.get(`/entries?direction=forward&cursor=${next}`)).body;
    expect(page.entries.map(({ description }) => description)).toEqual(fresh);
    expect(await handle.findNext()).toMatchObject({ description: 'c' });
    expect((await service.get('/sequence/3')).status).toBe(404);
    expect((await service.get('/sequence/1')).body.note).toBeUndefined();
    expect(await writeWhenReady(service, named('f'))).toMatchObject({ firstSequence: firstSequence + 3 });
  },
);

test(
  'the stream of changes is reset too, even if only a note was lost and no entry follows',
  FAULT,
  async () => {
    const { location, cutOff, failOver } = await replicated();
    const service = await startService({ location });
    const follow = (api, headers = {}) => subscribe(api.url, 'after=0', headers, '/incidents/events');
    const notes = ({ events }) =>
      events.flatMap(({ event, data }) => (event === 'situation' ? [] : (data.note ?? data.action ?? event)));
    await service.write({ node: 'db01', label: 'BROKEN', severity: 'err' });
    const [{ id }] = (await service.get('/incidents')).body.incidents;
    const followed = [];
    const stop = new AbortController();
    onTestFinished(() => stop.abort());
    void (async () => {
      const query = { after: 0, signal: stop.signal, onReset: () => followed.push('reset') };
      for await (const change of createClient(service).followChanges(query))
        if ('incident' in change) followed.push(change.note ?? change.action);
    })();
    await cutOff();
    const { body: lost } = await service.send('PATCH', `/incidents/${id}`, { note: 'lost' });
    await expect.poll(() => followed).toContain('lost');

    await failOver();
    await expect.poll(async () => (await service.get('/ready')).status).toBe(200);
    const other = await startService({ location });
    for (const note of ['a', 'b']) await other.send('PATCH', `/incidents/${id}`, { note });
    const returning = await follow(other, { 'last-event-id': lost.change });
    const unharmed = await follow(other, { 'last-event-id': String(lost.change - 1) });
    await expect.poll(() => notes(returning)).toEqual(['ready', 'reset', 'a', 'b']);
    await expect.poll(() => notes(unharmed)).toEqual(['ready', 'a', 'b']);
    expect((await other.send('POST', `/changes/${lost.change}/undo`)).status).toBe(404);
    await expect.poll(() => followed).toEqual(['opened', 'lost', 'reset', 'a', 'b']);
  },
);

test('with failover=synchronous, numbering goes straight on after a promotion', FAULT, async () => {
  const { location, cutOff, failOver } = await replicated('?failover=synchronous');
  const service = await startService({ location });
  await service.write(named('a', 'b'));
  await cutOff();
  await failOver();
  expect(await writeWhenReady(service, named('c'))).toMatchObject({ firstSequence: 3 });
});

test('a dump that is restored twice never gives a number out again', FAULT, async () => {
  const { url, location } = await ownServer();
  // pg_dump must be as new as the server, so it is the one beside it.
  const bin = dirname(realpathSync(join(inject('postgres').installation.bin, 'postgres')));
  const run = (program, args, input?) => execFileSync(join(bin, program), [...args, url], { input });
  let service = await startService({ location });
  await service.write(named('a'));
  const dump = run('pg_dump', ['--schema', schemaOf(location)]);
  let { lastSequence } = await service.write(named('lost'));

  for (const age of [1, 2]) {
    await service.stop();
    await sql(url, 'DROP SCHEMA errlogd CASCADE');
    run('psql', ['-q', '-v', 'ON_ERROR_STOP=1'], dump);
    // Stands for the minutes that pass between restores.
    const writtenAt = Date.now() - age * 60_000;
    await inStore(
      location,
      `UPDATE logs SET ledger = jsonb_set(ledger::jsonb, '{numbering,writtenAt}', '${writtenAt}')`,
    );
    service = await startService({ location });
    const seen = lastSequence;
    ({ lastSequence } = await service.write(named('b', 'c')));
    const returning = await subscribe(service.url, '', { 'last-event-id': String(seen) });
    await returning.until(lastSequence);
    expect(story(returning)).toEqual(['ready', 'reset', 'b', 'c']);
  }
});

test('a running instance notices rows that went back on the same timeline', async () => {
  const service = await startService();
  const { location } = service;
  const tables = ['logs', 'runs', 'definitions'];
  await service.write(named('a'));
  await inStore(location, tables.map((table) => `CREATE TABLE old_${table} AS TABLE ${table};`).join(''));
  await service.write([{ description: 'lost', node: 'gone' }]);
  await service.entries();
  const putBack = (table) =>
    `TRUNCATE ${table}; INSERT INTO ${table} OVERRIDING SYSTEM VALUE TABLE old_${table};`;
  await inStore(location, tables.map(putBack).join(''));

  const { lastSequence } = await service.write([{ description: 'b', node: 'new' }]);
  const returning = await subscribe(service.url, '', { 'last-event-id': '2' });
  await returning.until(lastSequence);
  expect(story(returning)).toEqual(['ready', 'reset', 'b']);
  expect(await service.sequences('node=new')).toEqual([lastSequence]);
});

test('a log that skipped years of numbers is searched, counted and cleared as any other', async () => {
  const service = await startService();
  const write = () => service.write(many(1500, (index) => ({ node: `host${index % 2}` })));
  await write();
  const forget = `timeline = '', ledger = jsonb_set(ledger::jsonb, '{numbering,writtenAt}', '0')`;
  await inStore(service.location, `UPDATE logs SET ${forget} WHERE name = 'system'`);
  const { firstSequence, lastSequence } = await write();
  expect(firstSequence).toBeGreaterThan(1e14);
  const all = [...range(1, 1500), ...range(firstSequence, lastSequence)];
  for (const query of ['', 'order=time', 'q=entry']) expect(await service.sequences(query)).toEqual(all);
  expect(await service.sequences('node=host0')).toEqual(all.filter((_, index) => index % 2 === 0));
  expect((await service.get('/stats?by=node')).body.groups).toMatchObject([
    { count: 1500, lastSequence },
    { count: 1500, lastSequence: lastSequence - 1 },
  ]);

  await service.send('DELETE', '/entries?match=sequence<=1500');
  const subscriber = await subscribe(service.url, 'after=1498');
  await subscriber.until(lastSequence);
  expect(subscriber.named().slice(1)).toEqual([{ event: 'gap', id: 1500, data: { from: 1499, to: 1500 } }]);
});
