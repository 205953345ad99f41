import { expect, test } from 'vitest';
import { knownError } from '../../src/catalogue/catalogue.js';
import { requestRebuild } from '../../src/fleet/projection/rebuild.js';
import { seeded } from '../explain/records.js';
import { many, range } from '../support/api.js';
import { startMailbox } from '../support/mailbox.js';
import { openTestStore } from '../support/stores.js';
import {
  failure,
  keysWith,
  minutesAgo,
  openKeys,
  PAGERDUTY,
  skipAhead,
  startAlerts,
  startWithReceiver,
} from './support.js';

const down = (node, minutes, more = {}) => ({
  node,
  resource: 'hdisk1',
  label: 'SC_DISK_ERR7',
  type: 'PERM',
  detail: 'PATH ID\n           1',
  timestamp: minutesAgo(minutes),
  ...more,
});
const up = (node, minutes, more = {}) =>
  down(node, minutes, { label: 'SC_DISK_PCM_ERR9', type: 'INFO', ...more });
const outage = (count, minutes) => many(count, (index) => down(`host${index}`, minutes));
const start = (settings = {}) => startWithReceiver({ on: 'situations', ...settings });
const keyOf = ({ id }) => `errlogd/system/situation/${id}`;
const unresolvedKeys = async (client) =>
  (await client.situations({ limit: 1000 })).situations.map(keyOf).sort();

test('one situation is one page in every format: growing is no news, a worse severity is', async () => {
  const { api, client, receiver, listed, until } = await start();
  const calls = [];
  for (const settings of [PAGERDUTY, { format: 'alertmanager' }, { format: 'slack' }, { format: 'teams' }]) {
    const { id } = await client.createWebhook({
      url: receiver.url,
      on: 'situations',
      groupWait: '0s',
      ...settings,
    });
    calls.push(() => receiver.calls.filter(({ headers }) => headers['webhook-id'].includes(id)));
  }
  const counts = () => calls.map((of) => of().length);
  await api.write(outage(12, 30));
  await until({ incidents: { told: 1 } });
  await expect.poll(counts).toEqual([1, 1, 1, 1]);
  const [situation] = (await client.situations()).situations;
  const link = `https://errlogd.example.com/?situation=${situation.id}`;
  expect(receiver.calls.find(({ body }) => body.data).body).toMatchObject({
    type: 'situations',
    data: {
      opened: [{ ...situation, link, left: expect.toSatisfy(({ length }) => length === 10) }],
      escalated: [],
      resolved: [],
    },
  });
  for (const of of calls)
    for (const words of [situation.title, situation.because, link]) expect(of()[0].text).toContain(words);

  const { lastSequence } = await api.write(outage(24, 30).slice(12));
  await until({ position: lastSequence, incidents: { waiting: 0 } });
  await api.write(down('host0', 29, { detail: 'PATH ID\n           0' }));
  await expect
    .poll(() => listed('escalated'))
    .toMatchObject([{ id: situation.id, severity: 'crit', hosts: 24 }]);
  await expect.poll(counts).toEqual([2, 2, 2, 2]);
  await api.write([
    ...range(0, 23).map((index) => up(`host${index}`, 5)),
    up('host0', 5, { detail: 'PATH ID\n           0' }),
  ]);
  await expect.poll(() => listed('resolved')).toMatchObject([{ id: situation.id, state: 'resolved' }]);
  await expect.poll(counts).toEqual([3, 3, 3, 3]);

  const [pagerduty, alertmanager] = calls.map((of) => of().map(({ body }) => body));
  expect(pagerduty.map((event) => [event.dedup_key, event.event_action, event.payload?.severity])).toEqual([
    [keyOf(situation), 'trigger', 'error'],
    [keyOf(situation), 'trigger', 'critical'],
    [keyOf(situation), 'resolve', undefined],
  ]);
  const labels = { alertname: 'ErrlogdSituation', severity: 'err', log: 'system', situation: situation.id };
  expect(alertmanager.flat().map((alert) => alert.labels)).toEqual([labels, labels, labels]);
  expect(alertmanager[1][0].annotations.severity).toBe('crit');
  expect(Date.parse(alertmanager[2][0].endsAt)).toBeLessThanOrEqual(Date.now());
  expect(listed('opened')).toHaveLength(1);
});

