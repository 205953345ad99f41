import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createClient } from '../../src/client/index.js';
import { startGuarded } from '../support/access.js';
import { many } from '../support/api.js';
import { startService } from '../support/service.js';

const ago = (minutes) => new Date(Date.now() - minutes * 60_000).toISOString();
const DAY = 1440;
const disk = (minutes, more = {}) => ({
  ...{
    node: 'db1',
    resource: 'hdisk2',
    label: 'SC_DISK_ERR2',
    identifier: 'B6267342',
    class: 'H',
    type: 'TEMP',
  },
  ...{ description: 'DISK OPERATION ERROR', timestamp: ago(minutes), ...more },
});
const path = (minutes, what, id) => ({
  ...{
    node: 'db1',
    resource: 'hdisk2',
    type: what === 'FAILED' ? 'PERM' : 'INFO',
    description: `PATH HAS ${what}`,
  },
  ...{
    label: `PATH_${what}`,
    detail: id === undefined ? undefined : `PATH ID\n           ${id}`,
    timestamp: ago(minutes),
  },
});
const listed = async (api, query = '') => (await api.get(`/incidents?${query}`)).body.incidents;
const states = async (api) =>
  (await listed(api, 'state=open,acknowledged,resolved')).map(({ state, count }) => `${state} ${count}`);

test('repeats are one incident, worst and newest first, and each leads to just its entries', async () => {
  const api = await startService();
  const app = (minutes, description) => ({
    node: 'web1',
    severity: 'err',
    description,
    timestamp: ago(minutes),
  });
  const entries = [
    ...[
      disk(50),
      disk(30, { type: 'PERM' }),
      disk(40),
      disk(20, { resource: 'hdisk3' }),
      disk(5, { type: 'INFO' }),
    ],
    ...[
      app(9, 'Order 17 (a.b) failed at 0x7fa3'),
      app(8, 'Order 20413 (a.b) failed at 0x1c'),
      app(7, 'Order 1 (axb) failed at 0x1'),
    ],
  ];
  await api.write(entries);
  const incidents = await listed(api);
  expect(incidents[0]).toEqual({
    ...{
      id: expect.any(String),
      state: 'open',
      node: 'db1',
      label: 'SC_DISK_ERR2',
      identifier: 'B6267342',
      resource: 'hdisk2',
    },
    ...{ severity: 'crit', summary: 'DISK OPERATION ERROR', count: 3, silenced: false },
    ...{ situation: expect.any(String), version: 1, family: 'disk', rules: ['builtin:SC_DISK_ERR2'] },
    ...{ first: entries[0].timestamp, last: entries[1].timestamp, lastSequence: 2 },
  });
  expect(await Promise.all(incidents.map(({ id }) => api.sequences(`incident=${id}`)))).toEqual([
    [1, 2, 3],
    [8],
    [6, 7],
    [4],
  ]);
  expect((await api.get(`/stats?incident=${incidents[0].id}`)).body.total).toBe(3);

  const first = (await api.get('/incidents?limit=3')).body;
  const second = (await api.get(`/incidents?limit=3&cursor=${first.next}`)).body;
  expect([first.hasMore, second.hasMore, second.total, [...first.incidents, ...second.incidents]]).toEqual([
    true,
    false,
    4,
    incidents,
  ]);
  expect((await listed(api, 'node~=db*&severity=err')).length).toBe(1);
  expect((await listed(api, 'summary~=Order*&q=axb')).length).toBe(1);
  for (const [query, words] of [
    ['state=shut', /state cannot be "shut"/],
    ['pid=3', /cannot be filtered on pid/],
    ['cursor=x', /cursor/],
  ])
    expect((await api.get(`/incidents?${query}`)).body).toMatchObject({
      status: 400,
      detail: expect.stringMatching(words),
    });
  expect((await api.get('/incidents/99')).status).toBe(404);
  expect((await api.get('/entries?incident=99')).status).toBe(404);
  expect((await api.get('/incidents?log=none')).status).toBe(404);
  expect((await api.get('/metrics')).text).toContain('errlogd_incidents{state="open",severity="err"} 2');
});

