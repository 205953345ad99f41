import { expect, test } from 'vitest';
import { createClient } from '../../src/client/index.js';
import { startService } from '../support/service.js';
import { open, PHONE } from './chromium.js';
import { startTroubled } from './fixtures.js';

const statesOf = async (client) =>
  Object.fromEntries(
    (await client.incidents({ state: ['open', 'acknowledged', 'resolved'] })).incidents.map(
      ({ node, state }) => [node, state],
    ),
  );

test('the list of incidents names what is broken and its cure, and one click each acknowledges, silences and resolves', async () => {
  const { url, client } = await startTroubled();
  const { page, text, button } = await open(`${url}/?page=incidents`);
  await expect.poll(() => text('.incident strong')).toEqual(['db1', 'app1']);
  const disk = page.locator('.incident', { hasText: 'db1' });
  const press = (name) => disk.getByRole('button', { name, exact: true }).click();
  expect(await disk.innerText()).toMatch(/crit.*hdisk3.*3 entries.*DISK OPERATION ERROR.*→ \w/s);

  await press('Acknowledge');
  await expect.poll(() => text('.handled-by')).toEqual(['Acknowledged by anonymous just now']);
  expect((await client.stats({ acknowledged: true })).total).toBe(3);
  await press('Silence');
  await disk.getByText('silenced').waitFor();
  expect((await client.incidents()).incidents.map(({ node, silenced }) => [node, silenced])).toEqual([
    ['db1', true],
    ['app1', false],
  ]);
  await press('Resolve');
  await expect.poll(() => text('.incident strong')).toEqual(['app1']);
  await button('Undo').click();
  await expect.poll(() => statesOf(client)).toEqual({ db1: 'acknowledged', app1: 'open' });
});

test('the keyboard alone resolves everything, and the page then says that nothing is wrong, until it cannot know', async () => {
  const service = await startTroubled();
  const { page, text, tabTo, parameters } = await open(`${service.url}/?page=incidents`);
  for (const left of [2, 1]) {
    await expect.poll(() => text('.incident .buttons')).toHaveLength(left);
    await tabTo('Resolve');
    await page.keyboard.press('Enter');
  }
  await page.getByText('No incident is open.').waitFor();
  expect(await page.evaluate(() => document.activeElement.ariaLabel)).toBe('Incidents');
  await page.keyboard.press('1');
  await page.getByText('Nothing is wrong').waitFor();
  expect(parameters()).toEqual({});

  await service.stop();
  await page.getByText('This may be out of date').waitFor();
  expect(await text('.all-clear')).toEqual([]);
});

test("an alert's link shows the incident and its entries, in any log and on a phone", async () => {
  const { url, client } = await startTroubled('branch');
  const [{ id }] = (await client.incidents()).incidents;
  const { page, text, drawn, button, overflow } = await open(`${url}/?incident=${id}&log=branch`, PHONE);
  await expect.poll(drawn).toEqual([8, 5, 1]);
  await expect.poll(() => text('.incident strong, .total')).toEqual(['db1', '3 entries']);
  expect(await overflow()).toEqual([]);
  await page.getByLabel('Note', { exact: true }).fill('Drive ordered');
  await button('Save note').tap();
  await expect.poll(() => text('.advice')).toEqual(['Note: Drive ordered']);
  await button('Resolve').tap();
  await expect.poll(() => text('.handled-by')).toEqual(['Resolved by anonymous just now']);

  await page.getByRole('link', { name: 'All incidents' }).tap();
  await page.getByRole('link', { name: /^app1/ }).tap();
  await expect.poll(drawn).toEqual([7, 6, 3, 2]);
  await page.goto(`${url}/?incident=${id}`);
  await page.getByRole('link', { name: 'Clear the filters' }).waitFor();
});

test('incidents page and are found by name, and an incomplete list is not called a clean one', async () => {
  const service = await startService();
  await service.write(
    Array.from({ length: 60 }, (_, at) => ({ node: `n${at}`, severity: 'err', label: 'X' })),
  );
  const { page, text, button } = await open(`${service.url}/?page=incidents`, {});
  await button('Next').click();
  await expect.poll(() => text('.incident')).toHaveLength(10);
  await page.getByRole('searchbox').fill('n59');
  await expect.poll(() => text('.incident strong')).toEqual(['n59']);

  // No real backlog lasts long enough to be seen for certain.
  const json = { situations: [], next: null, hasMore: false, total: 0, behind: 1200 };
  await page.route('**/situations?*', (route) => route.fulfill({ json }));
  await page.getByRole('link', { name: 'Situations' }).click();
  await page.getByText('Still catching up: 1,200 entries').waitFor();
  expect(await text('.all-clear')).toEqual([]);
});

test('among 2,000 hosts a silent one comes first, and one is found, expected and given up', async () => {
  const service = await startService();
  const client = createClient({ url: service.url });
  await client.expectHost('zz-dead', '1s');
  await service.write(
    Array.from({ length: 1999 }, (_, at) => ({ node: `lpar${at}`, severity: 'info', label: 'UP' })),
  );
  await expect.poll(async () => (await client.host('zz-dead')).state).toBe('silent');
  const { page, text, button, overflow } = await open(service.url, PHONE);
  await page.getByRole('link', { name: '1 silent host: zz-dead' }).tap();
  await expect.poll(() => text('.host-row')).toEqual([expect.stringMatching(/silent.*zz-dead.*Never seen/s)]);
  await button('All 2,000').tap();
  await expect.poll(() => text('.host-row strong')).toHaveLength(100);
  expect((await text('.host-row strong')).slice(0, 4)).toEqual(['zz-dead', 'lpar0', 'lpar1', 'lpar2']);
  expect(await overflow()).toEqual([]);

  await page.getByRole('searchbox').fill('LPAR1998');
  await button('Expect lpar1998').tap();
  await page.getByLabel('Every').fill('often');
  await button('Expect it').tap();
  await expect.poll(() => text('dialog .failure')).toEqual([expect.stringContaining('often')]);
  await page.getByLabel('Every').fill('5m');
  await button('Expect it').tap();
  await expect.poll(() => text('.host-row')).toEqual([expect.stringMatching(/ok.*Expected every 5m/s)]);
  await button('Stop expecting lpar1998').tap();
  await expect.poll(() => text('.host-row .badge')).toEqual(['unwatched']);
});

test('a silence is planned in the zone that is shown, listed and ended', async () => {
  const { url, client } = await startTroubled();
  const { page, text, button, fill } = await open(`${url}/?page=silences&tz=Asia/Tokyo`);
  await button('Add a silence…').click();
  await fill({ Hosts: 'db*,app1', Starts: '2099-01-01 09:00', Comment: '<b>Firmware' });
  await expect.poll(() => text('.list li')).toEqual([expect.stringMatching(/pending.*db\*.*<b>Firmware/s)]);
  expect(await client.silences()).toMatchObject([
    { startsAt: '2099-01-01T00:00:00.000Z', endsAt: '2099-01-01T02:00:00.000Z' },
  ]);
  await button('Cancel').click();
  await page.getByText('Nothing is silenced.').waitFor();
});
