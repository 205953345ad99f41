import { expect, test } from 'vitest';
import { many, range } from '../support/api.js';
import { startMailbox } from '../support/mailbox.js';
import {
  BAD_BLOCK,
  failure,
  keysWith,
  openKeys,
  PAGERDUTY,
  SENTENCE,
  skipAhead,
  startAlerts,
  startWithReceiver,
} from './support.js';

test('an incident is told once, and resolved once, and old, mild and unwanted entries tell nothing', async () => {
  const { api, receiver, listed, hosts, until, resolve } = await startWithReceiver({ 'node!': 'test01' });
  const old = failure('db02', { timestamp: new Date(Date.now() - 25 * 3_600_000) });
  await api.write([old, failure('db03', { severity: 'notice' }), failure('test01'), BAD_BLOCK, BAD_BLOCK]);
  await until({ lag: 0, incidents: { waiting: 0, told: 1 } });
  const [{ id }] = listed('opened');
  const link = `https://errlogd.example.com/?incident=${id}`;
  const actions = BAD_BLOCK.causes[0].actions;
  expect(receiver.calls.map(({ body }) => body)).toMatchObject([
    {
      type: 'incidents',
      log: 'system',
      data: { opened: [{ summary: SENTENCE, count: 2, actions, link }], resolved: [] },
    },
  ]);

  await api.write([BAD_BLOCK, failure('db02')]);
  await resolve('db01');
  await expect.poll(hosts).toEqual({ opened: ['db01', 'db02'], resolved: ['db01'] });
  expect(listed('resolved')).toMatchObject([{ id, state: 'resolved', resolution: 'person', count: 3 }]);
  await api.send('DELETE', '/entries?all=true');
  await expect.poll(hosts).toEqual({ opened: ['db01', 'db02'], resolved: ['db01', 'db02'] });
});

test('400 incidents that trickle in on 50 hosts over a minute are all named in at most 3 mails', async () => {
  const { mails, options } = await startMailbox();
  const { api, status, until } = await startAlerts(options, {
    url: 'mailto:ops@example.com',
    on: 'incidents',
  });
  const noticed = async () => Object.values((await status()).incidents ?? {}).reduce((a, b) => a + b, 0);
  for (const [step, gap] of [0, 30_000, 15_000, 15_000].entries()) {
    skipAhead(gap);
    await api.write(
      many(100, (index) => failure(`host${index % 50}`, { resource: `hdisk${step * 100 + index}` })),
    );
    await expect.poll(noticed).toBe(step * 100 + 100);
  }
  skipAhead(30_000);
  await until({ incidents: { waiting: 0, told: 400 } });
  expect(mails.length).toBeLessThanOrEqual(3);
  expect(mails[0].subject).toMatch(/^\d00 incidents opened on 50 hosts: \[err\] host0 hdisk0 FCS_ERR/);
  for (const part of ['text', 'html']) {
    const named = mails.flatMap((mail) =>
      [...mail[part].matchAll(/ hdisk(\d+) /g)].map(([, number]) => Number(number)),
    );
    expect(named.sort((a, b) => a - b)).toEqual(range(0, 399));
  }
});

test('the mail for one incident says host, resource and what failed, and what to do', async () => {
  const { mails, options } = await startMailbox();
  const alerts = await startAlerts(options, {
    url: 'mailto:ops@example.com',
    on: 'incidents',
    groupWait: '0s',
  });
  await alerts.api.write(BAD_BLOCK);
  await alerts.until({ incidents: { told: 1 } });
  const id = await alerts.resolve('db01');
  const subject = `[err] db01 hdisk3 SC_DISK_ERR2: ${SENTENCE}`;
  await expect.poll(() => mails.map((mail) => mail.subject)).toEqual([subject, `Resolved: ${subject}`]);
  for (const part of [mails[0].text, mails[0].html])
    for (const words of [SENTENCE, 'DISK OPERATION ERROR', 'RUN DIAGNOSTICS', `/logs/?incident=${id}`])
      expect(part).toContain(words);
});