test.each(['first', 'last'])(
  'an outage, a medium error and a core dump are three pages, when those two report %s',
  async (when) => {
    const { api, client, receiver, until } = await start(PAGERDUTY);
    const apart = [
      { node: 'host3', resource: 'hdisk9', label: 'SC_DISK_ERR2', type: 'PERM', timestamp: minutesAgo(29) },
      { node: 'host4', resource: 'SYSPROC', label: 'CORE_DUMP', type: 'PERM', timestamp: minutesAgo(29) },
    ];
    const reports = [outage(24, 30).slice(0, 1), outage(24, 30).slice(1)];
    for (const entries of when === 'first' ? [apart, ...reports] : [...reports, apart])
      await until({ position: (await api.write(entries)).lastSequence, incidents: { waiting: 0 } });
    expect(keysWith(receiver, 'trigger').sort()).toEqual(await unresolvedKeys(client));
    expect(receiver.calls).toHaveLength(3);
  },
);

test("a mail's subject is the title, and its body says why, what is left and what to check first", async () => {
  const { mails, options } = await startMailbox();
  const { api, client, until } = await startAlerts(options, {
    url: 'mailto:ops@example.com',
    on: 'situations',
    groupWait: '0s',
  });
  await api.write([
    ...outage(24, 30),
    ...range(1, 23).map((index) => up(`host${index}`, 5)),
    failure('web01', { severity: 'warning' }),
  ]);
  await until({ incidents: { told: 2 } });
  const { situations } = await client.situations();
  expect(mails.map(({ subject }) => subject)).toEqual(situations.map(({ title }) => title));
  const check = `Check first: host0 hdisk1 SC_DISK_ERR7. ${knownError({ label: 'SC_DISK_ERR7' }).meaning}`;
  for (const part of [mails[0].text, mails[0].html])
    for (const words of [
      `Why: ${situations[0].because}`,
      'What is left: 1 of 24 incidents',
      '- [err] host0 hdisk1',
      check,
    ])
      expect(part).toContain(words);

  await api.write(many(30, (index) => failure('web02', { label: `ERROR_${index}` })));
  await until({ incidents: { told: 32 } });
  expect(mails).toHaveLength(2 + 11);
  expect(mails.at(-1).subject).toMatch(/^20 situations opened: /);
});

test('when two that were told merge, one page ends, and when they split again, each has a page', async () => {
  const { api, client, receiver, until } = await start(PAGERDUTY);
  await api.write([down('a', 40), down('b', 32)]);
  await until({ incidents: { told: 2 } });
  await api.write(down('between', 36));
  await until({ incidents: { waiting: 0, told: 1 } });
  expect(openKeys(receiver)).toEqual(await unresolvedKeys(client));
  expect(keysWith(receiver, 'trigger')).toHaveLength(2);
  await api.send('DELETE', '/entries?node=between');
  await until({ incidents: { waiting: 0, told: 2 } });
  expect(openKeys(receiver)).toEqual(await unresolvedKeys(client));
});

test('parts that merge within groupWait are told as one', async () => {
  const { api, listed, until } = await start({ groupWait: '1m' });
  await api.write([down('a', 40), down('b', 32)]);
  await until({ incidents: { waiting: 2 } });
  await api.write(down('between', 36));
  await until({ incidents: { waiting: 1 } });
  skipAhead(60_000);
  await until({ incidents: { waiting: 0, told: 1 } });
  expect([listed('opened'), listed('resolved')]).toMatchObject([[{ hosts: 3 }], []]);
});

test('a page stays open for the situation that a change of rules merged it into, and ends with that', async () => {
  const { api, client, receiver, until } = await start({ ...PAGERDUTY, severity: 'err' });
  await api.write(failure('a', { label: 'MILD', severity: 'warning', timestamp: minutesAgo(11) }));
  await until({ position: 1 });
  await api.write(failure('a', { timestamp: minutesAgo(10) }));
  await until({ incidents: { told: 1 } });
  await client.addRule({ node: 'a', set: { family: 'cluster' } });
  await expect.poll(() => unresolvedKeys(client)).toHaveLength(1);
  await api.write(failure('b', { label: 'OTHER' }));
  await until({ position: 3, incidents: { waiting: 0, told: 2 } });
  expect(receiver.calls.map(({ body }) => body.event_action)).toEqual(['trigger', 'trigger']);
  await client.updateIncidents({ node: ['a', 'b'] }, { state: 'resolved' });
  await expect.poll(() => openKeys(receiver)).toEqual([]);
});

