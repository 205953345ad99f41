import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { createClient } from '../../src/client/index.js';
import { startService } from '../support/service.js';
import { open, PHONE } from './chromium.js';
import { startTroubled } from './fixtures.js';

async function serve(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

function pass(asked, reply, url, headers = {}) {
  const onward = request(
    url + asked.url,
    { method: asked.method, headers: { ...asked.headers, ...headers } },
    (answer) => answer.pipe(reply.writeHead(answer.statusCode, answer.headers)),
  );
  asked.pipe(onward.on('error', () => reply.destroy()));
}

test('the first token locks nobody out, and a later one is scoped, shown once, used, revoked and on record', async () => {
  const service = await startService();
  const { page, text, button, fill, overflow, menu } = await open(`${service.url}/?page=tokens`, PHONE);
  await button('Create a token…').tap();
  await fill({ Name: 'root' });
  await button('Done').tap();
  expect((await service.get('/entries')).status).toBe(401);

  await button('Create a token…').tap();
  await page.getByLabel(/^acknowledge/).check();
  await fill({
    Name: 'team-db',
    Hosts: 'db*',
    Logs: 'system',
    'Match expression': 'class = H',
    Expires: '90d',
  });
  const team = createClient({ url: service.url, token: await page.locator('.secret pre').innerText() });
  expect(await team.whoami()).toEqual({
    name: 'team-db',
    can: ['read', 'acknowledge'],
    node: ['db*'],
    log: ['system'],
    match: 'class = "H"',
  });
  expect(await overflow()).toEqual([]);
  await button('Done').tap();
  await page.reload();
  await expect
    .poll(async () => (await text('.list li'))[1])
    .toMatch(/team-db.*hosts db\*.*Last used just now.*Expires in/s);
  expect(await page.content()).not.toContain('errlogd_');

  await button('Revoke team-db').tap();
  // A second tap so soon and so near would be a double tap.
  await button('Revoke').press('Enter');
  await expect.poll(() => text('.list strong')).toEqual(['root']);
  await expect(team.whoami()).rejects.toMatchObject({ status: 401 });

  await menu('Menu', 'Audit log');
  await expect
    .poll(async () => (await text('.entries .scroller .label')).filter((label) => label.startsWith('TOKEN')))
    .toEqual(['TOKEN_REVOKED', 'TOKEN_CREATED', 'TOKEN_CREATED']);
  expect(await button('Acknowledge all…').count()).toBe(0);
});

test('an alert is refused with its reason, added, tested, enabled again and removed', async () => {
  let status = 200;
  const bodies = [];
  const receiver = await serve(async (asked, reply) => {
    bodies.push(JSON.parse((await asked.toArray()).join('')));
    reply.writeHead(status).end('<b>said');
  });
  const service = await startService({ webhookTargets: [`${receiver}/hook`] });
  const { page, text, button, fill } = await open(`${service.url}/?page=alerts`);
  await button('Add an alert…').click();
  await page.getByLabel('Send to').selectOption('Slack');
  await fill({ 'Gather for': '0s', URL: `${receiver}/other` });
  await expect.poll(() => text('dialog .failure')).toEqual([expect.stringContaining('--webhook-allow')]);
  await fill({ URL: `${receiver}/hook` });
  await button('Send a test').click();
  await expect.poll(() => text('.outcome')).toEqual([expect.stringMatching(/was delivered.*200.*<b>said/)]);
  expect(bodies).toMatchObject([{ text: expect.any(String) }]);
  expect((await service.get('/webhooks')).body.webhooks).toMatchObject([
    { on: 'situations', format: 'slack', match: 'severity >= "err"' },
  ]);

  status = 410;
  await service.write({ node: 'db1', severity: 'crit', label: 'DISK_ERR2' });
  await expect.poll(async () => (await service.get('/webhooks')).body.webhooks[0].disabled).toBeDefined();
  status = 200;
  await page.keyboard.press('r');
  await button('Enable').click();
  await expect.poll(() => bodies.length).toBe(3);
  await button('Remove…').click();
  await button('Remove').click();
  await page.getByText('There is no alert').waitFor();
});

test('behind Basic authentication a scoped reader starts in its own log, and is offered only what it may do', async () => {
  const { url, client } = await startTroubled('branch', { tokens: { admin: ['admin-secret'] } });
  const { token: password } = await client.createToken({
    name: 'viewer',
    can: ['read'],
    log: 'branch',
    node: 'db*',
  });
  const proxy = await serve((asked, reply) =>
    asked.headers.authorization
      ? pass(asked, reply, url)
      : reply.writeHead(401, { 'www-authenticate': 'Basic realm="ops"' }).end(),
  );
  const { page, text, drawn, button } = await open(`${proxy}/?page=entries`, {
    httpCredentials: { username: 'me', password },
  });
  await expect.poll(drawn).toEqual([8, 5, 1]);
  await expect.poll(() => text('.situation .subject')).toEqual([expect.stringContaining('db1')]);
  await page.getByTitle('Menu').click();
  await expect.poll(() => text('.caller')).toEqual([expect.stringMatching(/viewer.*can read.*hosts db\*/s)]);
  expect(await text('.pages a')).toEqual(['Situations', 'Incidents', 'Entries', 'Hosts', 'Silences']);
  for (const name of ['Acknowledge', 'Resolve', 'Acknowledge all…', 'Import a file…'])
    expect(await button(name).count()).toBe(0);
  await page.goto(`${proxy}/?page=tokens&log=branch`);
  await page.getByText('Tokens are for an admin with no scope').waitFor();
});

test('behind single sign-on the user acts in their own name, and is told when the session has ended', async () => {
  const { url } = await startTroubled('system', {
    tokens: { admin: ['admin-secret'] },
    singleSignOn: {
      header: 'X-Forwarded-User',
      can: ['read', 'acknowledge'],
      isProxy: (address) => address === '127.0.0.1',
    },
  });
  let isSignedIn = true;
  const proxy = await serve((asked, reply) => {
    if (isSignedIn) return pass(asked, reply, url, { 'x-forwarded-user': 'operator@example.com' });
    // Only a visit to the page itself can sign in.
    isSignedIn = asked.url === '/';
    reply.writeHead(302, { location: '/' }).end();
  });
  const { page, text, button } = await open(proxy);
  await button('Acknowledge').first().click();
  const signed = ['Acknowledged by operator@example.com just now'];
  await expect.poll(() => text('.handled-by')).toEqual(signed);
  isSignedIn = false;
  await page.keyboard.press('r');
  await button('Sign in again').first().click();
  await expect.poll(() => text('.handled-by')).toEqual(signed);
});