test('what is waiting, refused or told survives restarts, and goes with its webhook', async () => {
  const alerts = await startWithReceiver({ groupWait: '1h' });
  const { receiver, hosts, until } = alerts;
  await alerts.api.write([failure('a'), failure('b')]);
  await until({ incidents: { waiting: 2 } });
  await alerts.resolve('b');
  receiver.status = 500;
  await alerts.start();
  skipAhead(3_600_000);
  await until({ failures: 1 });
  await alerts.api.stop();
  receiver.status = 200;
  await alerts.start();
  await until({ incidents: { waiting: 0, told: 1 } });
  expect(hosts()).toEqual({ opened: ['a', 'b'], resolved: ['b'] });
  expect(new Set(receiver.calls.map(({ headers }) => headers['webhook-id'])).size).toBe(1);

  await alerts.start();
  await alerts.api.write([failure('a'), failure('c')]);
  await until({ lag: 0, incidents: { waiting: 1, told: 1 } });
  expect((await alerts.api.get('/metrics')).text).toContain(`waiting_incidents{webhook="${alerts.id}"} 1`);
  await alerts.client.deleteWebhook(alerts.id);
  expect(await alerts.api.logs.store.records.list('webhook')).toEqual([]);
});

test('a silence tells nobody, and what is still open at its end is told then', async () => {
  const { api, hosts, until, resolve } = await startWithReceiver();
  const { body: silence } = await api.send('POST', '/silences', { 'node~': 'db*', for: '1h' });
  await api.write([failure('db01'), failure('db02'), failure('web01')]);
  await until({ incidents: { held: 2, told: 1 } });
  await resolve('db01');
  await api.send('DELETE', `/silences/${silence.id}`);
  await until({ incidents: { waiting: 0, held: 0, told: 2 } });
  expect(hosts()).toEqual({ opened: ['web01', 'db02'], resolved: [] });
});

test('a webhook on entries passes over what was silenced, also when it reads it afterwards', async () => {
  const { api, client, receiver } = await startWithReceiver({ label: 'NONE' });
  const { body: silence } = await api.send('POST', '/silences', { node: 'db01', for: '1h' });
  await api.write([failure('db01'), failure('web01')]);
  await api.send('DELETE', `/silences/${silence.id}`);
  await api.write(failure('db01'));
  await client.createWebhook({ url: receiver.url, after: 0 });
  await expect.poll(() => receiver.calls.map(({ body }) => body.data.sequence)).toEqual([2, 3]);
});

test('an incident that a late recovery splits is followed into its open part', async () => {
  const { api, client, listed, until } = await startWithReceiver();
  const at = (minutes, label) => ({
    node: 'a',
    label,
    severity: 'err',
    timestamp: new Date(Date.now() - minutes * 60_000),
  });
  await api.write([at(30, 'HOST_SILENT'), at(10, 'HOST_SILENT')]);
  await until({ incidents: { told: 1 } });
  await api.write({ ...at(20, 'HOST_BACK'), severity: 'info' });
  const { incidents } = await client.incidents();
  const stillOpen = () =>
    listed('opened').filter(({ id }) => !listed('resolved').some((ended) => ended.id === id));
  expect(incidents).toMatchObject([{ count: 1 }]);
  await expect.poll(stillOpen).toMatchObject([{ id: incidents[0].id }]);
});

test('a group that is too large for the receiver goes in parts, and none is lost', async () => {
  const { api, receiver, hosts, until } = await startWithReceiver();
  receiver.mostBytes = 3000;
  await api.write(many(30, (index) => failure(`host${index}`)));
  await until({ incidents: { told: 30 }, skipped: 0 });
  expect(hosts().opened).toEqual(range(0, 29).map((index) => `host${index}`));
});