test('texts of any length or content make incidents that find their entries', async () => {
  const api = await startService();
  const long = `${'x('.repeat(127)}😀`;
  await api.write([
    { severity: 'err', node: `${long}a`, resource: `${long}b`, description: `${long} 12` },
    { severity: 'err', node: 'a\0b', description: "it's 100% \0 \\ [done]\n2" },
    { severity: 'err', description: `7 ${'y'.repeat(5000)}` },
    { severity: 'err', label: long },
  ]);
  const found = await Promise.all((await listed(api)).map(({ id }) => api.sequences(`incident=${id}`)));
  expect(found.sort()).toEqual([[1], [2], [3], [4]]);
});

test('a path is answered by its own recovery, whenever that arrives', async () => {
  const api = await startService();
  await api.write([path(60, 'FAILED', 0), path(59, 'FAILED', 1), path(50, 'RECOVERED', 0)]);
  await api.write({ ...path(45, 'RECOVERED', 1), resource: 'hdisk9' });
  expect(await states(api)).toEqual(['open 2']);
  await api.write(path(10, 'FAILED', 1));
  const [{ id }] = await listed(api);
  await api.write(path(40, 'RECOVERED', 1));
  expect(await listed(api, 'state=open,resolved')).toMatchObject([
    { id, state: 'open', count: 1 },
    { state: 'resolved', resolution: 'recovery', count: 2 },
  ]);
});

test('summary rows of one minute keep the order of the listing, and their details count once', async () => {
  const api = await startService({ incidentIdleMs: 1e13 });
  const HEADER = 'IDENTIFIER TIMESTAMP  T C RESOURCE_NAME  DESCRIPTION\n';
  await api.write(
    `${HEADER}F3931284   0211140726 I H ent4           ETHERNET NETWORK RECOVERY MODE\nEC0BCCD4   0211140726 T H ent4           ETHERNET DOWN\n`,
    'node=vios1',
  );
  expect(await states(api)).toEqual(['resolved 1']);

  const details = readFileSync(new URL('../../examples/errpt-a.txt', import.meta.url));
  for (const log of ['details', 'both']) await api.send('PUT', `/logs/${log}`);
  await api.write(details, 'log=details');
  for (const node of new Set((await api.entries('log=details')).map(({ node }) => node)))
    await api.write(
      (await api.get(`/entries?log=details&format=errpt&node=${node}`)).text,
      `log=both&node=${node}`,
    );
  const before = await listed(api, 'log=both');
  expect((await api.write(details, 'log=both')).replaced).toBeGreaterThan(0);
  const after = await listed(api, 'log=both');
  const facts = (incidents) => incidents.map(({ id, situation, version, lastSequence, ...rest }) => rest);
  expect(facts(after)).toEqual(facts(await listed(api, 'log=details')));
  expect(after.map(({ id }) => id).sort()).toEqual(before.map(({ id }) => id).sort());
  expect(after.some(({ summary }) => summary.includes('at block'))).toBe(true);
});

test('timestamps decide: an old backlog opens nothing, and a wrong clock holds nothing open', async () => {
  const api = await startService();
  await api.write([disk(30 * DAY), disk(20 * DAY), disk(2)]);
  expect(await states(api)).toEqual(['open 1', 'resolved 1', 'resolved 1']);
  await api.write(disk(25 * DAY));
  expect(await states(api)).toEqual(['open 1', 'resolved 3']);

  const brief = await startService({ incidentIdleMs: 300 });
  await brief.write([disk(-3650 * DAY), { node: 'dead', label: 'HOST_SILENT', severity: 'err' }]);
  await expect.poll(() => listed(brief, 'state=resolved')).toMatchObject([{ resolution: 'idle' }]);
  expect(await listed(brief)).toMatchObject([{ node: 'dead' }]);
});

