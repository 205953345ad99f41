import { createHmac } from 'node:crypto';
import { expect, test } from 'vitest';
import { AllowList } from '../../src/alerts/delivery/allow-list.js';
import { many, range } from '../support/api.js';
import { startReceiver } from '../support/receiver.js';
import { startService } from '../support/service.js';

async function setUp(settings = {}) {
  const receiver = await startReceiver();
  const api = await startService({ webhookTargets: [receiver.url] });
  await api.write({ label: 'EARLIER', severity: 'err' });
  const created = await api.send('POST', '/webhooks', { url: receiver.url, ...settings });
  expect(created.status).toBe(201);
  const status = async (at = api) => (await at.get(created.headers.get('location'))).body;
  const delivered = () => receiver.accepted().map(({ body }) => body.data.sequence);
  return { receiver, api, webhook: created.body, status, delivered };
}

test('new matches are posted in order, signed by the Standard Webhooks scheme', async () => {
  const { receiver, api, webhook, status, delivered } = await setUp({ severity: 'err' });
  await api.write(many(40, (index) => ({ severity: index % 2 ? 'info' : 'crit', description: 'é' })));
  await expect.poll(delivered).toEqual(range(1, 20).map((half) => half * 2));

  const [{ headers, text, body }] = receiver.calls;
  const key = Buffer.from(webhook.secret.replace('whsec_', ''), 'base64');
  const signed = `${headers['webhook-id']}.${headers['webhook-timestamp']}.${text}`;
  expect(headers['webhook-signature']).toBe(
    `v1,${createHmac('sha256', key).update(signed).digest('base64')}`,
  );
  expect(body).toMatchObject({ type: 'entry', log: 'system', data: (await api.get('/sequence/2')).body });
  await expect.poll(status).toMatchObject({ match: 'severity >= "err"', lag: 0, failures: 0 });
  expect((await api.get('/webhooks')).text).not.toContain(webhook.secret);
});

test('a failing call is retried under the same id, shows as lag, and survives a restart', async () => {
  const { receiver, api, status, delivered } = await setUp();
  await api.write(many(1));
  await expect.poll(status).toMatchObject({ position: 2 });
  receiver.status = 500;
  await api.write(many(3));
  await expect
    .poll(status)
    .toMatchObject({ lag: 3, failures: 2, lastError: { message: 'The receiver answered 500.' } });
  await api.stop();

  receiver.status = 204;
  const restarted = await startService({ location: api.location, webhookTargets: [receiver.url] });
  await expect.poll(() => status(restarted)).toMatchObject({ lag: 0, failures: 0 });
  expect(delivered()).toEqual([2, 3, 4, 5]);
  const attempts = receiver.calls.filter(({ body }) => body.data.sequence === 3);
  expect(new Set(attempts.map(({ headers }) => headers['webhook-id'])).size).toBe(1);
});

test('a quiet period turns a storm into one call and a later count, for each host', async () => {
  const { receiver, api } = await setUp({ quiet: '1s' });
  const error = (node) => ({ node, identifier: '4B436A3D', label: 'FCS_ERR' });
  await api.write([...many(50, () => error('a')), error('b')]);
  await expect
    .poll(() => receiver.calls.map(({ body }) => body))
    .toMatchObject([
      { type: 'entry', data: { node: 'a', sequence: 2 } },
      { type: 'entry', data: { node: 'b', sequence: 52 } },
      {
        type: 'repeats',
        data: { node: 'a', identifier: '4B436A3D', count: 49, sequence: 2, lastSequence: 51 },
      },
    ]);
  await api.write(error('a'));
  await expect.poll(() => receiver.calls[3]?.body).toMatchObject({ type: 'entry', data: { sequence: 53 } });
});

test('the count of a quiet period survives a restart', async () => {
  const { receiver, api, status } = await setUp({ quiet: '3s' });
  await api.write(many(5, () => ({ label: 'STORM' })));
  await expect.poll(status).toMatchObject({ position: 6 });
  await api.stop();
  await startService({ location: api.location, webhookTargets: [receiver.url] });
  await expect.poll(() => receiver.calls.at(-1).body).toMatchObject({ type: 'repeats', data: { count: 4 } });
});

