import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { row } from '../support/errpt.js';
import { startService } from '../support/service.js';
import { entriesOf, open, PHONE } from './chromium.js';
import { startFilled } from './fixtures.js';

const LISTING = readFileSync(new URL('../../examples/errpt-a.txt', import.meta.url), 'utf8');

const fileOf = (name, text) => ({ name, mimeType: 'text/plain', buffer: Buffer.from(text) });

async function drop(page, text) {
  const dataTransfer = await page.evaluateHandle((content) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([content], 'errpt.out'));
    return transfer;
  }, text);
  await page.locator('.dropzone').dispatchEvent('drop', { dataTransfer });
}

test('an empty log takes a dropped errpt file', async () => {
  const { page, text, button } = await open(entriesOf(await startService()));
  const count = LISTING.match(/^LABEL:/gm).length;
  await drop(page, LISTING);
  await expect.poll(() => text('.preview dd')).toContain(`errpt detail, ${count} entries`);
  await button(`Store ${count} entries`).click();
  await expect.poll(() => text('.total')).toEqual([`${count} entries`]);
  expect(await text('.toast')).toEqual([`Stored ${count} entries.`]);
});

test('an empty log takes pasted errpt text, for the host that is given', async () => {
  const { page, text, button, box } = await open(entriesOf(await startService()));
  await box.fill('B6267342   0302081426 P H hdisk4         DISK OPERATION ERROR');
  await box.press('ControlOrMeta+a');
  await box.press('ControlOrMeta+x');
  await page.getByText('No entries yet').click();
  await page.keyboard.press('ControlOrMeta+v');
  await page.getByLabel('Host', { exact: true }).fill('lpar9');
  await button('Store 1 entry').click();
  await expect.poll(() => text('#row-1 :is(.host, .resource)')).toEqual(['lpar9', 'hdisk4']);
});

test('a refused file says why, and is stored once the zone is given', async () => {
  const { page, text, button, drawn } = await open(entriesOf(await startService()));
  await drop(page, LISTING.replaceAll(' EST ', ' CST '));
  await expect
    .poll(() => text('.failure p'))
    .toEqual([expect.stringMatching(/^errpt.out was not stored.*CST.*Fill in “Time zone”/)]);
  await page.getByRole('dialog').getByLabel('Time zone').fill('America/Chicago');
  await button(`Store ${LISTING.match(/^LABEL:/gm).length} entries`).click();
  await expect.poll(drawn).toContain(1);
});

test('the preview stores nothing, and follows the host and the zone until they are right', async () => {
  const service = await startService();
  const { page, text, button, menu } = await open(service.url, PHONE);
  await menu('Menu', 'Import a file…');
  const dialog = page.getByRole('dialog');
  await dialog.locator('[type=file]').setInputFiles(fileOf('errpt.out', row({ time: '11:00' }) + row()));
  const facts = () => text('dialog .preview dd');
  await expect
    .poll(facts)
    .toEqual(['errpt summary, 2 entries', 'none', '2026-04-07 10:15:00 to 2026-04-07 11:00:00 (UTC)']);
  expect(await text('.preview .caution li')).toContain('Some entries name no host. Give one above.');
  expect(await text('.preview ol li')).toHaveLength(2);
  expect(await dialog.evaluate((part) => part.scrollWidth <= part.clientWidth)).toBe(true);

  await dialog.getByLabel('Host', { exact: true }).fill('lpar9');
  await dialog.getByLabel('Time zone').fill('Asia/Tokyo');
  await expect
    .poll(facts)
    .toEqual(['errpt summary, 2 entries', 'lpar9 (2)', '2026-04-07 01:15:00 to 2026-04-07 02:00:00 (UTC)']);
  expect(await service.sequences()).toEqual([]);
  await button('Store 2 entries').press('Enter');
  await expect
    .poll(() => service.entries())
    .toMatchObject([
      { node: 'lpar9', timestamp: '2026-04-07T01:15:00.000Z' },
      { node: 'lpar9', timestamp: '2026-04-07T02:00:00.000Z' },
    ]);
});

test('an exported CSV is read back, once the file that is refused has been left out', async () => {
  const csv = (await (await startFilled()).get('/entries?format=csv')).text;
  const { page, text, button } = await open(entriesOf(await startService()));
  await page
    .locator('[type=file]')
    .setInputFiles([fileOf('broken.json', '[{"label":'), fileOf('week.csv', csv)]);
  await expect.poll(() => text('.preview dd')).toContain('CSV, 8 entries');
  expect(await button('Store 8 entries').isDisabled()).toBe(true);
  await button('Leave out broken.json').click();
  await button('Store 8 entries').click();
  await expect.poll(() => text('.total')).toEqual(['8 entries']);
});
