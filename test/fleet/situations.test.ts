import fc from 'fast-check';
import { expect, test } from 'vitest';
import { severityBefore } from '../../src/entry/severity.js';
import { startGuarded } from '../support/access.js';
import { range } from '../support/api.js';
import { secondWeek } from '../support/second-week.js';
import {
  ALL,
  core,
  DAY,
  diskError,
  fleetAt,
  linkError,
  pathFailed,
  pathRecovered,
  reboot,
  startFleet,
  volumeError,
} from './support.js';

const HOSTS = range(1, 24).map((number) => `db${number}`);

/** One host's share of an outage of one fabric, which has come back if `back`. */
const outage = (node, minutes, path, back) => {
  const on = { node, machineId: `00F${node.length}` };
  const disks = ['hdisk0', 'hdisk1'].map((resource) => ({ ...on, resource }));
  return [
    linkError(minutes, { ...on, resource: `fscsi${path}` }),
    ...disks.map((disk) => pathFailed(minutes - 0.5, path, disk)),
    ...disks.flatMap((disk) => (back(disk) ? pathRecovered(minutes - 25, path, disk) : [])),
  ];
};

test('an outage, with a medium error and a core dump in the same minutes, is three situations in any order', async () => {
  const fleet = await startFleet();
  const isBack = ({ node, resource }) => node !== 'db7' || resource !== 'hdisk1';
  const reports = HOSTS.map((node) => [
    ...outage(node, 600, 0, () => true),
    ...outage(node, 120, 1, isBack),
    ...(node === 'db3' ? [diskError(119, { node }), volumeError(118, { node })] : []),
    ...(node === 'db4' ? [core(119, 'java', { node })] : []),
  ]);
  for (const [index, order] of fc.sample(fc.shuffledSubarray(reports, { minLength: 24 }), 2).entries()) {
    const log = `order${index}`;
    await fleet.client.createLog(log);
    for (const [place, entries] of order.entries()) {
      await fleet.write(entries, `log=${log}`);
      if (place % 8 === 0) await fleet.situations({ log });
    }
    expect(await fleet.situations({ log, state: ALL })).toMatchObject([
      {
        state: 'open',
        severity: 'crit',
        incidents: 2,
        because: 'disk errors on db3, within 1 s, and the volume errors of that time',
      },
      { state: 'open', severity: 'err', incidents: 1, title: expect.stringMatching(/^db4: java /) },
      {
        ...{ state: 'open', severity: 'err', hosts: 24, incidents: 72, unresolved: 1 },
        title: '1 of 48 paths has not come back: db7 hdisk1',
        because: expect.stringMatching(/^fscsi1 on 24 hosts of 2 frames, within 3\d s$/),
      },
      {
        state: 'resolved',
        title: '48 paths failed on 24 hosts, and all came back',
        because: expect.stringMatching(/^fscsi0 /),
      },
    ]);
  }
});

test('a late report merges two situations under the older id, and clearing it splits them again', async () => {
  const fleet = await startFleet();
  await fleet.write(pathFailed(30, 0, { node: 'a' }));
  const [{ id: older }] = await fleet.situations();
  await fleet.write(pathFailed(22, 0, { node: 'c' }));
  const [{ id: newer }] = await fleet.situations({ node: 'c' });
  await fleet.client.updateSituation(newer, { note: 'Switch 2?' });
  await fleet.write(pathFailed(26, 0, { node: 'b' }));
  expect(await fleet.situations()).toMatchObject([{ id: older, hosts: 3, note: 'Switch 2?' }]);
  expect((await fleet.client.situation(newer)).id).toBe(older);
  expect(await fleet.incidents({ situation: newer })).toHaveLength(3);
  expect(await fleet.sequences(`situation=${newer}`)).toEqual([1, 2, 3]);
  expect(await fleet.client.situationHistory(older)).toContainEqual(
    expect.objectContaining({ action: 'noted', note: 'Switch 2?' }),
  );

  await fleet.client.clear({ node: 'b' });
  expect((await fleet.situations()).map(({ hosts }) => hosts)).toEqual([1, 1]);
  await fleet.client.clear({ all: true });
  for (const id of [older, newer, 'x']) expect((await fleet.get(`/situations/${id}`)).status).toBe(404);
});

