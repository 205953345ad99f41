import { expect, test } from 'vitest';
import { COMMAND_TIMEOUT, detail, MEDIUM_ERROR, row as summaryRow, short } from '../support/errpt.js';
import { startService } from '../support/service.js';
import { open, PHONE } from './chromium.js';

const HOST = 'node=billing01&tz=UTC';

test('a decoded entry says what happened, marks the bytes of each fact, and filters by them', async () => {
  const service = await startService();
  await service.write(detail({ detail: MEDIUM_ERROR }));
  await service.write(detail({ detail: COMMAND_TIMEOUT, number: 732, time: '10:20:00' }));
  const { page, text, drawn, parameters, panel } = await open(`${service.url}/?entry=1`, PHONE);
  const { summary } = (await service.get('/sequence/1')).body.decoded;
  await expect
    .poll(() => text('.meaning p'))
    .toEqual([
      summary,
      expect.stringContaining('The device itself'),
      expect.stringMatching(/^A disk command failed/),
    ]);
  expect(await text('#row-1 .description')).toEqual([expect.stringContaining(summary)]);
  expect(await page.locator('.marked').textContent()).toBe(MEDIUM_ERROR);
  const marks = await page
    .locator('.marked mark')
    .evaluateAll((all) => all.map((mark) => `${mark.dataset.number} ${mark.textContent} ${mark.title}`));
  expect(marks).toEqual([
    '1 28 Command: READ(10)',
    '2 0012 D687 Block: 1234567',
    '3 02 SCSI status: CHECK CONDITION',
    '4 03 Sense key: MEDIUM ERROR',
    '5 11 Sense code: 11',
    '6 00 Qualifier: 00',
  ]);
  expect(await text('.decoded .number')).toEqual(['1', '2', '3', '4', '5', '6']);
  expect(await page.locator('.details').evaluate((part) => part.scrollWidth)).toBe(360);

  await page.getByRole('link', { name: 'MEDIUM ERROR', exact: true }).tap();
  await expect.poll(drawn).toEqual([1]);
  expect(parameters()).toEqual({ 'decoded.senseKey': 'MEDIUM ERROR' });
  expect(await panel.count()).toBe(0);
});

test('a live fuller version takes the place of an entry, which then leads to it', async () => {
  const service = await startService();
  await service.write(summaryRow(), HOST);
  const { page, text, drawn, parameters } = await open(`${service.url}/?live=on&entry=1`);
  await expect.poll(() => text('.live')).toEqual(['Live']);
  await service.write(short(), HOST);
  await expect.poll(drawn).toEqual([2]);
  await service.write(detail());
  await expect.poll(drawn).toEqual([3]);
  await page.getByRole('link', { name: 'Open entry #3' }).press('Enter');
  await expect.poll(() => text('.panel > header .muted')).toEqual(['#3']);
  expect(parameters()).toMatchObject({ entry: '3' });
  expect([await text('.total'), await text('.caution')]).toEqual([['1 entry'], []]);
});

test('an entry leaves a live table even if its fuller version falls outside the filter', async () => {
  const service = await startService();
  await service.write(summaryRow() + summaryRow({ resource: 'hdisk9' }), HOST);
  const { text } = await open(`${service.url}/?live=on&label=`);
  await expect.poll(() => text('.live')).toEqual(['Live']);
  await service.write(detail());
  await expect.poll(() => text('.scroller .resource')).toEqual(['hdisk9']);
  await expect.poll(() => text('.total')).toEqual(['1 entry']);
});

test('acknowledging an entry that was replaced unseen moves on to its successor, and says when', async () => {
  const service = await startService();
  await service.write(summaryRow(), HOST);
  const { text, drawn, button } = await open(`${service.url}/?entry=1`);
  await button('Acknowledge').waitFor();
  await service.write(detail());
  await button('Acknowledge').click();
  await expect.poll(drawn).toEqual([2]);
  const { acknowledgedAt: at } = (await service.get('/sequence/2')).body;
  await expect
    .poll(() => text('.acknowledgement'))
    .toEqual([expect.stringContaining(`on ${at.slice(0, 10)} at ${at.slice(11, 19)} UTC`)]);
});

test('an entry says who acknowledged it', async () => {
  const service = await startService();
  await service.write(detail());
  await service.logs.store.annotate('system', [1], { acknowledged: true, by: 'team-db' });
  const { text, row } = await open(`${service.url}/?entry=1`);
  await expect
    .poll(() => text('.acknowledgement'))
    .toEqual([expect.stringMatching(/^Acknowledged by team-db on \d{4}-/)]);
  await row(1).getByLabel('Acknowledged by team-db on').waitFor();
});
