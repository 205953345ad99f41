import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { many, range } from '../support/api.js';
import { startService } from '../support/service.js';
import { entriesOf, open, PHONE } from './chromium.js';
import { ALL, startFilled } from './fixtures.js';

const at = (second) => new Date(Date.UTC(2026, 2, 1, 12, 0, second)).toISOString();

test('the table, its exports and its curl command go by time, or by arrival', async () => {
  const service = await startService();
  await service.write([5, 1, 9].map((second) => ({ label: 'X', timestamp: at(second) })));
  const { page, drawn, menu, pasted, parameters } = await open(entriesOf(service));
  for (const [order, sequences] of Object.entries({ time: [3, 1, 2], sequence: [3, 2, 1] })) {
    await expect.poll(drawn).toEqual(sequences);
    const [download] = await Promise.all([page.waitForEvent('download'), menu('Export', 'Download JSON')]);
    const { entries } = JSON.parse(readFileSync(await download.path(), 'utf8'));
    expect(entries.map(({ sequence }) => sequence)).toEqual(sequences);
    await menu('Export', 'Copy as curl');
    expect(await pasted()).toMatch(new RegExp(`order=${order} .*limit=all`));
    await page.keyboard.press('o');
  }
  await menu('Order', 'By arrival: when it was stored');
  expect(parameters()).toEqual({ order: 'sequence' });
});

test('a live backlog takes its true place, and the row that is being read stays still', async () => {
  const service = await startService();
  await service.write(many(100, (index) => ({ timestamp: at(index * 10) })));
  const { page, drawn, text, row } = await open(`${service.url}/?live=on`);
  await expect.poll(() => text('.live')).toEqual(['Live']);
  await row(96).click();
  await page.getByLabel('Note').waitFor();
  const { y } = await row(96).boundingBox();
  await service.write([975, 5].map((second) => ({ label: 'OLD', timestamp: at(second) })));
  await expect.poll(async () => (await drawn()).slice(0, 6)).toEqual([100, 99, 101, 98, 97, 96]);
  expect((await row(96).boundingBox()).y).toBe(y);
  expect(await text('.footnote p')).toEqual(['1 entry arrived with an earlier time, further down.']);

  await service.write(many(1500, () => ({ timestamp: at(965) })));
  await expect.poll(drawn).toContain(103);
  expect((await row(96).boundingBox()).y).toBe(y);
});

test('wrong clocks leave the histogram its scale, and are named and marked', async () => {
  const service = await startFilled();
  await service.write(
    ['1970-01-01', '2136-02-07'].map((day) => ({ label: 'X', timestamp: `${day}T06:00:00Z` })),
  );
  const { page, drawn, text } = await open(`${service.url}/?entry=10`);
  await expect.poll(drawn).toEqual([10, ...ALL, 9]);
  await expect
    .poll(() => text('.outliers a'))
    .toEqual(['1 entry dated Jan 1 1970', '1 entry dated Feb 7 2136']);
  expect(await text('.hint')).toEqual(['2h bars · drag to zoom']);
  expect(await page.locator('.row:has(.ahead)').getAttribute('id')).toBe('row-10');
  expect(await page.getByRole('note').innerText()).toMatch(/^Dated \d+ years after it was received/);
  await page.locator('.outliers a').first().click();
  await expect.poll(drawn).toEqual([9]);
  await page.goBack();
  await page.getByRole('link', { name: 'dated Feb 7 2136' }).click();
  await expect.poll(drawn).toEqual([10]);
});

test('the search box takes patterns, marks a bad one, and explains a near miss', async () => {
  const { page, search, drawn, text } = await open(`${(await startFilled()).url}/?order=sequence`);
  const searches = {
    'label like "DISK_*"': [8, 5, 1],
    'node !~= *b1': [7, 6, 3, 2],
    'description matches "logged (in|out)"': [4],
  };
  for (const [expression, sequences] of Object.entries(searches)) {
    await search(expression);
    await expect.poll(drawn).toEqual(sequences);
  }
  await search('label matches "(?=D)"');
  await expect.poll(() => text('.fault p')).toEqual([expect.stringContaining('no look-around')]);
  expect(await drawn()).toEqual([4]);

  await search('label = DISK_*');
  await expect.poll(() => text('.message p')).toEqual([expect.stringContaining('use label~=DISK_*')]);
  await page.getByTitle('Order').press('o');
  await search('node = DB1');
  await expect.poll(() => text('.message p')).toEqual([expect.stringContaining('Did you mean "db1"?')]);
  await search('CORE_*');
  await page.getByRole('link', { name: 'Try it as a glob' }).click();
  await expect.poll(drawn).toEqual([7, 6, 3, 2]);
});

test('what else happened then is found around the entry, even in a storm', async () => {
  const service = await startService();
  await service.write([
    ...[0, -200, 400].map((second) => ({ node: 'db1', label: 'DISK', timestamp: at(second) })),
    { node: 'db1', label: 'LINK', timestamp: at(-1) },
    ...many(1200, () => ({ node: 'san1', timestamp: at(30) })),
  ]);
  const { page, drawn, row, text } = await open(`${service.url}/?label=DISK&entry=1`);
  await page.getByRole('link', { name: 'on this host' }).press('Enter');
  await expect.poll(drawn).toEqual([1, 4, 2]);
  await page.getByRole('link', { name: 'Zoom out' }).click();
  await expect.poll(drawn).toEqual([3, 1, 4, 2]);
  await page.getByRole('link', { name: 'on all hosts' }).click();
  await expect.poll(() => text('.total')).toEqual(['1,203 entries']);
  await expect.poll(async () => (await drawn()).slice(-6)).toEqual([...range(7, 5), 1, 4, 2]);
  expect((await row(1).boundingBox()).y).toBeLessThan(720);

  const phone = await open(`${service.url}/?entry=1`, PHONE);
  await phone.page.getByRole('link', { name: 'on all hosts' }).tap();
  await expect.poll(() => phone.panel.count()).toBe(0);
  await expect.poll(() => phone.row(1).getAttribute('data-centre')).toBe('true');
});

test('the grouped view pages through its groups, and says when there are more than it can list', async () => {
  const service = await startService();
  await service.write(many(10_050, (index) => ({ node: index < 450 ? 'a' : 'b', resource: `r${index}` })));
  const { page, text, button, parameters } = await open(`${service.url}/?view=groups&node=a`);
  const seen = new Set();
  for (const span of ['1 to 200', '201 to 400', '401 to 450']) {
    await expect.poll(() => text('.footnote p')).toEqual([`Groups ${span} of 450.`]);
    for (const resource of await text('.scroller .resource')) seen.add(resource);
    await button('Next').press('Enter');
  }
  expect(seen.size).toBe(450);
  expect(parameters()).toMatchObject({ groupPage: '3' });
  await page.getByRole('button', { name: 'Remove the filter' }).click();
  await expect
    .poll(() => text('.footnote p'))
    .toEqual([expect.stringMatching(/^Groups 1 to 200 of 10,050. Only the 10,000 largest/)]);
});