test.each([
  ['frame', { machineId: '00F6A1B24C00' }],
  ['tag', { 'tag.frame': 'east' }],
])('when a silence on a %s ends, only what has not come back is told', async (_name, filter) => {
  const { api, client, listed, until } = await start();
  const machineId = '00F6A1B24C00';
  const nodes = ['a', 'b', 'c'];
  await api.write(nodes.map((node) => ({ node, machineId, label: 'HELLO', timestamp: minutesAgo(60) })));
  for (const node of nodes) await client.tagHost(node, { frame: 'east' });
  const silence = await client.addSilence({ ...filter, for: '1h' });
  await api.write([...nodes.map((node) => down(node, 10, { machineId })), failure('a', { machineId })]);
  await until({ incidents: { held: 2 } });
  await api.write([up('a', 2, { machineId }), up('b', 2, { machineId })]);
  await client.updateIncidents({ label: 'FCS_ERR' }, { state: 'resolved' });
  await client.removeSilence(silence.id);
  await until({ incidents: { waiting: 0, held: 0, told: 1 } });
  expect([listed('opened'), listed('resolved')]).toMatchObject([
    [{ unresolved: 1, left: [{ node: 'c' }] }],
    [],
  ]);
});

test('a filter on a tag tells the situations that touch such a host, also one that is split off', async () => {
  const { api, client, listed, until } = await start({ 'tag.env': 'prod' });
  await api.write({ node: 'prod01', label: 'HELLO' });
  await client.tagHost('prod01', { env: 'prod' });
  await api.write([
    down('test01', 40),
    down('between', 36),
    down('test02', 32),
    down('prod01', 32),
    failure('test03'),
  ]);
  await until({ position: 6, incidents: { waiting: 0, told: 1 } });
  await api.send('DELETE', '/entries?node=between');
  await expect.poll(() => listed('opened').map(({ hosts }) => hosts)).toEqual([4, 2]);
});

test('after any mix of failures, recoveries, clears and resolutions, the open pages are the unresolved situations', async () => {
  const { api, client, receiver } = await start(PAGERDUTY);
  const below = seeded(25);
  for (let round = 0; round < 8; round++) {
    for (let step = 0; step < 6; step++) {
      const [node, minutes, kind] = [`host${below(8)}`, 1 + below(50), below(10)];
      const more = { resource: `hdisk${below(2)}` };
      if (kind < 6) await api.write(down(node, minutes, more));
      else if (kind < 8) await api.write(up(node, minutes, more));
      else if (kind < 9) await api.send('DELETE', `/entries?node=${node}&resource=${more.resource}`);
      else await client.updateIncidents({ node }, { state: 'resolved' });
    }
    await expect
      .poll(() => openKeys(receiver), { message: `round ${round}` })
      .toEqual(await unresolvedKeys(client));
  }
  expect(keysWith(receiver, 'resolve').length).toBeGreaterThan(0);
});

test('a repair, which may number situations anew, pages nobody, ends no page early and forgets nothing that is held', async () => {
  const alerts = await start(PAGERDUTY);
  const { receiver, until } = alerts;
  const silence = await alerts.client.addSilence({ node: 'quiet', for: '1h' });
  await alerts.api.write([down('a', 30), down('b', 30), failure('quiet', { label: 'HELD' })]);
  await until({ incidents: { held: 1, told: 1 } });
  await alerts.api.stop();
  const store = await openTestStore(alerts.api.location);
  await requestRebuild(store);
  await store.close();
  await alerts.start();
  await alerts.api.write(failure('c'));
  await until({ position: 4, incidents: { waiting: 0, held: 1, told: 2 } });
  expect(receiver.calls.map(({ body }) => body.event_action)).toEqual(['trigger', 'trigger']);
  await alerts.client.removeSilence(silence.id);
  await until({ incidents: { held: 0, told: 3 } });
  await alerts.api.write([up('a', 5), up('b', 5)]);
  await expect.poll(() => keysWith(receiver, 'resolve')).toEqual([receiver.calls[0].body.dedup_key]);
});

test('a test of a webhook on situations opens and ends a sample', async () => {
  const { client, id, receiver } = await start(PAGERDUTY);
  expect(await client.testWebhook(id)).toMatchObject({ delivered: true });
  expect(receiver.calls[0].body.payload.summary).toContain('ERRLOGD_TEST');
  expect([receiver.calls.length, openKeys(receiver)]).toEqual([2, []]);
});
