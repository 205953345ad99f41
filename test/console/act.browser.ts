import { exec } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { startService } from '../support/service.js';
import { needing } from '../support/tools.js';
import { open, PLAIN_HOST } from './chromium.js';
import { ALL, startFilled } from './fixtures.js';

const TOKENS = { read: ['read-secret'], admin: ['admin-secret'] };

async function giveToken(page, token) {
  await page.getByLabel('Token', { exact: true }).fill(token);
  await page.keyboard.press('Enter');
}

test('an entry is acknowledged with a note, and that can be taken back', async () => {
  const service = await startFilled();
  const { page, button, row } = await open(`${service.url}/?entry=5`);
  await page.getByLabel('Note', { exact: true }).fill('Drive ordered');
  await button('Acknowledge').click();
  await row(5).getByLabel('Acknowledged').waitFor();
  expect(await service.entries('acknowledged=true')).toMatchObject([{ sequence: 5, note: 'Drive ordered' }]);
  await button('Acknowledged').click();
  await expect.poll(() => service.sequences('acknowledged=true')).toEqual([]);
});

test('acknowledging many spares what the filter leaves out and what arrived unseen', async () => {
  const service = await startFilled();
  const { button, drawn } = await open(`${service.url}/?node=db1`);
  await expect.poll(drawn).toEqual([8, 5, 1]);
  await service.write({ node: 'db1', description: 'unseen' });
  await button('Acknowledge all…').click();
  await button('Acknowledge 3 entries').click();
  await expect.poll(() => service.sequences('acknowledged=true')).toEqual([1, 5, 8]);

  await button('Remove the filter node db1').click();
  await button('Grouped').click();
  await button('Ack 4').click();
  await button('Acknowledge 4 entries').click();
  await expect.poll(() => service.sequences('acknowledged=false')).toEqual([4, 9]);
});

test('a token is asked for when needed, again when it is wrong, can be changed, and stays out of URLs', async () => {
  const { page, drawn, text, button, row, requests, menu } = await open(
    `${(await startFilled({ tokens: TOKENS })).url}/?live=on`,
  );
  await giveToken(page, 'wrong-secret');
  await expect
    .poll(() => text('dialog .failure'))
    .toEqual([expect.stringContaining('does not know that token')]);
  await giveToken(page, 'read-secret');
  await expect.poll(drawn).toEqual(ALL);
  await page.reload();
  await row(8).click();
  expect(await button('Acknowledge').isDisabled()).toBe(true);
  await menu('Menu', 'Enter a token…');
  await giveToken(page, 'admin-secret');
  await button('Acknowledge').click();
  await button('Acknowledged').waitFor();
  expect([page.url(), ...requests].join()).not.toContain('secret');
  expect(await page.evaluate(() => localStorage.length)).toBe(0);
  await menu('Menu', 'Forget the token');
  await expect.poll(() => text('main h2')).toEqual(['This log needs a token']);
});

needing('curl')(
  'without navigator.clipboard it copies errpt text, a permalink and a curl command that runs',
  async () => {
    const service = await startFilled({ tokens: TOKENS });
    const url = service.url.replace('127.0.0.1', PLAIN_HOST);
    const { page, button, pasted, search, menu } = await open(`${url}/?entry=8&severity=info`);
    expect(await page.evaluate(() => 'clipboard' in navigator)).toBe(false);
    await giveToken(page, 'read-secret');
    await button('Copy as errpt').click();
    const errpt = await service.get('/sequence/8?format=errpt-a', { authorization: 'Bearer read-secret' });
    expect(await pasted()).toBe(errpt.text);
    await button('Copy link').click();
    expect(await pasted()).toBe(`${url}/?entry=8`);

    await search(`description contains "o'brien" and note != "$HOME \`id\` & 50%"`);
    await menu('Export', 'Copy as curl');
    const command = await pasted();
    expect(command).not.toContain('secret');
    const env = { PATH: process.env.PATH, ERRLOGD_TOKEN: 'read-secret' };
    const { stdout } = await promisify(exec)(command.replace(PLAIN_HOST, '127.0.0.1'), { env });
    expect(JSON.parse(stdout).entries).toMatchObject([{ sequence: 4 }]);
  },
);

test.for([
  ['no token', undefined],
  ['a token', TOKENS],
])('an export holds every match, with %s', async ([, tokens]) => {
  const { page, menu } = await open(`${(await startFilled({ tokens })).url}/?class=H`);
  if (tokens) await giveToken(page, 'read-secret');
  const [download] = await Promise.all([page.waitForEvent('download'), menu('Export', 'Download CSV')]);
  expect(download.suggestedFilename()).toMatch(/^errlogd-system-.*\.csv$/);
  expect(readFileSync(await download.path(), 'utf8').match(/^\d+(?=,)/gm)).toEqual(['8', '5', '1']);
});

needing('curl')('an empty log shows commands to send with, and fills when one is run', async () => {
  const { button, pasted, text } = await open(`${(await startService()).url}/?page=entries`);
  await button('Copy').last().click();
  await promisify(exec)(await pasted(), { env: { PATH: process.env.PATH } });

  await expect.poll(() => text('#row-1 .description')).toEqual(['It works']);
});
