import { expect, test } from 'vitest';
import { startService } from '../support/service.js';
import { open } from './chromium.js';
import { startFilled, startTroubled } from './fixtures.js';

const HOOK = 'http://127.0.0.1:9/hook';

test('a silence shows the hosts and times that it will cover, and keeps them when its dialog is closed', async () => {
  const { url, client } = await startTroubled();
  const { page, text, button, fill } = await open(`${url}/?page=silences`);
  await button('Add a silence…').click();
  await page.getByLabel('Hosts').fill('DB1 web1, wbe2');
  await expect
    .poll(() => text('.covered.caution'))
    .toEqual(['It covers 2 hosts: db1, web1. No host is called wbe2.']);
  await page.keyboard.press('Escape');
  await button('Add a silence…').click();
  await page.locator('.covered').waitFor();
  await fill({ Starts: 'soon' });
  await expect
    .poll(() => text('dialog .failure'))
    .toEqual([expect.stringMatching(/^“Starts” cannot be "soon"/)]);
  await fill({ Starts: '1h', Lasts: '90 min' });
  await page.locator('.list li').waitFor();
  const [{ match, startsAt, endsAt }] = await client.silences();
  expect(match).toMatch(/"db1".*"web1"/);
  expect(Math.round((Date.parse(startsAt) - Date.now()) / 600_000)).toBe(6);
  expect(Date.parse(endsAt) - Date.parse(startsAt)).toBe(90 * 60_000);
});

test('shown-once secrets stay until each is put away, and placeholders can be typed', async () => {
  const { url, client } = await startTroubled('system', { webhookTargets: [HOOK] });
  const { page, text, button, fill } = await open(`${url}/?page=tokens`);
  await button('Create a token…').click();
  await fill({ Name: 'root' });
  await page.locator('.list li').waitFor();
  await button('Create a token…').click();
  await fill({ Name: 'team', Hosts: 'DB1 web1', Logs: 'all', Expires: 'never' });
  await expect
    .poll(() => text('.list li'))
    .toEqual([expect.any(String), expect.stringMatching(/hosts db1, web1/)]);

  await page.getByRole('link', { name: 'Alerts' }).click();
  await button('Add an alert…').click();
  await page.getByLabel('Send to').selectOption('Signed JSON');
  await fill({ URL: HOOK, 'Gather for': '2 days', 'Ignore if older than': 'no limit' });
  await expect
    .poll(() => text('dialog .failure'))
    .toEqual([expect.stringMatching(/^“Gather for” cannot be "2d"/)]);
  await fill({ 'Gather for': '1 min' });
  await expect
    .poll(() => text('.secret strong'))
    .toEqual(['The token for root.', 'The token for team.', `The signing secret for ${HOOK}.`]);
  await button('Done').first().click();
  expect(await text('.secret')).toHaveLength(2);
  await expect(client.whoami()).rejects.toMatchObject({ status: 401 });
});

test('an alert on the audit log can fire as the form offers it', async () => {
  const service = await startFilled({ webhookTargets: [HOOK] });
  await service.send('DELETE', '/entries?node=web1');
  const { page, button, fill } = await open(`${service.url}/?page=alerts&log=_audit`);
  await button('Add an alert…').click();
  await page.getByLabel('Send to').selectOption('Slack');
  await page.getByText('Its filter matches 1 entry of the last 7 days.').waitFor();
  await fill({ URL: HOOK });
  await page.locator('.list li').waitFor();
  const [alert] = (await service.get('/webhooks')).body.webhooks;
  expect([alert.log, alert.on, alert.match]).toEqual(['_audit', 'entries', undefined]);
});

test('a file that is imported twice is stored once', async () => {
  const service = await startService();
  const { page, text, button, menu } = await open(service.url);
  const buffer = Buffer.from('2026-03-01T10:00:00Z web1 sshd[7]: Accepted\n'.repeat(2));
  for (const outcome of ['Stored 2 entries.', 'Stored 0 entries; the log already had 2.']) {
    await menu('Menu', 'Import a file…');
    await page
      .locator('dialog [type=file]')
      .setInputFiles({ name: 'messages', mimeType: 'text/plain', buffer });
    await button('Store 2 entries').click();
    await expect.poll(() => text('.toast > div')).toEqual([outcome]);
  }
});

test('a link with a date means the same in Chicago and in London, and day bars start at local midnight', async () => {
  const service = await startService();
  const times = ['2026-03-01T03:00', '2026-03-01T07:00', '2026-06-01T12:00'];
  await service.write(times.map((time) => ({ label: 'X', timestamp: `${time}:00Z` })));
  const chicago = await open(`${service.url}/?page=entries`, { timezoneId: 'America/Chicago' });
  await expect.poll(() => chicago.text('.hint')).toEqual(['1d bars · drag to zoom']);
  await chicago.page.locator('.brush').click({ position: { x: 1, y: 20 } });
  await expect.poll(chicago.drawn).toEqual([1]);
  expect(chicago.parameters()).toEqual({ since: '2026-02-28T06:00:00Z', until: '2026-03-01T06:00:00Z' });

  await chicago.button('Reset zoom').click();
  await chicago.search('timestamp >= 2026-03-01');
  await expect.poll(chicago.drawn).toEqual([3, 2]);
  const london = await open(chicago.page.url(), { timezoneId: 'Europe/London' });
  await expect.poll(london.drawn).toEqual([3, 2]);
});
