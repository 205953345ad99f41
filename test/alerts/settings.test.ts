import { expect, test } from 'vitest';
import { startReceiver } from '../support/receiver.js';
import { BAD_BLOCK, SENTENCE, startAlerts } from './support.js';

const TOKEN = 'a1B2c3D4e5F6g7H8i9J0k1L2';
const routingKey = '0123456789abcdef0123456789abcdef';

async function setUp(settings = {}) {
  const receiver = await startReceiver();
  const options = { webhookTargets: [receiver.url], publicUrl: 'https://errlogd.example.com' };
  const url = `${receiver.url}/${TOKEN}`;
  const bodies = () => receiver.calls.map(({ body }) => body);
  return { receiver, url, bodies, ...(await startAlerts(options, { url, ...settings })) };
}

test('maxAge passes over what was old on arrival, and the rest has its sentence and a link', async () => {
  const { api, bodies } = await setUp({ maxAge: '1h', quiet: '1s' });
  await api.write([{ ...BAD_BLOCK, timestamp: new Date(Date.now() - 3_700_000) }, BAD_BLOCK, BAD_BLOCK]);
  await expect.poll(bodies).toMatchObject([
    { data: { sequence: 2, decoded: { summary: SENTENCE } }, link: 'https://errlogd.example.com/?entry=2' },
    { type: 'repeats', data: { count: 1, summary: SENTENCE } },
  ]);
});

test("a test reports the receiver's answer, and moves nothing", async () => {
  const { receiver, client, id, bodies, status } = await setUp();
  receiver.reply = 'ok';
  expect(await client.testWebhook(id)).toEqual({
    delivered: true,
    status: 200,
    message: 'The receiver answered 200.',
    reply: 'ok',
  });
  expect(bodies()).toMatchObject([{ type: 'entry', test: true, data: { label: 'ERRLOGD_TEST' } }]);
  Object.assign(receiver, { status: 410, reply: `No hook ${TOKEN}\n${'x'.repeat(9000)}` });
  const reply = expect.stringMatching(/^No hook \[hidden\] x{300,400}…$/);
  expect(await client.testWebhook(id)).toMatchObject({ delivered: false, status: 410, reply });
  expect(await status()).toSatisfy(({ failures, disabled }) => failures === 0 && !disabled);
  await expect(client.testWebhook('nope')).rejects.toMatchObject({ status: 404 });
});

test('each change is on record without a secret, and the audit log can feed a webhook', async () => {
  const { receiver, url, api, client, id, bodies, until, logged } = await setUp({ log: '_audit' });
  const pager = await client.createWebhook({ url, format: 'pagerduty', routingKey });
  expect(pager).toMatchObject({
    url,
    on: 'incidents',
    maxAge: '86400s',
    groupWait: '30s',
  });
  await until({ lag: 0 });
  receiver.status = 410;
  await api.send('DELETE', '/entries?all=true');
  await until({ disabled: expect.anything() });
  receiver.status = 202;
  await client.enableWebhook(id);
  await client.testWebhook(pager.id);
  const listed = JSON.stringify(await client.webhooks());
  await client.deleteWebhook(pager.id);

  const labels = () => receiver.accepted().flatMap(({ body }) => body.data?.label.match(/^WEBHOOK_.*/) ?? []);
  await expect
    .poll(labels)
    .toEqual(['CREATED', 'CREATED', 'ENABLED', 'TESTED', 'DELETED'].map((end) => `WEBHOOK_${end}`));
  expect(bodies().flatMap((body) => body.event_action ?? [])).toEqual(['trigger', 'resolve']);
  const audit = (await api.get('/entries?log=_audit')).text;
  expect(audit).toContain(pager.id);
  expect(audit + logged()).not.toContain(TOKEN);
  for (const secret of [routingKey, pager.secret]) expect(listed + audit + logged()).not.toContain(secret);
});

test('settings that cannot work are refused with the cause', async () => {
  const { url, client } = await setUp();
  const wrong = [
    [{ format: 'pagerduty' }, 'needs routingKey'],
    [{ format: 'pagerduty', routingKey: `${routingKey} ` }, /^(?!.*0123).*no blanks/],
    [{ routingKey }, 'only for the format pagerduty'],
    [{ format: 'alertmanager', on: 'entries' }, 'resolves what it opened'],
    [{ format: 'mail' }, 'mailto:'],
    [{ url: 'mailto:ops@example.com', format: 'slack' }, 'mailto:'],
    [{ on: 'hosts' }, 'on cannot be'],
    [{ on: 'incidents', quiet: '1m' }, 'quiet is for entries'],
    [{ on: 'incidents', groupWait: '2d' }, 'up to 24h'],
    [{ on: 'incidents', log: '_audit' }, 'no incidents'],
    [{ on: 'situations', log: '_audit' }, 'no situations'],
    [{ log: '_audit', severity: 'err' }, 'could never fire'],
    [{ log: '_audit', match: 'severity = crit and label = TOKEN_CREATED' }, 'could never fire'],
    [{ groupWait: '1m' }, 'groupWait needs'],
    [{ maxAge: 'old' }, 'maxAge cannot be'],
    [{ log: '_fleet' }, 'log cannot be'],
  ];
  for (const [settings, cause] of wrong)
    await expect(client.createWebhook({ url, ...settings })).rejects.toThrow(cause);
  expect(await client.webhooks()).toHaveLength(1);
  await client.createWebhook({ url, log: '_audit', severity: 'warning' });
});
