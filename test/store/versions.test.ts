import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseBody } from '../../src/formats/parse-body.js';
import { many, range } from '../support/api.js';
import { COMMAND_TIMEOUT, detail, MEDIUM_ERROR, row, short } from '../support/errpt.js';
import { findAll, loadAll } from '../support/reading.js';
import { releasedStore } from '../support/released.js';
import { startService } from '../support/service.js';
import { openTestStore } from '../support/stores.js';

const HOST = 'node=billing01&tz=UTC';
const forwarded = (text) => `<11>1 2026-04-07T10:15:42Z billing01 errpt - - - ${text}`;

test('a fuller version replaces the entry, and takes over what people did to it', async () => {
  const api = await startService();
  await api.write(row(), HOST);
  await api.send('PATCH', '/sequence/1', { acknowledged: true, note: 'Ordered' });
  const { acknowledgedAt } = (await api.get('/sequence/1')).body;
  expect(await api.write(short(), HOST)).toMatchObject({ accepted: 1, replaced: 1 });
  expect(await api.entries()).toMatchObject([
    { sequence: 2, replaces: 1, label: 'SC_DISK_ERR2', identifier: 'B6267342', class: 'H', severity: 'crit' },
  ]);
  await api.write(detail());
  await api.write(detail({ diagnosis: 'SRN: 60B-128' }));
  for (const poorer of [detail(), short(), row(), forwarded(row())])
    expect(await api.write(poorer, HOST)).toMatchObject({ accepted: 0, skipped: 1 });

  expect(await api.entries()).toMatchObject([
    {
      sequence: 4,
      replaces: 3,
      diagnosis: 'SRN: 60B-128',
      acknowledged: true,
      note: 'Ordered',
      acknowledgedAt,
    },
  ]);
  expect((await api.get('/stats')).body.total).toBe(1);
  expect((await api.get('/logs')).body.logs).toMatchObject([{ count: 1, lastSequence: 4 }]);
  expect(await api.sequences('replaces=3')).toEqual([4]);
  expect((await api.get('/sequence/1')).body).toMatchObject({ type: 'P', note: 'Ordered', replacedBy: 2 });
  expect((await api.get('/sequence/3')).body).toMatchObject({ replaces: 2, replacedBy: 4 });
  expect((await api.send('PATCH', '/sequence/1', { note: 'Fitted' })).body).toMatchObject({
    sequence: 4,
    note: 'Fitted',
  });

  const feed = api.logs.cursor('system', undefined, 'forward');
  expect(await feed.follow()).toMatchObject({ batch: { sequences: [4] } });
  feed.close();

  await api.send('DELETE', '/entries?all=true');
  for (const sequence of range(1, 4)) expect((await api.get(`/sequence/${sequence}`)).status).toBe(404);
  for (const again of [row(), detail(), detail({ diagnosis: 'SRN: 60B-128' })])
    expect(await api.write(again, HOST)).toMatchObject({ accepted: 0 });
});

test('in any order and any batches, each event ends as one entry in its fullest form', async () => {
  const store = await openTestStore();
  // Three events in one minute on one disk, two in the same second, and others that differ in one thing.
  const events = [
    ...[{ time: '10:15:01' }, { time: '10:15:30' }, { time: '10:15:30', detail: 'PATH ID\n 1' }],
    ...[
      { resource: 'hdisk3' },
      { time: '10:16:00' },
      { label: 'FCP_ERR4', identifier: '4B436A3D', description: 'LINK ERROR' },
    ],
  ].map((event, index) => ({ number: 700 + index, ...event }));
  // errpt lists all that the host's log holds, which is always its newest entries, and newest first.
  const listing = fc.tuple(fc.constantFrom(row, short, detail), fc.integer({ min: 1, max: events.length }));
  let run = 0;
  await fc.assert(
    fc.asyncProperty(
      fc.array(listing, { minLength: 1, maxLength: 5 }),
      fc.boolean(),
      async (listings, together) => {
        const node = `host${run++}`;
        const write = ([layout, count]) => {
          const text = events
            .slice(0, count)
            .reverse()
            .map((event) => layout({ ...event, node }))
            .join('');
          return store.append(
            'system',
            parseBody(Buffer.from(text), { node, defaultTz: 'UTC', now: 0 }, false).entries,
          );
        };
        if (together) await Promise.all(listings.map(write));
        else for (const one of listings) await write(one);

        const entries = await loadAll(store, await findAll(store, { op: 'eq', field: 'node', value: node }));
        const most = (...layouts) =>
          Math.max(0, ...listings.filter(([layout]) => layouts.includes(layout)).map(([, count]) => count));
        expect([
          entries.length,
          entries.filter((entry) => entry.label).length,
          entries.filter((entry) => entry.machineId).length,
        ]).toEqual([most(row, short, detail), most(short, detail), most(detail)]);
      },
    ),
    { numRuns: 60 },
  );
});