test('people acknowledge, resolve and reopen, on record, and it lasts', async () => {
  const admin = await startGuarded();
  const ann = await admin.as({ name: 'ann', can: ['read', 'acknowledge'] });
  const client = createClient(ann);
  await admin.write([disk(50), disk(40), disk(40, { resource: 'hdisk3', type: 'INFO' })]);
  const [{ id }] = (await client.incidents()).incidents;
  expect(await client.updateIncident(id, { state: 'acknowledged', note: 'Ordered' })).toMatchObject({
    ...{
      state: 'acknowledged',
      note: 'Ordered',
      acknowledgedBy: 'ann',
      acknowledgedAt: expect.stringMatching(/Z$/),
    },
  });
  expect(await admin.sequences('acknowledgedBy=ann')).toEqual([1, 2]);
  await admin.write(disk(30));
  expect(await states(admin)).toEqual(['acknowledged 3']);

  await client.updateIncident(id, { state: 'resolved' });
  expect(await client.updateIncident(id, { state: 'open', note: '' })).not.toHaveProperty('note');
  expect([await states(admin), await admin.sequences('acknowledged=true')]).toEqual([['open 3'], []]);
  expect(await client.updateIncident(id, { state: 'resolved' })).toMatchObject({
    resolution: 'person',
    resolvedBy: 'ann',
  });
  await admin.write([disk(45), disk(20)]);
  expect(await states(admin)).toEqual(['resolved 5']);
  await admin.write(disk(0));
  await expect(client.updateIncident(id, { state: 'open' })).rejects.toThrow(/come back as incident/);
  await admin.send('DELETE', '/entries?sequence=1');
  expect(await states(admin)).toEqual(['open 1', 'resolved 4']);
  expect(
    (await admin.entries('log=_audit&label~=INCIDENT_*')).map(
      ({ label, attributes }) => `${attributes.actor} ${label}`,
    ),
  ).toEqual(['ACKNOWLEDGED', 'RESOLVED', 'REOPENED', 'RESOLVED'].map((what) => `ann INCIDENT_${what}`));

  const was = await listed(admin, 'state=open,resolved');
  await admin.stop();
  expect(await listed(await startGuarded({ location: admin.location }), 'state=open,resolved')).toEqual(was);
});

test('past the limits, the oldest resolved are forgotten, and new problems are reported as such', async () => {
  const api = await startService({ limits: { openIncidents: 2, resolvedIncidents: 1, hosts: 2 } });
  await api.write([
    disk(90 * DAY),
    disk(60 * DAY),
    ...many(3, (index) => disk(1, { node: `db${index + 1}`, type: index ? 'PERM' : 'TEMP' })),
  ]);
  await expect
    .poll(async () => (await listed(api)).map(({ node, label }) => node ?? label))
    .toEqual(['TOO_MANY_INCIDENTS', 'db3', 'db2']);
  expect((await listed(api, 'state=resolved')).map(({ lastSequence }) => lastSequence)).toEqual([2]);
  expect((await api.get('/hosts')).body.hosts).toHaveLength(2);
  expect((await api.send('POST', '/heartbeats?node=late')).body.detail).toMatch(/2 hosts, the most allowed/);
});