test('a restart on the frame is named as the cause, however late it is reported, and no other is', async () => {
  const fleet = await startFleet();
  await fleet.write(['db1', 'db2'].map((node) => pathFailed(60, 0, { node })));
  await fleet.write([reboot(60, { node: 'elsewhere', machineId: '00F2' }), reboot(200, { node: 'earlier' })]);
  expect((await fleet.situations())[0].cause).toBeUndefined();
  await fleet.write(reboot(55, { node: 'vios1' }));
  expect(await fleet.situations()).toMatchObject([
    {
      cause: 'vios1',
      title: expect.stringMatching(/^After vios1 restarted: 2 paths/),
      because: expect.stringContaining('vios1'),
    },
  ]);
  await fleet.client.clear({ node: 'vios1' });
  expect((await fleet.situations())[0].cause).toBeUndefined();
});

test('the same error on several hosts is one situation, unless it is days apart, or the hardware of two frames', async () => {
  const fleet = await startFleet();
  const adapter = (node, machineId) => ({
    node,
    machineId,
    label: 'ADAPTER_ERR',
    resource: 'sissas0',
    class: 'H',
    type: 'PERM',
  });
  await fleet.write([
    ...[core(3 * DAY, 'agent'), core(2 * DAY + 60, 'agent'), core(2 * DAY - 600, 'agent', { node: 'db2' })],
    core(5, 'agent', { node: 'db3' }),
    ...[adapter('vios1', '00F1'), adapter('vios2', '00F1'), adapter('vios3', '00F2')],
  ]);
  const nodesOf = async ({ id }) =>
    (await fleet.incidents({ situation: id }))
      .map(({ node }) => node)
      .sort()
      .join();
  expect((await Promise.all((await fleet.situations()).map(nodesOf))).sort()).toEqual([
    'db1,db2',
    'db3',
    'vios1,vios2',
    'vios3',
  ]);
});

test('unhandled situations come first, and a scope sees and changes only its own part', async () => {
  const admin = fleetAt(await startGuarded());
  await admin.write([
    diskError(500),
    ...['web1', 'db1', 'db2'].map((node) => pathFailed(30, 0, { node })),
    pathRecovered(20, 0, { node: 'db2' }),
    reboot(29, { node: 'vios1' }),
  ]);
  const [disk, paths] = await admin.situations();
  await admin.client.updateSituation(disk.id, { state: 'acknowledged' });
  await admin.client.updateSituation(paths.id, { note: 'web1 is secret' });
  const first = await admin.client.situations({ limit: 1 });
  expect([first, await admin.client.situations({ limit: 1, cursor: first.next })]).toMatchObject([
    { situations: [{ id: paths.id }], hasMore: true, total: 2 },
    { situations: [{ id: disk.id, state: 'acknowledged' }], hasMore: false },
  ]);
  expect(await admin.client.situationTimeline(paths.id)).toMatchObject([
    { unresolved: 1 },
    { unresolved: 1 },
    { node: 'db2', unresolved: 0, resolvedAt: expect.any(String) },
  ]);

  const db = fleetAt(await admin.as({ can: ['read', 'acknowledge'], node: 'db*' }));
  expect(await db.client.situation(paths.id)).toMatchObject({
    hosts: 2,
    incidents: 2,
    title: '1 of 2 paths has not come back: db1 hdisk2',
  });
  for (const path of ['', `/${paths.id}/history`, `/${paths.id}/timeline`])
    expect((await db.get(`/situations${path}`)).text.replaceAll('web1 is secret', '')).not.toMatch(
      /web1|vios1/,
    );
  await db.client.updateSituation(paths.id, { state: 'resolved' });
  expect((await db.situations({ state: 'resolved' })).map(({ id }) => id)).toEqual([paths.id]);
  expect(await admin.client.situation(paths.id)).toMatchObject({ state: 'open', unresolved: 1 });
  const other = await admin.as({ can: ['read'], node: 'mq*' });
  expect([
    (await other.get('/situations')).body.total,
    (await other.get(`/situations/${paths.id}`)).status,
  ]).toEqual([0, 404]);
});

