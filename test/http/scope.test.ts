import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { identityAssigner } from '../../src/formats/file-identity.js';
import { parseBody } from '../../src/formats/parse-body.js';
import { readEntries } from '../../src/formats/read.js';
import { startGuarded } from '../support/access.js';
import { detail, row, short } from '../support/errpt.js';
import { subscribe } from '../support/events.js';

const entry = (node, label = 'DISK') => ({ node, label, severity: 'err' });

test('what is out of scope does not exist for a reader', async () => {
  const admin = await startGuarded();
  await admin.send('PUT', '/logs/hr');
  await admin.write([
    entry('web1', 'SECRET'),
    entry('db1'),
    entry('db2', 'LINK'),
    entry('web1', 'SECRET'),
    { label: 'NAMELESS' },
  ]);
  const reader = await admin.as({ can: ['read', 'acknowledge'], node: 'db*', log: 'sys*' });

  for (const query of ['', 'order=time', 'match=node = web1 or node != web1'])
    expect(await reader.sequences(query)).toEqual([2, 3]);
  expect((await reader.get('/stats?by=node')).body).toMatchObject({ total: 2, groupCount: 2 });
  expect((await reader.get('/logs?all=true')).body.logs).toEqual([
    { name: 'system', count: 2, firstSequence: 2, lastSequence: 3 },
  ]);
  expect((await reader.get('/entries?label=secret')).body.hint).toBeUndefined();
  expect((await reader.get('/entries?label=disk')).body.hint).toContain('"DISK"');
  const refusal = async (path) => (await reader.get(path)).text.replace(/\d+\.|hr|xx/g, '');
  expect(await refusal('/sequence/1')).toBe(await refusal('/sequence/99'));
  expect(await refusal('/entries?log=hr')).toBe(await refusal('/entries?log=xx'));

  const cursors = () =>
    Promise.all(
      ['', '&order=time', '&limit=all', '&label=NONE'].map(
        async (query) => (await reader.get(`/entries?direction=forward${query}`)).body.next,
      ),
    );
  const before = await cursors();
  const stream = await subscribe(admin.url, '', reader.headers);
  expect(stream.events[0].data).toEqual({ position: 3 });
  const beyond = await subscribe(admin.url, 'after=99', reader.headers);
  expect(beyond.events[0].data).toEqual({ position: 3 });
  await admin.write(entry('web2'));
  expect(await cursors()).toEqual(before);
  await admin.write(entry('db3'));
  await stream.until(7);
  expect(stream.ids()).toEqual([7]);

  expect((await reader.send('PATCH', '/sequence/1', { acknowledged: true })).status).toBe(404);
  expect((await reader.send('PATCH', '/entries?all=true', { acknowledged: true })).body).toEqual({
    matched: 3,
    updated: 3,
  });
  expect(await admin.sequences(`acknowledgedBy=${reader.name}`)).toEqual([2, 3, 7]);

  const partAdmin = await admin.as({ can: ['admin'], match: 'label = LINK' });
  expect((await partAdmin.send('DELETE', '/entries?all=true')).body).toEqual({ matched: 1, deleted: 1 });
  expect((await partAdmin.send('DELETE', '/logs/hr')).status).toBe(403);
});

test('a link to a version outside the scope is left out', async () => {
  const admin = await startGuarded();
  await admin.write(row(), 'node=billing01&tz=UTC');
  await admin.write(detail());
  const [details, rows] = [
    await admin.as({ can: ['read'], match: 'label like "SC_*"' }),
    await admin.as({ can: ['read'], match: 'label = ""' }),
  ];
  expect((await details.entries()).map((found) => [found.sequence, found.replaces])).toEqual([
    [2, undefined],
  ]);
  expect((await details.get('/sequence/1')).status).toBe(404);
  expect((await details.get('/stats?by=replaces')).status).toBe(403);
  expect((await details.get('/entries?replaces=1')).status).toBe(403);
  expect((await rows.get('/sequence/1')).body).not.toHaveProperty('replacedBy');
  expect(await (await admin.as({ can: ['read'], node: 'billing01' })).entries()).toMatchObject([
    { replaces: 1 },
  ]);
});

