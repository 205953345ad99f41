import { expect, test } from 'vitest';
import { startGuarded } from '../support/access.js';
import { startReceiver } from '../support/receiver.js';
import { releasedStore } from '../support/released.js';

import { openTestStore } from '../support/stores.js';
import { failure, keysWith, PAGERDUTY } from './support.js';

test('what a webhook of format 2 has told survives: the upgrade pages nobody, and every alert is resolved', async () => {
  const { location, served } = await releasedStore(2);
  const { id } = served.webhooks.find(({ on }) => on === 'incidents');
  const receiver = await startReceiver();
  const store = await openTestStore(location);
  const [webhook] = await store.records.get([`webhook/${id}`]);
  await store.records.put(
    `webhook/${id}`,
    JSON.stringify({ ...JSON.parse(webhook), ...PAGERDUTY, url: receiver.url }),
  );
  const prefix = `webhook-incident/${id}/`;
  // As if its entries had been cleared just before the old release stopped.
  const [{ value }] = await store.records.list(prefix);
  await store.records.put(
    `${prefix}999`,
    JSON.stringify({ stage: 'told', report: { ...JSON.parse(value).report, id: '999' } }),
  );
  const told = (await store.records.list(prefix)).map(({ key }) => key.replace(prefix, 'errlogd/system/'));
  const [progress] = await store.records.get([`webhook-progress/${id}`]);
  await store.records.put(`webhook-progress/${id}`, progress.replace('"told":9', '"told":10'));
  await store.close();

  const api = await startGuarded({ location, webhookTargets: [receiver.url], incidentIdleMs: 1e13 });
  const { incidents } = (await api.get('/incidents')).body;
  const open = told.filter((key) => incidents.some((incident) => key === `errlogd/system/${incident.id}`));
  const counts = async () => (await api.get(`/webhooks/${id}`)).body.incidents;
  expect(open.length).toBeGreaterThan(5);
  await expect.poll(counts).toEqual({ waiting: 0, held: 0, told: open.length });
  expect(keysWith(receiver, 'resolve').sort()).toEqual(told.filter((key) => !open.includes(key)));

  await api.write({ node: 'app00', label: 'JOB_FAILED', severity: 'err' });
  const { lastSequence } = await api.write(failure('new01'));
  await expect.poll(counts).toEqual({ waiting: 0, held: 0, told: open.length + 1 });
  expect(keysWith(receiver, 'trigger')).toHaveLength(1);
  await api.send('DELETE', `/entries?match=sequence<${lastSequence}`);
  await expect.poll(() => keysWith(receiver, 'resolve').sort()).toEqual(told);
});
