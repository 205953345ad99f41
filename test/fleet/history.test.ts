import { expect, test } from 'vitest';
import { startGuarded } from '../support/access.js';
import { many } from '../support/api.js';
import { subscribe } from '../support/events.js';
import { ALL, core, DAY, diskError, fleetAt, pathFailed, pathRecovered, startFleet } from './support.js';

async function startTeam() {
  const admin = fleetAt(await startGuarded());
  const [ann, bob] = await Promise.all(
    ['ann', 'bob'].map(async (name) => fleetAt(await admin.as({ name, can: ['read', 'acknowledge'] }))),
  );
  return { admin, ann, bob };
}

const lines = (history) =>
  history.map(({ by, action, note }) => [by, action, note].filter((part) => part !== undefined).join(' '));
const told = ({ events }) =>
  events.map(({ event, data }) => [event, data.action, data[event]?.state].filter(Boolean).join(' '));

test('no note is lost, and a change to what a colleague has changed says who did', async () => {
  const { admin, ann, bob } = await startTeam();
  await admin.write(diskError(30));
  const [{ id, situation }] = await admin.incidents();
  const etag = (await bob.get(`/incidents/${id}`)).headers.get('etag');
  await admin.write(diskError(20));
  expect(
    (await ann.send('PATCH', `/incidents/${id}`, { note: 'Disk ordered' }, { 'if-match': etag })).status,
  ).toBe(200);
  expect(
    (await bob.send('PATCH', `/incidents/${id}`, { state: 'resolved' }, { 'if-match': etag })).body,
  ).toMatchObject({
    status: 412,
    detail: expect.stringMatching(/noted by ann/),
  });
  const { version } = await bob.client.situation(situation);
  await bob.client.updateSituation(
    situation,
    { state: 'acknowledged', note: 'Comes Monday' },
    { ifMatch: version },
  );
  await expect(
    ann.client.updateSituation(situation, { state: 'resolved' }, { ifMatch: version }),
  ).rejects.toThrow(/acknowledged by bob/);
  expect(await ann.client.updateIncident(id, { state: 'acknowledged' })).not.toHaveProperty('change');
  await ann.client.updateIncident(id, { note: '' });

  expect(lines(await ann.client.incidentHistory(id))).toEqual([
    'errlogd opened',
    'ann noted Disk ordered',
    'bob acknowledged Comes Monday',
    'ann noted ',
  ]);
  expect(lines(await ann.client.situationHistory(situation))).toEqual([
    'errlogd opened',
    'bob acknowledged Comes Monday',
  ]);
  expect((await admin.entries('log=_audit&q=ordered')).map(({ label }) => label)).toEqual(['INCIDENT_NOTED']);
});

test('undo restores what was there, with its names and times, unless somebody has changed it since', async () => {
  const { admin, ann, bob } = await startTeam();
  await admin.write([diskError(30), diskError(20)]);
  const [{ id }] = await admin.incidents();
  const {
    change: acknowledging,
    version,
    ...acknowledged
  } = await ann.client.updateIncident(id, { state: 'acknowledged', note: 'Mine' });
  const entries = await admin.entries();
  for (const change of [{ state: 'resolved', note: 'Done' }, { state: 'open' }]) {
    const done = await bob.client.updateIncident(id, change);
    await expect(ann.client.undo(acknowledging)).rejects.toMatchObject({
      status: 412,
      message: expect.stringContaining('by bob'),
    });
    await bob.client.undo(done.change);
    expect(await admin.client.incident(id)).toEqual({ ...acknowledged, version: expect.any(Number) });
    expect(await admin.entries()).toMatchObject(entries.map(({ acknowledgedBy }) => ({ acknowledgedBy })));
    await expect(bob.client.undo(done.change)).rejects.toMatchObject({ status: 412 });
  }
  await ann.client.undo(acknowledging);
  expect([(await admin.client.incident(id)).state, await admin.sequences('acknowledged=true')]).toEqual([
    'open',
    [],
  ]);

  const { resolvedAt } = await ann.client.updateIncident(id, { state: 'resolved' });
  await bob.client.undo((await bob.client.updateIncident(id, { state: 'open' })).change);
  expect(await admin.incidents({ state: 'resolved', order: 'resolvedAt' })).toMatchObject([
    { id, resolvedBy: 'ann', resolvedAt },
  ]);
  expect((await admin.send('POST', '/changes/999/undo')).status).toBe(404);
});

test('all the incidents that match are changed at once, and taken back at once', async () => {
  const fleet = await startFleet();
  await fleet.write(many(6, (index) => diskError(10, { node: `db${index % 2}`, resource: `hdisk${index}` })));
  expect((await fleet.send('PATCH', '/incidents', { state: 'resolved' })).body.detail).toMatch(/all=true/);
  expect(await fleet.client.updateIncidents({ node: 'db1', dryRun: true }, { state: 'resolved' })).toEqual({
    matched: 3,
    changed: 0,
  });
  const { change, ...result } = await fleet.client.updateIncidents(
    { node: 'db1' },
    { state: 'resolved', note: 'Replaced' },
  );
  expect([result, (await fleet.incidents()).map(({ node }) => node)]).toEqual([
    { matched: 3, changed: 3 },
    ['db0', 'db0', 'db0'],
  ]);
  await fleet.client.undo(change);
  expect((await fleet.incidents()).map(({ state, note }) => note ?? state)).toEqual(Array(6).fill('open'));
});

