import { pino } from 'pino';
import { expect, test } from 'vitest';
import { retryAfterMs } from '../../src/alerts/delivery/retry-after.js';
import { many } from '../support/api.js';
import { startReceiver } from '../support/receiver.js';
import { startService } from '../support/service.js';

async function setUp(answer = {}, settings = {}) {
  const receiver = Object.assign(await startReceiver(), answer);
  const lines = [];
  const logger = pino({}, { write: (line) => lines.push(JSON.parse(line)) });
  const options = { webhookTargets: [receiver.url], logger };
  const hook = {
    receiver,
    api: await startService(options),
    logged: (msg) => lines.filter((line) => line.msg === msg),
    status: async () => (await hook.api.get('/webhooks')).body.webhooks[0],
    delivered: () => receiver.accepted().map(({ body }) => body.data.sequence),
    async metrics() {
      const samples = (await hook.api.get('/metrics')).text.matchAll(
        /^errlogd_webhook_(\w+)\{(.*)\} (.*)$/gm,
      );
      const own = [...samples].filter(([, , labels]) => labels === `webhook="${id}"`);
      return Object.fromEntries(own.map(([, name, , value]) => [name, Number(value)]));
    },
    async restart() {
      await hook.api.stop();
      hook.api = await startService({ ...options, location: hook.api.location });
    },
  };
  const { id } = (await hook.api.send('POST', '/webhooks', { url: receiver.url, ...settings })).body;
  return Object.assign(hook, { id });
}

const NOW = Date.parse('2026-03-02T08:00:00Z');

test.each([
  ['120', null, 120_000],
  ['Mon, 02 Mar 2026 08:02:00 GMT', null, 120_000],
  ['Monday, 02-Mar-26 08:02:00 GMT', null, 120_000],
  ['Mon Mar  2 08:02:00 2026', null, 120_000],
  ['2026-03-02T08:02:00Z', 'nonsense', 120_000],
  ['Mon, 02 Mar 2026 07:02:00 GMT', 'Mon, 02 Mar 2026 07:00:00 GMT', 120_000],
  ['Mon, 02 Mar 2026 07:02:00 GMT', null, 0],
  ['-5', null, 0],
  ['soon', null, 0],
])('Retry-After %s, sent at %s, asks for %i ms', (header, date, ms) => {
  expect(retryAfterMs(header, date, NOW)).toBe(ms);
});

test('a date in Retry-After is waited for, across a restart, and for an hour at most', async () => {
  const until = Math.ceil(Date.now() / 1000) * 1000 + 3000;
  const hook = await setUp({ status: 429, headers: { 'retry-after': new Date(until).toUTCString() } });
  await hook.api.write(many(1));
  await expect.poll(hook.status).toMatchObject({ failures: 1 });
  hook.receiver.headers = { 'retry-after': 'Fri, 01 Jan 2100 00:00:00 GMT' };
  await hook.restart();
  await expect.poll(hook.status).toMatchObject({ failures: 2 });
  expect(hook.receiver.calls[1].at).toBeGreaterThanOrEqual(until - 50);
  const { retryAt, lastError } = await hook.status();
  expect((Date.parse(retryAt) - Date.parse(lastError.at)) / 60_000).toBeCloseTo(60, 0);
});

test('a 410 disables the webhook, visibly and across a restart, until it is enabled', async () => {
  const hook = await setUp({ status: 410 });
  await hook.api.write(many(3));
  await expect.poll(() => hook.logged('a webhook is disabled')).toMatchObject([{ webhook: hook.id }]);
  hook.receiver.status = 200;
  await hook.restart();
  await expect.poll(() => hook.logged('a webhook is disabled')).toHaveLength(2);
  expect(await hook.status()).toMatchObject({ lag: 3, disabled: { message: 'The receiver answered 410.' } });
  expect(await hook.metrics()).toMatchObject({ disabled: 1, lag_entries: 3, consecutive_failures: 1 });
  expect(hook.receiver.calls).toHaveLength(1);

  const enabled = await hook.api.send('POST', `/webhooks/${hook.id}/enable`);
  expect([enabled.status, enabled.body.disabled]).toEqual([200, undefined]);
  await expect.poll(hook.delivered).toEqual([1, 2, 3]);
  await expect
    .poll(hook.metrics)
    .toMatchObject({ disabled: 0, lag_entries: 0, consecutive_failures: 0, failures_total: 1 });

  hook.receiver.status = 410;
  await hook.api.write(many(1));
  await expect.poll(hook.metrics).toMatchObject({ disabled: 1 });
  await hook.api.send('DELETE', `/webhooks/${hook.id}`);
  expect([await hook.metrics(), await hook.api.logs.store.records.list('webhook')]).toEqual([{}, []]);
  expect((await hook.api.send('POST', `/webhooks/${hook.id}/enable`)).status).toBe(404);
});

