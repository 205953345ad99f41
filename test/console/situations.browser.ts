import { expect, test } from 'vitest';
import { knownError } from '../../src/catalogue/catalogue.js';
import { open, PHONE } from './chromium.js';
import { minutesAgo, startWithOutage } from './fixtures.js';

const statesOf = async (client) =>
  (await client.situations({ state: ['open', 'acknowledged', 'resolved'] })).situations
    .toSorted((a, b) => b.hosts - a.hosts)
    .map(({ state }) => state);

test('the console opens on situations, and one opens into its incidents and their entries', async () => {
  const { url, client } = await startWithOutage();
  const { page, text, button, drawn, parameters } = await open(url);
  const { situations } = await client.situations();
  const outage = situations.find(({ hosts }) => hosts === 6);
  await expect.poll(() => text('.situation .subject')).toEqual(situations.map(({ title }) => title));
  const row = page.locator('.situation', { hasText: outage.title });
  expect(await row.innerText()).toContain(outage.because);
  expect(await row.innerText()).toContain('1 of 12 incidents left · 6 hosts');
  await expect
    .poll(() => row.locator('.lane').allInnerTexts())
    .toEqual(['db3', expect.any(String), '4 more']);
  expect(await row.locator('.lane[data-open=true]').allInnerTexts()).toEqual(['db3']);

  await row.getByRole('link').click();
  expect(parameters()).toEqual({ situation: outage.id });
  await expect.poll(() => text('.incident .subject')).toEqual([expect.stringMatching(/db3\s+hdisk1/)]);
  await expect.poll(() => text('.lane')).toHaveLength(6);
  const { meaning } = knownError({ label: 'SC_DISK_ERR7' });
  await expect.poll(() => text('[aria-label="What to check first"] p')).toEqual([meaning]);
  await button('Resolved').click();
  await expect.poll(() => text('.incident')).toHaveLength(11);
  await page.getByRole('link', { name: 'Its entries' }).click();
  await expect.poll(drawn).toEqual(expect.arrayContaining([1, 12]));
  expect(await drawn()).not.toContain(13);
  await page.locator('#row-12').click();
  await expect.poll(() => text('.meaning .known')).toEqual([meaning]);
});

test('the keyboard alone acknowledges, silences, resolves and reopens a whole situation', async () => {
  const { url, client } = await startWithOutage();
  const { page, text, button } = await open(`${url}/?page=situations&node=db3`);
  const press = async (key) => {
    await expect
      .poll(() => page.locator('.situation [aria-disabled=true]').allInnerTexts())
      .not.toContain('Resolve');
    await page.keyboard.press(key);
  };
  await page.locator('.situation').waitFor();
  await press('j');
  await press('a');
  await expect.poll(() => text('.handled-by')).toEqual(['Acknowledged by anonymous just now']);
  await press('s');
  await page.locator('.situation .tag').waitFor();
  expect((await client.incidents({ silenced: true })).incidents).toMatchObject([
    { node: 'db3', resource: 'hdisk1' },
  ]);
  await press('e');
  await page.getByText('No situation matches.').waitFor();
  expect(await statesOf(client)).toEqual(['resolved', 'open']);

  await button('Resolved').press('Enter');
  await button('Reopen').press('Enter');
  await expect.poll(() => statesOf(client)).toEqual(['open', 'open']);
});

test('on a phone, a situation fits, takes a note and shows its history', async () => {
  const { url } = await startWithOutage();
  const { page, text, button, overflow } = await open(url, PHONE);
  await page.locator('.lane').first().waitFor();
  expect(await overflow()).toEqual([]);
  await page.locator('.situation', { hasText: '6 hosts' }).getByRole('link').tap();
  await page.locator('.situation-head').getByRole('button', { name: 'Acknowledge' }).tap();
  await page.locator('.situation-head .handled-by').waitFor();
  await page.getByLabel('Note', { exact: true }).fill('Cable ordered');
  await button('Save note').tap();
  await expect
    .poll(async () => (await text('.history li')).slice(-2))
    .toEqual([
      expect.stringMatching(/\d\d:\d\d anonymous acknowledged it/),
      expect.stringMatching(/anonymous wrote a note\s+Cable ordered/),
    ]);
  expect(await overflow()).toEqual([]);
});