test('an acknowledgement and that of its entries are one commit', async () => {
  const fleet = await startFleet();
  await fleet.write([diskError(30), diskError(20)]);
  const [{ id }] = await fleet.incidents();
  const { tables } = fleet.logs.store;
  const { transaction } = tables;
  tables.transaction = (work) =>
    transaction((sql) => work(sql).then(() => Promise.reject(new Error('The commit fails.'))));
  expect((await fleet.send('PATCH', `/incidents/${id}`, { state: 'acknowledged' })).status).toBe(500);
  tables.transaction = transaction;
  expect([(await fleet.client.incident(id)).state, await fleet.sequences('acknowledged=true')]).toEqual([
    'open',
    [],
  ]);
});

test('the stream tells each change once, resumes, and leaves out repeats and old backlogs', async () => {
  const fleet = await startFleet();
  const follow = (query = '', headers = {}) => subscribe(`${fleet.url}/incidents`, query, headers);
  const [all, ofDb2] = [await follow(), await follow('node=db2')];
  await fleet.write([
    diskError(400 * DAY),
    pathFailed(300 * DAY, 0),
    pathRecovered(299 * DAY, 0),
    pathFailed(30, 0),
  ]);
  const [{ id }] = await fleet.incidents();
  await fleet.write(pathFailed(25, 0));
  await fleet.client.updateIncident(id, { state: 'acknowledged' });
  await fleet.write(pathRecovered(20, 0));
  await expect
    .poll(() => told(all))
    .toEqual([
      'ready',
      ...['opened open', 'acknowledged acknowledged', 'resolved resolved'].flatMap((change) => [
        `incident ${change}`,
        `situation ${change}`,
      ]),
    ]);
  expect(all.events[3].data).toMatchObject({
    by: 'anonymous',
    at: expect.stringMatching(/Z$/),
    incident: { id, count: 2 },
  });
  const resumed = await follow('', { 'last-event-id': String(all.events[2].id) });
  await resumed.until(all.events.at(-1).id);
  expect(resumed.events.slice(1)).toEqual(all.events.slice(3));

  await fleet.write(core(1, 'secret', { node: 'db2' }));
  await expect.poll(() => told(ofDb2)).toEqual(['ready', 'incident opened open', 'situation opened open']);
  await fleet.client.clear({ node: 'db2' });
  await expect
    .poll(() => told(ofDb2).slice(3))
    .toEqual(['incident removed resolved', 'situation removed resolved']);
  const replayed = await follow('after=0');
  await replayed.until(ofDb2.events.at(-1).id);
  expect(JSON.stringify(replayed.events)).not.toContain('secret');
  const beyond = await follow('after=99999');
  await expect.poll(() => told(beyond)).toEqual(['ready', 'reset']);
});

test('a reader that is too far behind gets a gap, and a history keeps its notes all the same', async () => {
  const fleet = await startFleet({ limits: { changes: 4 } });
  await fleet.write(diskError(30));
  const [{ id }] = await fleet.incidents();
  for (const note of 'abcdef') await fleet.client.updateIncident(id, { note });
  const late = await subscribe(`${fleet.url}/incidents`, 'after=0');
  await expect.poll(() => late.events.at(-1).data.situation?.note).toBe('f');
  expect(late.events[1]).toMatchObject({ event: 'gap', data: { from: 1 } });
  expect((await fleet.client.incidentHistory(id)).map(({ note }) => note).join('')).toBe('abcdef');
});

test("a scope's stream has only its own incidents, and situations made of those", async () => {
  const admin = fleetAt(await startGuarded());
  const scoped = await Promise.all(
    [{ node: 'db*' }, { match: 'resource = "hdisk2"' }].map((scope) => admin.as({ can: ['read'], ...scope })),
  );
  const streams = await Promise.all(
    scoped.map(({ url, token }) => subscribe(`${url}/incidents`, `access_token=${token}`)),
  );
  await admin.write(pathFailed(31, 0, { node: 'web1', resource: 'hdisk9' }));
  await admin.incidents({ state: ALL });
  await admin.write(pathFailed(30, 0));
  for (const stream of streams) {
    await expect.poll(() => told(stream)).toEqual(['ready', 'incident opened open', 'situation opened open']);
    expect(stream.events[2].data.situation).toMatchObject({ hosts: 1, incidents: 1 });
    expect(JSON.stringify(stream.events)).not.toContain('web1');
  }
});

test('a read sees every write and clear before it, or says that it is behind', async () => {
  const fleet = await startFleet();
  const { tables } = fleet.logs.store;
  const { transaction } = tables;
  const lists = () =>
    Promise.all(
      ['/incidents', '/situations', '/hosts', '/silences'].map(async (path) => (await fleet.get(path)).body),
    );
  await fleet.write(diskError(5));
  const [{ id }] = await fleet.incidents();
  tables.transaction = () => Promise.reject(new Error('The disk is full.'));
  await fleet.client.clear({ all: true });
  expect((await lists()).map(({ behind }) => behind)).toEqual([1, 1, 1, 1]);
  expect(await fleet.client.incident(id)).toMatchObject({ behind: 1 });

  // Longer than reads used to wait.
  let release;
  const stalled = new Promise((resolve) => (release = resolve));
  tables.transaction = (work) => stalled.then(() => transaction(work));
  await fleet.write(core(1, 'java', { node: 'db2' }));
  const reading = lists();
  setTimeout(release, 2100);
  expect(await reading).toMatchObject([
    { incidents: [{ node: 'db2' }], behind: 0 },
    { total: 1 },
    { hosts: [{ node: 'db2' }] },
    { behind: 0 },
  ]);
});