test('a scope hides hosts, incidents and silences, and counts only what it sees', async () => {
  const admin = await startGuarded();
  await admin.write([disk(9), disk(8, { type: 'PERM', description: 'secret' }), disk(7, { node: 'web1' })]);
  const ids = Object.fromEntries((await listed(admin)).map(({ node, id }) => [node, id]));
  const can = ['read', 'write', 'acknowledge'];
  const db = await admin.as({ can, node: 'db*' });
  expect((await listed(db)).map(({ node }) => node)).toEqual(['db1']);
  expect((await db.get('/hosts')).body.hosts.map(({ node }) => node)).toEqual(['db1']);
  for (const [hidden, absent] of [
    [`/incidents/${ids.web1}`, '/incidents/99'],
    [`/entries?incident=${ids.web1}`, '/entries?incident=99'],
  ])
    expect((await db.get(hidden)).body).toEqual((await db.get(absent)).body);
  expect((await db.get('/hosts/web1')).status).toBe(404);
  expect((await db.send('PATCH', `/incidents/${ids.web1}`, { state: 'resolved' })).status).toBe(404);
  for (const [method, url, body] of [
    ['POST', '/heartbeats?node=web1'],
    ['PUT', '/hosts/web1', { every: '1h' }],
    ['DELETE', '/hosts/web1'],
  ])
    expect((await db.send(method, url, body)).status).toBe(403);

  const { body: theirs } = await admin.send('POST', '/silences', { resource: 'hdisk9', for: '1h' });
  await admin.send('POST', '/silences', { node: 'db7', for: '2h' });
  await db.send('POST', '/silences', { for: '3h' });
  expect((await db.get('/silences')).body.silences.map(({ match }) => match)).toEqual([
    'node = "db7"',
    'node like "db*"',
  ]);
  expect((await db.send('DELETE', `/silences/${theirs.id}`)).status).toBe(404);
  expect((await listed(admin, 'silenced=true')).map(({ node }) => node)).toEqual(['db1']);

  await admin.send('PATCH', `/incidents/${ids.db1}`, { note: 'secret' });
  const mild = await admin.as({ can, match: 'type = "TEMP"' });
  expect(await listed(mild, 'node=db1')).toMatchObject([
    { count: 1, severity: 'warning', summary: 'DISK OPERATION ERROR', lastSequence: 1 },
  ]);
  expect((await mild.get('/incidents')).text).not.toContain('secret');
  expect((await mild.send('PUT', '/hosts/db1', { every: '1h' })).status).toBe(403);
  expect((await mild.get('/hosts/db1')).body).toMatchObject({ entries: 1, openIncidents: 1 });
  expect((await mild.send('PATCH', `/incidents/${ids.db1}`, { state: 'resolved' })).status).toBe(403);
});

test('a silence covers its window, and a log that is dropped takes its fleet along', async () => {
  const api = await startService();
  await api.send('PUT', '/logs/lab');
  const client = createClient({ url: api.url, log: 'lab' });
  await client.write([disk(3, { pid: 7 }), disk(2, { node: 'web1' })]);
  const silenced = async () => (await client.incidents({ silenced: true })).incidents.map(({ node }) => node);
  const later = await client.addSilence({
    node: ['web1'],
    startsAt: new Date(Date.now() + 3_600_000),
    for: '1h',
  });
  const now = await client.addSilence({ pid: 7, for: '1h', comment: 'Firmware' });
  expect([await client.silences(), later.state, await silenced()]).toEqual([
    [now, later],
    'pending',
    ['db1'],
  ]);
  await client.removeSilence(now.id);
  expect(await silenced()).toEqual([]);
  await client.addSilence({ endsAt: new Date(Date.now() + 1500) });
  await expect.poll(silenced).toEqual([]);
  for (const [body, words] of [
    [{ node: 'a' }, /needs an end/],
    [{ for: 'long' }, /for cannot be "long"/],
    [{ endsAt: ago(1) }, /be over/],
    [{ node: 'db*', for: '1h' }, /write "node~"/],
    [{ node: [], for: '1h' }, /cover nothing/],
    [{ nod: 'a', for: '1h' }, /Did you mean/],
  ])
    expect((await api.send('POST', '/silences', body)).body.detail).toMatch(words);

  await client.expectHost('db1', '1h');
  await client.dropLog('lab');
  await client.createLog('lab');
  expect([await client.hosts(), await client.silences(), (await client.incidents()).incidents]).toEqual([
    [],
    [],
    [],
  ]);
});
