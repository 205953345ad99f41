import { expect, test } from 'vitest';
import { many } from '../support/api.js';
import { row } from '../support/errpt.js';
import { startService } from '../support/service.js';
import { open } from './chromium.js';
import { startFilled } from './fixtures.js';
import { startNetwork } from './network.js';

test('when the service stops answering, every page says so within 30 s, and none says that nothing is wrong', async () => {
  const service = await startService();
  await service.write(many(1, () => ({ severity: 'info' })));
  const network = await startNetwork(service.port);
  const [home, entries] = [await open(network.url), await open(`${network.url}/?page=entries`, {})];
  await home.page.getByText('Nothing is wrong').waitFor();
  await entries.button('Hide').click();
  await expect.poll(() => entries.text('.open-count')).toEqual(['0']);

  network.freeze();
  const banner = [expect.stringMatching(/^This may be out of date\. Last updated .*no answer in/)];
  await expect
    .poll(() => Promise.all([home.text('.stale p'), entries.text('.stale p')]), { timeout: 30_000 })
    .toEqual([banner, banner]);
  expect(await home.text('.all-clear')).toEqual([]);
  expect(await entries.text('.overview > header')).toEqual([
    expect.stringMatching(/^Open situations\s+not known/),
  ]);
  await expect.poll(() => home.page.title()).toMatch(/^Out of date/);

  await service.write({ node: 'db1', severity: 'crit', label: 'DISK' });
  network.restore();
  await home.page.locator('.situation').waitFor();
  await expect.poll(() => home.text('.stale')).toEqual([]);
});

test('an import that is cut short says how far it came, and goes on from there', async () => {
  const service = await startService();
  const network = await startNetwork(service.port);
  const { page, text, button } = await open(network.url, {});
  const file = (name) => ({ name, mimeType: 'text/plain', buffer: Buffer.from(row({ resource: name })) });
  await page.locator('[type=file]').setInputFiles([file('a'), file('b')]);
  await page.locator('dialog [type=file]').setInputFiles(file('c'));
  let writes = 0;
  await page.route(/once=true/, async (route) => {
    if (++writes === 2) {
      // The page has seen the first entries arrive, and is no longer that of an empty log.
      await page.getByText('No entries yet').waitFor({ state: 'detached' });
      network.cut();
    }
    await route.continue();
  });
  await button('Store 3 entries').click();
  await expect
    .poll(() => text('dialog .failure'))
    .toEqual([expect.stringMatching(/^Only 1 of 3 files were stored, with 1 entry\. b was not stored/)]);
  network.restore();
  await button('Store 2 entries').click();
  await expect
    .poll(async () => (await service.entries()).map(({ resource }) => resource))
    .toEqual(['a', 'b', 'c']);
});

test('an export that fails says so', async () => {
  const network = await startNetwork((await startFilled()).port);
  const { text, menu, drawn } = await open(`${network.url}/?page=entries`);
  await expect.poll(drawn).toHaveLength(8);
  network.cut();
  await menu('Export', 'Download CSV');
  await expect
    .poll(() => text('.toast > div'))
    .toEqual([expect.stringMatching(/^Nothing was exported\. Cannot reach/)]);
});

test('the total counts the entries that the table and the groups show, and unrelated messages are not grouped', async () => {
  const service = await startService();
  const line = (description) => ({ node: 'web1', resource: 'sshd', severity: 'info', description });
  await service.write(['Accepted', 'Failed', 'Accepted', 'Closed'].map(line));
  const { page, text, button, drawn } = await open(`${service.url}/?entry=1`);
  await expect.poll(drawn).toHaveLength(4);
  await service.write(line('Closed'));
  await expect.poll(() => text('.total')).toEqual(['4 entries']);
  await Promise.all([page.waitForResponse(/stats.*by=label/), button('Acknowledge').click()]);
  await page.locator('#row-1 .done').waitFor();
  expect(await text('.total')).toEqual(['4 entries']);

  await button('Grouped').click();
  await expect.poll(() => text('.total, .groups .count a')).toEqual(['5 entries', '2', '2', '1']);
  expect(await text('.groups .scroller .description')).toEqual(['Closed', 'Accepted', 'Failed']);
  await page.locator('.groups .count a').first().click();
  await expect.poll(drawn).toEqual([5, 4]);

  await button('Go live').click();
  await expect.poll(() => text('.live')).toEqual(['Live']);
  await service.send('DELETE', '/entries?sequence=4');
  await expect.poll(async () => [await drawn(), await text('.total')]).toEqual([[5], ['1 entry']]);
});

test('a full disk and damage are shown on every page, and nothing is called healthy meanwhile', async () => {
  const service = await startService();
  await service.write(many(1, () => ({ severity: 'info' })));
  const { page, text } = await open(service.url, {});
  await page.getByText('Nothing is wrong').waitFor();
  // test/store fills real disks and damages real files. This is about what the page makes of the report.
  const at = new Date().toISOString();
  const damage = [false, true].map((corrected) => ({ message: `Corrected: ${corrected}.`, at, corrected }));
  await page.route('**/storage', (route) => route.fulfill({ json: { diskFull: true, damage } }));
  await page.keyboard.press('r');
  const shown = [
    expect.stringContaining('disk is full'),
    'Damage was found in the store just now. Corrected: false.',
  ];
  await expect.poll(() => text('.storage p')).toEqual(shown);
  expect(await text('.all-clear')).toEqual([]);
  await page.getByRole('link', { name: 'Hosts' }).click();
  expect(await text('.storage p')).toEqual(shown);
});