test('versions pair one to one, across indexed blocks and within one write', async () => {
  const api = await startService();
  await api.write(forwarded(row()) + forwarded(row()));
  await api.write(many(2100));
  expect(await api.write(row().repeat(3), HOST)).toMatchObject({ accepted: 1, skipped: 2 });
  expect(await api.write(detail({ number: 2 }) + detail({ number: 1 }))).toMatchObject({
    accepted: 2,
    replaced: 2,
  });
  // The third forwarded row is the third event; only a fourth is new.
  expect(await api.write(forwarded(row()))).toMatchObject({ accepted: 0 });
  expect(await api.sequences('node=billing01')).toHaveLength(3);

  const flat = detail({ number: 9, resource: 'hdisk7' }).replaceAll('\n', '#012');
  const both = forwarded(row({ resource: 'hdisk7' })) + forwarded(flat);
  expect(await api.write(both)).toMatchObject({ accepted: 2, replaced: 1 });
  expect(await api.entries('resource=hdisk7')).toMatchObject([{ sourceSequence: 9 }]);
});

test('with no host nothing pairs, and other machines and JSON stay apart', async () => {
  const api = await startService();
  await api.write(row(), 'tz=UTC');
  await api.write(short());
  await api.write(detail({ node: 'localhost' }));
  await api.write(detail({ node: 'localhost', machine: '00F7B3E24C00' }));
  expect(await api.sequences()).toEqual([1, 2, 3, 4]);
  expect(await api.write(detail({ node: 'localhost', diagnosis: 'SRN: 1' }))).toMatchObject({ replaced: 1 });

  await api.write(detail({ number: 732 }));
  const { sequence, receivedAt, replaces, ...own } = (await api.entries('node=billing01'))[0];
  expect(await api.write([own, own])).toMatchObject({ accepted: 2 });
});

test('entries of format 1 take part', async () => {
  const api = await startService({ location: (await releasedStore()).location });
  expect(await api.write(detail({ number: 2 }) + detail({ number: 1 }))).toMatchObject({ replaced: 2 });
  expect(await api.entries('node=billing01')).toMatchObject([
    { sequence: 3 },
    { replaces: 1, note: 'Disk ordered', acknowledged: true },
    { replaces: 2 },
  ]);

  const stored = { node: 'billing02', resource: 'hdisk5', time: '11:20:31', number: 412 };
  expect(await api.write(detail(stored))).toMatchObject({ accepted: 0 });
  expect(await api.write(row(stored), 'node=billing02&tz=UTC')).toMatchObject({ accepted: 0 });
  expect(await api.write(detail({ ...stored, machine: '00AAAAAAAA00' }))).toMatchObject({ accepted: 1 });
  await api.write(detail({ ...stored, detail: MEDIUM_ERROR, diagnosis: 'SRN: 1' }));
  expect((await api.get('/sequence/4')).body.replacedBy).toBe(1111);

  const nameless = {
    node: 'billing09',
    resource: 'hdisk0',
    time: '12:01:09',
    number: 77,
    machine: '00F7B3E24C00',
  };
  const named = { ...nameless, detail: `PATH ID\n 0\n${COMMAND_TIMEOUT}` };
  for (const node of ['localhost', 'billing09'])
    expect(await api.write(detail({ ...named, node }), 'node=billing09')).toMatchObject({ accepted: 0 });
  await api.write(detail({ ...named, diagnosis: 'SRN: 2' }));
  await api.write(
    detail({ node: 'billing03', resource: 'hdisk9', time: '13:44:02', machine: '00F7C4F34C00' }),
  );
  expect(await api.entries('replaces=5,6')).toMatchObject([{ node: 'billing09' }, { node: 'billing03' }]);

  await api.send('DELETE', '/entries?sequence=1107');
  await api.send('DELETE', '/entries?node=billing09');
  expect(await api.write(detail({ ...named, node: 'localhost' }), 'node=billing10')).toMatchObject({
    accepted: 0,
  });
  const cleared = { ...stored, time: '15:00:00', number: 413 };
  expect(await api.write(detail(cleared))).toMatchObject({ accepted: 0 });
});

test('an entry is sought by its own host and minute, and an identity by its own spelling', async () => {
  const api = await startService();
  const other = { node: 'billing02', machine: '00F7B3E24C00' };
  await api.write(row(), HOST);
  await api.write(row({ time: '10:20:00' }), 'node=billing02&tz=UTC');
  await api.write(detail({ ...other, node: 'localhost', time: '10:30:00', number: 5 }));
  // Each host in the other's minute, and then a machine that has been given its name.
  expect(await api.write(detail(other) + detail({ time: '10:20:00' }))).not.toHaveProperty('replaced');
  expect(await api.write(detail({ ...other, time: '10:30:00', number: 5 }))).toMatchObject({ replaced: 1 });

  // A repeat, a new entry of the same second given twice, and one of a new second given twice.
  const [sameSecond, later] = [detail({ ...other, number: 900 }), detail({ ...other, time: '11:00:00' })];
  const mixed = detail(other) + sameSecond + sameSecond + later + later;
  expect(await api.write(mixed)).toMatchObject({ accepted: 2, skipped: 3 });
  await api.send('DELETE', '/entries?all=true');
  expect(await api.write(mixed)).toMatchObject({ accepted: 0 });
});