test("a host's token cannot write in another host's name", async () => {
  const admin = await startGuarded();
  await admin.send('PUT', '/logs/hr');
  const host = await admin.as({ can: ['write'], node: 'web1', log: 'system' });
  const attempts = [
    ['', [entry('web1'), entry('billing01')]],
    ['node=billing01', { label: 'A' }],
    ['', { label: 'A' }],
    ['node=web1', detail()],
    ['node=web1', '<11>Apr  7 10:15:42 billing01 app: text'],
    ['log=hr', entry('web1')],
    ['log=missing', entry('web1')],
  ];
  for (const [query, body] of attempts)
    expect([query, (await host.send('POST', `/entries?${query}`, body)).status]).toEqual([query, 403]);
  expect((await host.send('PUT', '/logs/more')).status).toBe(403);
  expect(await admin.entries()).toEqual([]);
  expect(await host.write({ label: 'A' }, 'node=web1')).toMatchObject({ accepted: 1 });
});

test('nor suppress or replace its entries', async () => {
  const admin = await startGuarded();
  const [thief, victim] = [
    await admin.as({ can: ['write'], node: 'web1' }),
    await admin.as({ can: ['write'], node: 'billing01' }),
  ];
  const listings = [row({ resource: 'hdisk1' }), short({ resource: 'hdisk3' }), detail()];
  const options = { node: 'billing01', tz: 'UTC', defaultTz: 'UTC', now: 0 };
  for (const text of listings) {
    const [{ identity, line, ...draft }] = readEntries(Buffer.from(text), options).drafts;
    await thief.write({ ...draft, node: 'web1', $identity: identity });
    expect(await victim.write(text, 'node=billing01&tz=UTC')).toMatchObject({ accepted: 1 });
    // The host's own listing is known whichever token sends it again.
    expect(
      await admin.logs.write('system', parseBody(Buffer.from(text), options, false).entries),
    ).toMatchObject({ skipped: 1 });
  }

  const keyed = (api, node) =>
    api.send('POST', '/entries', { ...entry(node), $identity: 'job-1' }, { 'idempotency-key': 'run-1' });
  const accepted = [];
  for (const [api, node] of [
    [thief, 'web1'],
    [victim, 'billing01'],
    [admin, 'other'],
    [victim, 'billing01'],
  ])
    accepted.push((await keyed(api, node)).body.accepted);
  expect(accepted).toEqual([1, 1, 1, 0]);
  expect(await victim.write({ ...entry('billing01'), $identity: 'job-1' })).toMatchObject({ skipped: 1 });

  await admin.write(detail({ node: 'localhost', number: 5 }));
  expect(await thief.write(detail({ node: 'web1', number: 5 }))).not.toHaveProperty('replaced');
  expect(await admin.entries('node=localhost')).toHaveLength(1);
});

test('a host that changes its token stores nothing twice', async () => {
  const admin = await startGuarded();
  const [byName, byMatch] = [
    await admin.as({ can: ['write'], node: 'billing01' }),
    await admin.as({ can: ['write'], match: 'node like "bill*"' }),
  ];
  const undated = detail().replace(/^Date.*\n/m, '');
  for (const text of [readFileSync('examples/errpt-summary.txt'), detail(), undated]) {
    expect((await admin.write(text, 'node=billing01')).accepted).toBeGreaterThan(0);
    for (const host of [byName, byMatch])
      expect(await host.write(text, 'node=billing01')).toMatchObject({ accepted: 0 });
  }
  const imported = (count) => {
    const identify = identityAssigner(undefined);
    return Array.from({ length: count }, () => {
      const { identity, ...draft } = identify({ ...entry('billing01'), timestamp: 1775556941000 });
      return { ...draft, $identity: identity };
    });
  };
  await admin.write(imported(2));
  expect(await byName.write(imported(3))).toMatchObject({ accepted: 1, skipped: 2 });
  expect(await byMatch.write(imported(3))).toMatchObject({ accepted: 0 });
  const job = { ...entry('billing01'), $identity: 'job-1' };
  await byName.write(job);
  expect(await byMatch.write(job)).toMatchObject({ accepted: 0 });
});

test('acknowledging is no way to read', async () => {
  const admin = await startGuarded();
  await admin.write(detail());
  await expect.poll(async () => (await admin.get('/incidents/1')).status).toBe(200);
  await admin.send('PATCH', '/incidents/1', { note: 'private' });
  const operator = await admin.as({ can: ['acknowledge'] });
  for (const change of [
    ['PATCH', '/sequence/1', { acknowledged: true }],
    ['PATCH', '/incidents/1', { state: 'acknowledged' }],
    ['PUT', '/hosts/billing01', { every: '1h' }],
  ]) {
    const { status, text } = await operator.send(...change);
    expect(status).toBe(200);
    expect(text).not.toMatch(/DISK|hdisk|B6267342|00F7A2D14C00|private/);
  }
});