test('after a 413 an entry is cut down, then cut to the bone, then skipped, and the rest goes on', async () => {
  const hook = await setUp({ mostBytes: 4000 });
  const long = 'x😀'.repeat(5000);
  await hook.api.write([
    { label: 'LONG', detail: long, attributes: { trace: long } },
    { label: 'WIDE', node: 'a', description: long, detail: long, symptom: long, diagnosis: long },
    { label: 'SMALL' },
  ]);
  await expect.poll(hook.status).toMatchObject({ position: 3, truncated: 2, skipped: 0, failures: 0 });
  const [cut, bare, whole] = hook.receiver.accepted().map(({ body }) => body);
  expect(cut).toMatchObject({ truncated: true, data: { label: 'LONG', detail: `${long.slice(0, 1000)}…` } });
  expect(bare).toMatchObject({ truncated: true, data: { sequence: 2, label: 'WIDE', node: 'a' } });
  expect([bare.data.detail, whole.truncated]).toEqual([undefined, undefined]);
  expect(hook.logged('a webhook message was cut down')).toHaveLength(2);

  hook.receiver.mostBytes = 300;
  await hook.api.write([{ description: long }, { label: 'NEXT' }]);
  await expect
    .poll(hook.status)
    .toMatchObject({ position: 5, lastSkipped: { message: expect.stringContaining('_4 was skipped') } });
  expect(hook.delivered()).toEqual([1, 2, 3, 5]);
  expect(hook.logged('a webhook message was skipped')).toMatchObject([{ message: `msg_${hook.id}_4` }]);
  expect(await hook.metrics()).toMatchObject({ truncated_total: 2, skipped_total: 1, lag_entries: 0 });
});

test('a receiver that keeps saying 400 to a large entry gets it cut down, and nothing is skipped for a 400', async () => {
  const hook = await setUp({ mostBytes: 4000, tooLarge: 400 });
  const stubborn = Object.assign(await startReceiver(), { status: 400 });
  const other = await startService({ webhookTargets: [stubborn.url] });
  await other.send('POST', '/webhooks', { url: stubborn.url });
  for (const api of [hook.api, other])
    await api.write([{ label: 'A', detail: 'x'.repeat(9000) }, { label: 'B' }]);
  await expect.poll(hook.delivered).toEqual([1, 2]);
  expect(hook.receiver.calls.map(({ status }) => status)).toEqual([400, 400, 400, 200, 200]);
  await expect
    .poll(async () => (await other.get('/webhooks')).body.webhooks)
    .toMatchObject([{ failures: 3, position: 0, skipped: 0 }]);
});

test('lag counts only matches, however often it is asked for', async () => {
  const hook = await setUp({ status: 500 }, { label: 'RARE' });
  await hook.api.write(many(5));
  expect(await hook.metrics()).toMatchObject({ lag_entries: 0 });
  await hook.api.write([{ label: 'RARE' }, { label: 'OTHER' }, { label: 'RARE' }]);
  expect([(await hook.metrics()).lag_entries, (await hook.status()).lag]).toEqual([2, 2]);
});

test('a webhook that version 0.1.0 stored carries on', async () => {
  const receiver = await startReceiver();
  const api = await startService({ webhookTargets: [receiver.url] });
  await api.write(many(3));
  const [id, at] = ['5f2c9a01d7e4b638', '2026-03-02T08:00:00.000Z'];
  const progress = { position: 2, quiet: [], failures: 4, lastError: { at, message: 'Away.' } };
  const secret = `whsec_${'A'.repeat(32)}`;
  const webhook = { log: 'system', url: receiver.url, format: 'json', quietMs: 0, after: 0, secret, id };
  await api.logs.store.records.put(`webhook-progress/${id}`, JSON.stringify(progress));
  await api.logs.store.records.put(`webhook/${id}`, JSON.stringify({ ...webhook, createdAt: at }));
  await expect
    .poll(async () => (await api.get(`/webhooks/${id}`)).body)
    .toMatchObject({ position: 3, failures: 0, truncated: 0, skipped: 0 });
  expect(receiver.calls.map(({ body }) => body.data.sequence)).toEqual([3]);
});
