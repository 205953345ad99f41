import { expect, test } from 'vitest';
import { knownError } from '../../src/catalogue/catalogue.js';
import { many } from '../support/api.js';
import { openTestStore } from '../support/stores.js';
import { failure, minutesAgo, PAGERDUTY, skipAhead, startWithReceiver } from './support.js';

const path = (number, label = 'SC_DISK_ERR7') => ({
  node: 'db01',
  resource: 'hdisk3',
  label,
  type: label === 'SC_DISK_ERR7' ? 'PERM' : 'INFO',
  detail: `PATH ID\n           ${number}`,
});
const severities = (list) => list.map(({ severity }) => severity);

test('a second failed path is told again in every format, and only then to a webhook on crit', async () => {
  const { api, client, receiver, listed, until } = await startWithReceiver({ severity: 'err' });
  const others = [
    { format: 'slack' },
    { format: 'teams' },
    { format: 'alertmanager' },
    PAGERDUTY,
    { ...PAGERDUTY, severity: 'crit' },
  ];
  const bodies = [];
  for (const settings of others) {
    const { id } = await client.createWebhook({
      url: receiver.url,
      on: 'incidents',
      groupWait: '0s',
      ...settings,
    });
    bodies.push(() => receiver.calls.filter(({ headers }) => headers['webhook-id'].includes(id)));
  }
  const counts = () => bodies.map((calls) => calls().length);
  await api.write(path(0));
  await until({ incidents: { told: 1 } });
  await expect.poll(counts).toEqual([1, 1, 1, 1, 0]);
  const [{ id, meaning }] = listed('opened');
  expect(meaning).toBe(knownError(path(0)).meaning);
  for (const calls of bodies.slice(0, 4)) expect(calls()[0].text).toContain(meaning);

  await client.updateIncident(id, { state: 'acknowledged' });
  await api.write(path(1));
  await expect.poll(() => listed('escalated')).toMatchObject([{ id, severity: 'crit', state: 'open' }]);
  await expect.poll(counts).toEqual([2, 2, 2, 2, 1]);
  const [slack, teams, alertmanager, pagerduty, onlyCrit] = bodies.map((calls) => calls().at(-1));
  expect(slack.body.text).toMatch(/^Escalated\n\[crit\] db01 hdisk3/);
  expect(teams.text).toContain('Escalated');
  const isFiring = ({ endsAt }) => Date.parse(endsAt) > Date.now();
  expect(alertmanager.body.map((alert) => [alert.labels.severity, isFiring(alert)])).toEqual([
    ['crit', true],
    ['err', false],
  ]);
  for (const { body } of [pagerduty, onlyCrit])
    expect(body).toMatchObject({
      event_action: 'trigger',
      dedup_key: `errlogd/system/${id}`,
      payload: { severity: 'critical' },
    });

  await api.write([path(0, 'SC_DISK_PCM_ERR9'), path(1, 'SC_DISK_PCM_ERR9')]);
  await expect.poll(counts).toEqual([3, 3, 3, 3, 2]);
  expect(bodies[2]()[2].body.map((alert) => [alert.labels.severity, isFiring(alert)])).toEqual([
    ['crit', false],
  ]);
  expect(listed('opened')).toHaveLength(1);
});

test("severity is the incident's, wherever it stands in the filter, and the other fields are an entry's", async () => {
  const { api, client, hosts, until } = await startWithReceiver({
    match: '(severity >= crit or node = vip) and facility != test',
  });
  await client.addRule({ label: 'MILD', set: { severity: 'crit' } });
  await client.addRule({ label: 'LOUD', set: { severity: 'warning' } });
  const { lastSequence } = await api.write([
    failure('raised', { label: 'MILD', severity: 'info' }),
    failure('lowered', { label: 'LOUD', severity: 'crit' }),
    failure('tested', { severity: 'crit', facility: 'test' }),
    failure('plain'),
    failure('vip'),
  ]);
  await until({ position: lastSequence, incidents: { waiting: 0, told: 2 } });
  expect(hosts().opened).toEqual(['raised', 'vip']);
});