test('PagerDuty has everything resolved that was triggered, also when the log is dropped', async () => {
  const { api, client, receiver } = await startWithReceiver();
  await client.createLog('apps');
  await client.createWebhook({
    url: receiver.url,
    log: 'apps',
    ...PAGERDUTY,
    groupWait: '0s',
  });
  const keys = (action) => keysWith(receiver, action);
  await api.write([failure('a'), failure('b')], 'log=apps');
  await expect.poll(() => new Set(keys('trigger')).size).toBe(2);
  await client.dropLog('apps');
  await expect.poll(() => keys('resolve')).toEqual(keys('trigger'));
});

test('while the receiver is down or gone, all that is not delivered counts as waiting, endings too', async () => {
  const { api, client, id, receiver, hosts, until, resolve } = await startWithReceiver();
  await api.write(failure('told'));
  await until({ incidents: { told: 1 } });
  receiver.status = 500;
  await api.write(failure('a'));
  await until({ failures: 1 });
  receiver.status = 410;
  await api.write(['b', 'c'].map((node) => failure(node)));
  await until({ disabled: expect.anything(), incidents: { waiting: 3 } });
  await resolve('told');
  await resolve('a');
  await api.write(failure('d'));
  await until({ incidents: { waiting: 5 } });
  receiver.status = 200;
  await client.enableWebhook(id);
  await until({ incidents: { waiting: 0, told: 3 } });
  expect(hosts()).toEqual({ opened: ['told', 'a', 'b', 'c', 'd'], resolved: ['told', 'a'] });
  expect(receiver.accepted()).toHaveLength(3);
});

test('an incident that is reopened is told again, also while its ending is being retried', async () => {
  const { api, client, receiver, until, resolve } = await startWithReceiver(PAGERDUTY);
  await api.write(failure('a'));
  await until({ incidents: { told: 1 } });
  const id = await resolve('a');
  await until({ incidents: { told: 0 } });
  await client.updateIncident(id, { state: 'open' });
  await until({ incidents: { told: 1 } });
  receiver.status = 500;
  await resolve('a');
  await until({ failures: 1 });
  await client.updateIncident(id, { state: 'open' });
  receiver.status = 202;
  await expect
    .poll(() => receiver.accepted().map(({ body }) => body.event_action))
    .toEqual(['trigger', 'resolve', 'trigger', 'resolve', 'trigger']);
});

test('a trigger that may have arrived is resolved, though it was silenced before the next attempt', async () => {
  const alerts = await startWithReceiver(PAGERDUTY);
  const { receiver, until } = alerts;
  receiver.status = 504;
  await alerts.api.write(failure('a'));
  await until({ failures: 1 });
  await alerts.client.addSilence({ node: 'a', for: '1h' });
  await alerts.start();
  await until({ incidents: { held: 1 } });
  receiver.status = 202;
  await alerts.resolve('a');
  await expect.poll(() => keysWith(receiver, 'resolve')).toEqual([receiver.calls[0].body.dedup_key]);
  expect(openKeys(receiver)).toEqual([]);
});

test('when the store has lost progress that an instance remembers, delivery goes on from the store', async () => {
  const { api, id, hosts, until } = await startWithReceiver();
  const { records } = api.logs.store;
  await api.write(failure('a'));
  await until({ position: 1, incidents: { waiting: 0, told: 1 } });
  const earlier = await records.list('webhook');
  await api.write(failure('b'));
  await until({ position: 2, incidents: { waiting: 0, told: 2 } });
  await api.logs.store.commit(
    (await records.list(`webhook-`)).map(({ key }) => ({
      do: 'record',
      key,
      value: earlier.find((one) => one.key === key)?.value,
    })),
  );
  await api.write(failure('c'));
  await until({ position: 3, incidents: { waiting: 0, told: 3 } });
  expect(hosts().opened).toEqual(['a', 'b', 'b', 'c']);
  expect(await records.list(`webhook-incident/${id}/`)).toHaveLength(3);
});