test("a frame is the latest Machine Id by the host's time, and frames and tags filter as hosts do", async () => {
  const fleet = await startFleet();
  await fleet.write([core(10, 'java', { machineId: '00F2' }), core(50, 'java', { node: 'db2' })]);
  await fleet.write([diskError(90), diskError(5, { machineId: undefined })]);
  await fleet.client.tagHost('db2', { env: 'prod' });
  const nodesIn = async (path, list) => (await fleet.get(path)).body[list].map(({ node }) => node);
  expect(await nodesIn('/hosts?machineId=00F2', 'hosts')).toEqual(['db1']);
  expect(await nodesIn('/incidents?machineId=00F2', 'incidents')).toEqual(['db1', 'db1']);
  for (const list of ['hosts', 'incidents', 'entries'])
    expect(await nodesIn(`/${list}?tag.env=prod`, list)).toEqual(['db2']);
  expect((await fleet.get('/stats?tag.env!=prod')).body.total).toBe(3);
  expect(await fleet.situations({ 'tag.env': 'prod' })).toMatchObject([{ hosts: 2 }]);

  await fleet.client.addSilence({ machineId: '00F2', for: '1h' });
  expect((await fleet.situations()).map(({ silenced }) => silenced)).toEqual([false, true]);
  await fleet.client.addSilence({ 'tag.env': 'prod', for: '1h' });
  expect(await fleet.incidents({ silenced: false })).toEqual([]);
  await fleet.client.tagHost('db2', { env: null });
  expect(await nodesIn('/incidents?silenced=false', 'incidents')).toEqual(['db2']);
  for (const [method, path, body, words] of [
    ['PATCH', '/hosts/db2', { tags: { 'two words': 'x' } }, /not a tag's name/],
    ['GET', '/stats?by=tag.env', undefined, /count by node/],
    ['POST', '/tokens', { name: 'a', can: ['admin'], match: 'tag.env = "prod"' }, /cannot test tags/],
  ])
    expect((await fleet.send(method, path, body)).body.detail).toMatch(words);
});

test('in the second week, each fault is one situation of its own, and each kind of noise at most one open line', async () => {
  const fleet = await startFleet();
  const { listings, causes, causeOf } = secondWeek(Date.now());
  for (const { node, text } of listings) await fleet.write(text, `node=${node}&tz=UTC`);
  const [incidents, situations] = [
    await fleet.incidents({ state: ALL }),
    await fleet.situations({ state: ALL, limit: 1000 }),
  ];
  const causeNamed = ({ node, identifier, resource, first }) =>
    causeOf({ node, identifier, resource, timestamp: first })?.name;
  const causesIn = ({ id }) => [
    ...new Set(incidents.filter(({ situation }) => situation === id).map(causeNamed)),
  ];
  expect(situations.map(causesIn).filter((names) => names.length !== 1 || !names[0])).toEqual([]);
  for (const { name, kind, open, probableCause } of causes) {
    const own = situations.filter((situation) => causesIn(situation)[0] === name);
    const left = own.filter(({ state }) => state !== 'resolved');
    expect(
      left.map(({ severity }) => severityBefore(severity, open)),
      name,
    ).toEqual(open ? [true] : []);
    if (kind === 'fault')
      expect(
        own.map(({ cause }) => cause),
        name,
      ).toEqual([probableCause]);
  }
});