test('a kernel panic and a damaged file system reach a webhook on err, though AIX calls them TEMP and INFO', async () => {
  const { api, hosts } = await startWithReceiver({ severity: 'err' });
  await api.write([
    { node: 'a', label: 'KERNEL_PANIC', type: 'TEMP' },
    { node: 'b', label: 'J2_FSCK_REQUIRED', type: 'INFO' },
  ]);
  await expect.poll(() => hosts().opened).toEqual(['a', 'b']);
});

test('a change of rules pages nobody for old entries, but what it ends is told', async () => {
  const { api, client, hosts, listed, until } = await startWithReceiver({ severity: 'err' });
  await api.write([failure('mild', { severity: 'warning' }), failure('told'), failure('noise')]);
  await until({ position: 3, incidents: { told: 2 } });
  await client.addRule({ node: ['mild', 'told'], set: { severity: 'crit' } });
  await client.addRule({ node: 'noise', set: { incident: false } });
  await expect.poll(hosts).toEqual({ opened: ['told', 'noise'], resolved: ['noise'] });
  await api.write(failure('mild', { severity: 'warning' }));
  await expect.poll(() => hosts().opened).toEqual(['told', 'noise', 'mild']);
  expect(listed('escalated')).toEqual([]);
});

test('an escalation waits for a silence, and one before the first message is only an opening', async () => {
  const { api, client, listed, until } = await startWithReceiver({ groupWait: '1m' });
  await api.write(failure('a', { severity: 'warning' }));
  await until({ incidents: { waiting: 1 } });
  await api.write(failure('a'));
  await until({ position: 2 });
  skipAhead(60_000);
  await until({ incidents: { waiting: 0, told: 1 } });
  const silence = await client.addSilence({ node: 'a', for: '1h' });
  await api.write(failure('a', { severity: 'crit' }));
  await until({ position: 3, incidents: { waiting: 0 } });
  await client.removeSilence(silence.id);
  await until({ incidents: { waiting: 1 } });
  skipAhead(60_000);
  await until({ incidents: { waiting: 0 } });
  expect([severities(listed('opened')), severities(listed('escalated'))]).toEqual([['err'], ['crit']]);
});

test('an entry that an older release passed over as too mild does not page after the upgrade', async () => {
  const alerts = await startWithReceiver({ label: 'NONE' });
  const { api, receiver, hosts } = alerts;
  const panic = (node) => ({ node, label: 'KERNEL_PANIC', severity: 'warning', timestamp: minutesAgo(5) });
  await api.write([panic('before'), failure('unread')]);
  const filter = { op: 'ge', field: 'severity', value: 'err' };
  const stored = { id: 'old', url: receiver.url, log: 'system', on: 'incidents', format: 'json', filter };
  const rest = {
    secret: `whsec_${'A'.repeat(32)}`,
    quietMs: 0,
    groupWaitMs: 0,
    after: 0,
    createdAt: new Date(),
  };
  await api.logs.store.records.put('webhook/old', JSON.stringify({ ...stored, ...rest }));
  await expect.poll(() => hosts().opened).toEqual(['unread']);
  await api.write(panic('after'));
  await expect.poll(() => hosts().opened).toEqual(['unread', 'after']);
});

test('a webhook that is further behind than changes are kept still tells what got worse or ended', async () => {
  const alerts = await startWithReceiver({ node: ['worse', 'ended'] });
  const { receiver, listed, hosts, until } = alerts;
  await alerts.start({ limits: { changes: 2 } });
  await alerts.api.write([failure('worse'), failure('ended')]);
  await until({ position: 2, incidents: { waiting: 0, told: 2 } });
  const earlier = await alerts.api.logs.store.records.list('webhook');
  await alerts.api.write(failure('worse', { severity: 'crit' }));
  await alerts.resolve('ended');
  await alerts.api.write(many(10, (index) => failure(`other${index}`)));
  await until({ position: 13, incidents: { waiting: 0, told: 1 } });
  await alerts.api.stop();
  const store = await openTestStore(alerts.api.location);
  await store.commit(earlier.map((record) => ({ do: 'record', ...record })));
  await store.close();
  receiver.calls.length = 0;
  await alerts.start();
  await expect.poll(hosts).toEqual({ opened: [], resolved: ['ended'] });
  expect(listed('escalated')).toMatchObject([{ node: 'worse', severity: 'crit' }]);
});