test('incidents are handled in bulk: those that are ticked, or all that match', async () => {
  const { url, client } = await startWithOutage();
  await client.write(
    Array.from({ length: 60 }, (_, at) => ({ node: `n${at}`, severity: 'err', label: 'SPAM' })),
  );
  const { page, text, button, fill } = await open(`${url}/?page=incidents&find=spam`);
  const count = async (state) => (await client.incidents({ state, label: 'SPAM' })).total;
  for (const index of [0, 1, 2]) await page.locator('.incident input').nth(index).check();
  await button('Acknowledge selected').click();
  await expect.poll(() => text('.toast > div')).toEqual(['Acknowledged 3 incidents.']);
  expect(await count('acknowledged')).toBe(3);

  await button('Handle all 60…').click();
  await page.getByLabel('Action').selectOption('Resolve');
  await button('Resolve 60 incidents').waitFor();
  await fill({ 'Note (optional)': 'A test gone wrong' });
  await page.getByText('No incident matches.').waitFor();
  expect((await client.incidents()).total).toBe(2);
  await button('Undo').click();
  await expect.poll(() => Promise.all(['open', 'acknowledged'].map(count))).toEqual([57, 3]);
});

test('"this is noise" shows what it would end, ends only that, and the rules page takes it back', async () => {
  const { url, client } = await startWithOutage();
  const dump = (node, program) => ({
    ...{ node, label: 'CORE_DUMP', identifier: 'A924A5FC', class: 'S', type: 'PERM', resource: 'SYSPROC' },
    ...{ detail: `SIGNAL NUMBER\n   11\nPROGRAM NAME\n${program}`, timestamp: minutesAgo(5) },
  });
  await client.write([
    dump('db1', 'agent'),
    dump('db2', 'agent'),
    dump('db3', 'agent'),
    dump('db1', 'oracle'),
  ]);
  const { page, text, button, fill } = await open(`${url}/?page=incidents&find=db1+agent`);
  const programs = async () =>
    (await client.incidents({ label: 'CORE_DUMP' })).incidents.map(({ by }) => by['decoded.program']);
  await button('Noise…').click();
  await expect.poll(() => text('.effect')).toEqual(['It would end 1 unresolved incident.']);
  await page.getByLabel('Hosts').selectOption('All hosts');
  await expect.poll(() => text('.effect')).toEqual(['It would end 3 unresolved incidents.']);
  expect(await programs()).toHaveLength(4);
  await fill({ 'Why (optional)': 'Known' });
  await expect.poll(programs).toEqual(['oracle']);

  await page.getByRole('link', { name: 'Rules' }).click();
  await expect
    .poll(() => text('.list li'))
    .toEqual([expect.stringMatching(/agent.*Known.*Opens no incident/s)]);
  await button('Remove…').click();
  await button('Remove').click();
  await expect.poll(programs).toHaveLength(4);

  await button('Add a rule…').click();
  await page.getByLabel('Severity').selectOption('crit');
  await fill({ Labels: 'CORE_DUMP', Hosts: 'DB2', 'Ends when idle for': 'soon' });
  await expect
    .poll(() => text('dialog .failure'))
    .toEqual([expect.stringMatching(/^“Ends when idle for” cannot be "soon"/)]);
  await fill({ 'Ends when idle for': 'never' });
  await expect
    .poll(async () => (await client.incidents({ label: 'CORE_DUMP', severity: 'crit' })).incidents)
    .toMatchObject([{ node: 'db2' }]);
  const [{ match }] = await client.rules({ builtIn: false });
  expect(match).toContain('identifier in ("A924A5FC"');
});

test('hosts are tagged, and a frame or a tag is silenced', async () => {
  const { url, client } = await startWithOutage();
  const { page, text, button, fill } = await open(`${url}/?page=hosts&find=db`);
  await button('Tag these 3…').click();
  await fill({ Tags: 'env=prod' });
  await expect.poll(() => text('.host-row .tag')).toEqual(['env=prod', 'env=prod', 'env=prod']);

  await page.getByLabel('Frame').selectOption('00AA00AA4C00');
  await button('Silence this frame…').click();
  await expect.poll(() => text('.covered')).toEqual([expect.stringContaining('It covers 6 hosts')]);
  await page.getByRole('dialog').getByLabel('Tags').fill('env=prod');
  await expect
    .poll(() => text('.covered, .effect'))
    .toEqual(['It covers 3 hosts: db1, db2, db3.', '1 unresolved incident matches it now.']);
  await page.keyboard.press('Enter');
  await expect
    .poll(async () => (await client.incidents({ silenced: true })).incidents)
    .toMatchObject([{ node: 'db3' }]);
});