test("the Slack form keeps an entry's text from becoming a link or a mention", async () => {
  const { receiver, api } = await setUp({ format: 'slack' });
  await api.write({
    node: 'a',
    label: 'L',
    message: '<!channel> & @here',
    severity: 'err',
    timestamp: '2026-03-02',
  });
  await expect
    .poll(() => receiver.calls[0]?.body.text)
    .toBe('[err] a L: &lt;!channel&gt; &amp; @\u200bhere (entry 2, 2026-03-02T00:00:00.000Z)');
});

test('entries that were removed before delivery are reported as a gap', async () => {
  const { receiver, api } = await setUp({ label: 'NEVER' });
  await api.write(many(2));
  await api.send('DELETE', '/entries?sequence=1,2');
  await api.send('POST', '/webhooks', { url: `${receiver.url}/replay`, after: 0, q: 'entry' });
  await expect
    .poll(() => receiver.calls.map(({ body }) => body).slice(-2))
    .toMatchObject([{ type: 'gap', data: { from: 1, to: 2 } }, { data: { sequence: 3 } }]);
});

test('a redirect is a failure and is not followed', async () => {
  const { receiver, api, status } = await setUp();
  const elsewhere = await startReceiver();
  Object.assign(receiver, { status: 307, headers: { location: elsewhere.url } });
  await api.write(many(1));
  await expect.poll(async () => (await status()).lastError?.message).toContain('redirects are not followed');
  expect(elsewhere.calls).toEqual([]);
});

test('the allow-list is checked on registration, and again on delivery', async () => {
  const { receiver, api, status } = await setUp();
  const unlisted = await startReceiver();
  expect((await api.send('POST', '/webhooks', { url: unlisted.url })).body).toMatchObject({
    status: 403,
    code: 'EACCES',
  });
  await api.stop();
  const stricter = await startService({ location: api.location });
  await stricter.write(many(1));
  await expect.poll(async () => (await status(stricter)).lastError?.message).toContain('--webhook-allow');
  expect(receiver.calls).toEqual([]);
});

test('a deleted webhook is gone, with all that was stored for it', async () => {
  const { api, webhook, status } = await setUp({ after: 0 });
  await expect.poll(status).toMatchObject({ position: 1 });
  expect((await api.send('DELETE', `/webhooks/${webhook.id}`)).status).toBe(204);
  expect((await status()).status).toBe(404);
  expect(await api.logs.store.records.list('webhook')).toEqual([]);
});

test('a wrong registration is refused', async () => {
  const { receiver, api } = await setUp();
  const wrong = [
    { url: undefined },
    { url: 'file:///tmp/x' },
    { quiet: 'soon' },
    { secret: 'short' },
    { match: '(' },
    { lable: 'A' },
  ];
  for (const settings of wrong)
    expect((await api.send('POST', '/webhooks', { url: receiver.url, ...settings })).status).toBe(400);
  expect((await api.send('POST', '/webhooks', { url: receiver.url, log: 'nope' })).status).toBe(404);
});

test.each([
  ['https://hooks.example/services/T1/B2', true],
  ['https://hooks.example/servicesX', false],
  ['https://hooks.example/services/../admin', false],
  ['https://hooks.example/services/..%2fadmin', false],
  ['http://hooks.example/services/T1', false],
  ['https://hooks.example.other.example/services/', false],
  ['http://PAGER.example:9000/x', true],
  ['http://pager.example@other.example/', false],
  ['https://ci.example/', true],
  ['https://ci.example:8443/', false],
  ['https://a.corp.example/', true],
  ['https://notcorp.example/', false],
])('by the allow-list, %s is allowed: %s', (url, isAllowed) => {
  const list = new AllowList([
    'https://hooks.example/services',
    'pager.example',
    'ci.example:443',
    '*.corp.example',
  ]);
  if (isAllowed) expect(() => list.check(url)).not.toThrow();
  else expect(() => list.check(url)).toThrow();
});
