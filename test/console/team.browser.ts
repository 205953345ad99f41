// Two people, each in a browser of their own.
import { expect, test } from 'vitest';
import { createClient } from '../../src/client/index.js';
import { open } from './chromium.js';
import { startTroubled } from './fixtures.js';
import { startNetwork } from './network.js';

async function startTeam() {
  const service = await startTroubled('system', { tokens: { admin: ['admin-secret'] } });
  const [ann, bob] = await Promise.all(
    ['ann', 'bob'].map(async (name) => {
      const made = await service.client.createToken({ name, can: ['read', 'acknowledge'] });
      return { ...made, client: createClient({ url: service.url, token: made.token }) };
    }),
  );
  const [disk] = (await service.client.incidents({ node: 'db1' })).incidents;
  return { ...service, ann, bob, disk };
}

async function openAs({ token }, url, options?) {
  const tab = await open(url, options);
  await tab.signIn(token);
  return tab;
}

/** Holds back the page's next change until `meanwhile` has run, as if a colleague had been a moment sooner. */
function overtake(page, meanwhile) {
  let isDone = false;
  return page.route(/\/(?:incidents|situations|sequence)\/\d+\?/, async (route) => {
    if (route.request().method() === 'PATCH' && !isDone) {
      isDone = true;
      await meanwhile();
    }
    await route.continue();
  });
}

test("each sees the other's change as it happens, and Undo restores the first one's name and time", async () => {
  const { url, client, ann, bob, disk } = await startTeam();
  const link = `${url}/?incident=${disk.id}`;
  const [hers, his] = [await openAs(ann, link), await openAs(bob, link, {})];
  await his.button('Acknowledge').waitFor();
  await hers.button('Acknowledge').click();
  // Sooner than any polling would show it.
  await expect
    .poll(() => his.text('.handled-by'), { timeout: 9000 })
    .toEqual(['Acknowledged by ann just now']);
  const { acknowledgedAt } = await client.incident(disk.id);

  await his.button('Acknowledged').click();
  expect(await his.text('dialog p')).toEqual([expect.stringContaining('Acknowledged by ann')]);
  await his.button('Close').click();
  await his.button('Resolve').click();
  await his.button('Undo').click();
  await expect.poll(() => hers.text('.history li strong')).toEqual(['errlogd', 'ann', 'bob', 'bob']);
  expect(await client.incident(disk.id)).toMatchObject({
    state: 'acknowledged',
    acknowledgedBy: 'ann',
    acknowledgedAt,
  });
});

test.for(['incidents', 'situations'])(
  'on the page of %s, a click on a row that a colleague has changed names them, and changes nothing',
  async (list) => {
    const { url, client, ann, bob, disk } = await startTeam();
    const { page, text, button, signIn } = await open(`${url}/?page=${list}&node=db1`, {});
    await signIn(bob.token);
    await overtake(page, () => ann.client.updateIncident(disk.id, { state: 'resolved' }));
    await button('Acknowledge').click();
    await expect
      .poll(() => text('.toast > div'))
      .toEqual([expect.stringMatching(/^Nothing was done .*: ann resolved it just now\.$/)]);
    expect(await client.incident(disk.id)).toMatchObject({ state: 'resolved', resolvedBy: 'ann' });
  },
);

test.for(['entry', 'incident'])(
  'two people who edit the note of one %s are told, and neither note is lost',
  async (kind) => {
    const { url, ann, bob, disk } = await startTeam();
    const link = `${url}/?${kind}=${kind === 'entry' ? 8 : disk.id}`;
    const [hers, his] = [await openAs(ann, link), await openAs(bob, link, {})];
    const note = ({ page }) => page.getByLabel('Note', { exact: true });
    await note(his).fill('Calling IBM');
    await note(hers).fill('Drive ordered');
    await overtake(his.page, async () => {
      await hers.button('Save note').click();
      await hers.page.locator('.history blockquote').waitFor();
    });
    await his.button('Save note').click();
    await expect
      .poll(() => his.text('.note .caution'))
      .toEqual(['ann changed the note while you were typing, to: Drive ordered']);
    await his.button('Keep both').click();
    await expect
      .poll(() => his.text('.history blockquote'))
      .toEqual(['Drive ordered', 'Drive ordered\nCalling IBM']);
  },
);

test('a typed note outlasts another row, a failed request, a reload and a later bulk note', async () => {
  const service = await startTroubled();
  const network = await startNetwork(service.port);
  const { page, text, button, row, fill } = await open(`${network.url}/?entry=8`);
  const note = page.getByLabel('Note', { exact: true });
  await note.fill('Drive ordered');
  await row(7).click();
  await expect.poll(() => note.inputValue()).toBe('');
  await row(8).click();
  await expect.poll(() => note.inputValue()).toBe('Drive ordered');
  network.cut();
  await button('Save note').click();
  await page.getByRole('status').getByText('Cannot reach errlogd').waitFor();
  network.restore();
  await page.reload();
  await button('Save note').click();
  await page.locator('.history blockquote').waitFor();

  await button('Acknowledge all…').click();
  await page.getByText('1 of them has a note').waitFor();
  await button('Acknowledge 8 entries').waitFor();
  await fill({ 'Note (optional)': 'Seen' });
  await expect.poll(() => text('.history blockquote')).toEqual(['Drive ordered', 'Seen']);
});

test('a revoked token loses its data unasked, a mistyped one erases nothing, and forgetting reaches every tab', async () => {
  const { url, client, ann, bob } = await startTeam();
  const first = await open(url, {});
  await first.page.getByLabel('Remember it').check();
  await first.signIn(ann.token);
  await first.menu('Menu', 'Enter a token…');
  await first.signIn(`${ann.token}x`);
  await first.page.getByText('does not know that token').waitFor();
  const second = await first.page.context().newPage();
  await second.goto(url);
  await expect.poll(() => second.locator('.situation').count()).toBe(2);

  await first.button('Close').click();
  await first.menu('Menu', 'Forget the token');
  await second.getByText('This log needs a token').waitFor();
  expect(await second.content()).not.toContain('db1');
  await second.close();

  await first.signIn(bob.token);
  await first.page.getByRole('link', { name: 'Entries' }).click();
  await expect.poll(first.drawn).toHaveLength(8);
  await client.revokeToken(bob.id);
  await first.page.getByText('may have expired or been revoked').waitFor();
  expect(await first.page.content()).not.toContain('db1');
});
