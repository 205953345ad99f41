import { expect, test } from 'vitest';
import { createClient } from '../../src/client/index.js';
import { startService } from '../support/service.js';
import { open } from './chromium.js';
import { startTroubled } from './fixtures.js';
import { startNetwork } from './network.js';

async function pointAt(page, button) {
  await button.hover();
  return (clickCount = 1) => page.mouse.down({ clickCount }).then(() => page.mouse.up({ clickCount }));
}

test('the second click of a double click does not reach the row that has moved up', async () => {
  const { url, client } = await startTroubled();
  await Promise.all(
    ['db1', 'app1'].flatMap((node) => [
      client.expectHost(node, '1h'),
      client.addSilence({ node: `${node}x`, for: '1h' }),
    ]),
  );
  const { page, text } = await open(url);
  for (const [list, name] of [
    ['situations', 'Resolve'],
    ['silences', 'End now'],
    ['hosts&state=ok', 'Stop expecting'],
  ]) {
    await page.goto(`${url}/?page=${list}`);
    const buttons = page.locator('.list button').getByText(name, { exact: true });
    await expect.poll(() => buttons.count()).toBe(2);
    const click = await pointAt(page, buttons.first());
    await click();
    await expect.poll(() => buttons.count()).toBe(1);
    await buttons.hover({ trial: true });
    await click(2);
    await page.keyboard.press('r');
    await expect.poll(() => text('.list [aria-disabled=true]')).toEqual([]);
  }
  const left = [
    (await client.situations()).situations,
    await client.silences(),
    await client.hosts({ state: 'ok' }),
  ];
  expect(left.map(({ length }) => length)).toEqual([1, 1, 1]);
});

test('on a slow network, impatient clicks make one silence', async () => {
  const { port, client } = await startTroubled();
  const network = await startNetwork(port);
  const { page, button } = await open(`${network.url}/?page=incidents&node=db1`);
  const click = await pointAt(page, button('Silence'));
  network.slowDown(150);
  let clicks = 0;
  for (; (await page.locator('.incident .tag').count()) === 0; clicks++) await click();
  expect(clicks).toBeGreaterThan(2);
  expect(await client.silences()).toHaveLength(1);
  expect(await page.locator('.toast').allInnerTexts()).toEqual([expect.stringMatching(/^Silenced/)]);
});

test('a new crit does not take the row under a resting pointer, and is announced', async () => {
  const { url, client } = await startTroubled();
  const { page, text, button } = await open(url);
  const [top] = (await client.situations()).situations;
  const click = await pointAt(page, button('Resolve').first());
  await client.write({ node: 'new1', severity: 'emerg', label: 'FIRE' });
  await expect.poll(() => text('.waiting')).toEqual([expect.stringMatching(/^New: emerg.*new1/)]);
  await click();
  await expect
    .poll(async () => (await client.situations({ state: 'resolved' })).situations)
    .toMatchObject([{ id: top.id }]);
  await page.mouse.move(0, 0);
  await expect.poll(() => text('.situation .badge')).toEqual(['emerg', 'err']);
  expect(await text('.waiting')).toEqual([]);
});

test('acknowledged situations do not keep an unhandled one off the overview', async () => {
  const service = await startService();
  const client = createClient(service);
  await service.write(['A', 'B', 'C', 'D'].map((label) => ({ node: label, label, severity: 'crit' })));
  await client.updateIncidents({ all: true }, { state: 'acknowledged' });
  await service.write({ node: 'mild', label: 'E', severity: 'warning' });
  const { text } = await open(`${service.url}/?page=entries`);
  await expect.poll(() => text('.situation .badge')).toEqual(['warning', 'crit', 'crit']);
});

test('the incident that was just resolved comes first among the resolved, and can be reopened', async () => {
  const { url, client } = await startTroubled();
  const [worst, mildest] = (await client.incidents()).incidents;
  for (const { id } of [worst, mildest]) await client.updateIncident(id, { state: 'resolved' });
  const { button } = await open(`${url}/?page=incidents&state=resolved`);
  await button('Reopen').first().click();
  await expect.poll(async () => (await client.incidents()).incidents).toMatchObject([{ id: mildest.id }]);
});

test('Undo of "Stop expecting" leaves a dead host silent', async () => {
  const { url, client } = await startTroubled();
  await client.expectHost('dead', '1s');
  await expect.poll(async () => (await client.host('dead')).state).toBe('silent');
  const { page, button } = await open(`${url}/?page=hosts`);
  await button('Stop expecting dead').click();
  await button('Undo').click();
  await page.getByText('Undone.').waitFor();
  expect(await client.host('dead')).toMatchObject({ state: 'silent', every: '1s' });
});
