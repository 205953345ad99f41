import { expect, test } from 'vitest';
import { failure, keysWith, openKeys, PAGERDUTY, skipAhead, startWithReceiver } from './support.js';

const records = ({ api }) => api.logs.store.records.list('webhook');

test('a deleted webhook resolves its open alerts, across an outage and a restart, and then leaves nothing', async () => {
  const alerts = await startWithReceiver(PAGERDUTY);
  const { receiver } = alerts;
  await alerts.api.write([failure('a'), failure('b')]);
  await alerts.until({ incidents: { told: 2 } });
  receiver.status = 500;
  await alerts.client.deleteWebhook(alerts.id);
  expect(await alerts.client.webhooks()).toEqual([]);
  await expect.poll(() => receiver.calls.length).toBe(3);
  await alerts.api.stop();
  receiver.status = 202;
  await alerts.start();
  await expect.poll(() => records(alerts)).toEqual([]);
  expect(keysWith(receiver, 'resolve')).toEqual(keysWith(receiver, 'trigger'));
});

test('it leaves open what the webhook that replaces it has open', async () => {
  const alerts = await startWithReceiver(PAGERDUTY);
  const { api, client, receiver } = alerts;
  await api.write([failure('a'), failure('b')]);
  await alerts.until({ incidents: { told: 2 } });
  await client.createWebhook({ url: receiver.url, ...PAGERDUTY, groupWait: '0s', node: 'a', after: 0 });
  await expect.poll(() => receiver.calls.length).toBe(3);
  await client.deleteWebhook(alerts.id);
  await expect.poll(async () => JSON.stringify(await records(alerts))).not.toContain(alerts.id);
  expect(openKeys(receiver)).toEqual([receiver.calls[2].body.dedup_key]);
});

test('it gives up after a day, and says so', async () => {
  const alerts = await startWithReceiver(PAGERDUTY);
  await alerts.api.write(failure('a'));
  await alerts.until({ incidents: { told: 1 } });
  alerts.receiver.status = 500;
  await alerts.client.deleteWebhook(alerts.id);
  skipAhead(86_400_001);
  await expect.poll(alerts.logged).toContain('could not end its alerts');
  expect(await records(alerts)).toEqual([]);
});
