import { expect, test } from 'vitest';
import { createClient } from '../../src/client/index.js';
import { packEntries } from '../../src/entry/packed.js';
import { startGuarded } from '../support/access.js';
import { many } from '../support/api.js';
import { detail, row } from '../support/errpt.js';
import { releasedStore } from '../support/released.js';
import { startService } from '../support/service.js';
import { onTables } from '../support/tables.js';

const can = ['read', 'acknowledge'];
const historyOf = async (api, sequence) =>
  (await api.get(`/sequence/${sequence}/history`)).body.history.map(({ at, ...item }) =>
    Object.values(item).join('|'),
  );

test('every note is kept, with its writer, however it was written over', async () => {
  const api = await startGuarded();
  const [anna, bert] = [await api.as({ name: 'anna', can }), await api.as({ name: 'bert', can })];
  const imported = {
    note: 'From the old log',
    acknowledged: true,
    acknowledgedBy: 'olga',
    acknowledgedAt: '2020-03-02T08:00:00.000Z',
  };
  await api.logs.write('system', packEntries([{ label: 'A' }, { label: 'A', ...imported }, { label: 'B' }]));
  await anna.send('PATCH', '/sequence/1', { note: 'Cable\0 "ordered"' });
  for (let times = 0; times < 2; times++)
    await bert.send('PATCH', '/entries?label=A', { acknowledged: true, note: 'All fine' });
  await anna.send('PATCH', '/sequence/1', { acknowledged: false });
  await anna.send('PATCH', '/sequence/1', { note: null });

  expect(await historyOf(api, 1)).toEqual([
    'anna|noted|Cable\0 "ordered"',
    'bert|acknowledged|All fine',
    'anna|unacknowledged',
    'anna|noted|',
  ]);
  expect(await historyOf(api, 2)).toEqual([
    'olga|acknowledged',
    'unknown|noted|From the old log',
    'bert|noted|All fine',
  ]);
  expect(await historyOf(api, 3)).toEqual([]);
  expect((await api.get('/sequence/4/history')).status).toBe(404);
  expect((await api.entries('log=_audit&q=ordered'))[0].attributes.note).toBe('Cable\0 "ordered"');

  const outsider = await api.as({ can, match: 'label = "B"' });
  expect([(await outsider.get('/sequence/1/history')).status, await historyOf(outsider, 3)]).toEqual([
    404,
    [],
  ]);
});

test('a history spans the versions of an event, takes a row for each block, and goes with its entries', async () => {
  const api = await startService();
  await api.write(row(), 'node=billing01&tz=UTC');
  await api.write(many(3000, (index) => ({ label: `L${index % 3}` })));
  for (const note of ['Secret one', 'Secret two']) await api.send('PATCH', '/sequence/1', { note });
  const { lastSequence } = await api.write(detail());
  await api.send('PATCH', '/sequence/1', { acknowledged: true, note: 'Secret three' });
  const notes = async (sequence) => (await createClient(api).entryHistory(sequence)).map(({ note }) => note);
  for (const sequence of [1, lastSequence])
    expect(await notes(sequence)).toEqual(['Secret one', 'Secret two', 'Secret three']);

  // A clear that found the entry just before it was replaced.
  await api.logs.store.remove('system', [1, 3001]);
  expect(await notes(lastSequence)).toHaveLength(3);

  await api.send('PATCH', '/entries?label=L0,L1', { note: 'Bulk' });
  await api.send('DELETE', '/entries?label=L0,SC_DISK_ERR2');
  expect([await notes(3), await notes(4), await notes(3000)]).toEqual([['Bulk'], [], ['Bulk']]);
  await api.stop();
  const rows = (await onTables(api.location, 'SELECT json FROM history')).flat();
  expect([rows.length, rows.join().includes('Secret')]).toEqual([3, false]);
});

test("an incident's acknowledgement and its undoing are in its entries' histories", async () => {
  const api = await startGuarded();
  const [anna, bert] = [await api.as({ name: 'anna', can }), await api.as({ name: 'bert', can })];
  await api.write({ label: 'BROKEN', severity: 'err', note: 'Imported' });
  const path = `/incidents/${(await api.get('/incidents')).body.incidents[0].id}`;
  await anna.send('PATCH', path, { state: 'acknowledged' });
  const { change } = (await bert.send('PATCH', path, { state: 'open' })).body;
  await bert.send('POST', `/changes/${change}/undo`);
  expect(await historyOf(api, 1)).toEqual([
    'unknown|noted|Imported',
    'anna|acknowledged',
    'bert|unacknowledged',
    'bert|acknowledged',
  ]);
  expect(await api.entries()).toMatchObject([{ acknowledgedBy: 'anna', note: 'Imported' }]);
});

test('a note from before the upgrade is the start of the history', async () => {
  const api = await startService(await releasedStore(1));
  const [{ sequence, note }] = await api.entries('note~=?*');
  await api.send('PATCH', `/sequence/${sequence}`, { note: 'New' });
  const notes = (await createClient(api).entryHistory(sequence)).flatMap((item) => item.note ?? []);
  expect(notes).toEqual([note, 'New']);
});

test('of two people who change what they both read, the second gets 412 and the name of the first', async () => {
  const api = await startGuarded();
  const people = [await api.as({ name: 'anna', can }), await api.as({ name: 'bert', can })];
  await api.write({ label: 'A' });
  const etag = (await api.get('/sequence/1')).headers.get('etag');
  const replies = await Promise.all(
    people.map((person) => person.send('PATCH', '/sequence/1', { note: person.name }, { 'if-match': etag })),
  );
  const [won, lost] = replies.toSorted((a, b) => a.status - b.status);
  expect([won.status, lost.status]).toEqual([200, 412]);
  expect(lost.body.detail).toContain(`was noted by ${won.body.note}`);
  expect(await historyOf(api, 1)).toHaveLength(1);

  for (const tag of [`"other", W/${won.headers.get('etag')}`, '*'])
    expect((await api.send('PATCH', '/sequence/1', { acknowledged: true }, { 'if-match': tag })).status).toBe(
      200,
    );
  const client = createClient(people[0]);
  const [listed] = await api.entries();
  expect(await client.annotate(1, { note: 'é' }, { ifMatch: listed })).toMatchObject({ note: 'é' });
  await expect(client.annotate(1, { note: 'x' }, { ifMatch: listed })).rejects.toMatchObject({ status: 412 });
});
