import { once } from 'node:events';
import { createServer, request } from 'node:http';
import Fastify from 'fastify';
import { expect, onTestFinished, test } from 'vitest';
import { errlogdApp } from '../../src/http/app.js';
import { startService } from '../support/service.js';
import { entriesOf, open, PHONE } from './chromium.js';
import { ALL, startFilled } from './fixtures.js';

test('an entry shows its cure, its causes, its part and its data', async () => {
  const { panel, row } = await open(entriesOf(await startFilled()));
  await row(8).click();
  await expect
    .poll(() => panel.innerText())
    .toMatch(/#8.*REPLACE THE DRIVE.*DISK DRIVE.*Serial Number\.+X1.*SENSE DATA\n0A00 2A00/s);
});

test('markup in an entry stays text in every part of the page', async () => {
  const service = await startService();
  const markup = '<img src=x onerror=alert(1)><b>&amp;';
  const fields = ['node', 'label', 'resource', 'description', 'detail', 'vpd', 'symptom', 'location', 'note'];
  await service.write({
    ...Object.fromEntries(fields.map((field) => [field, markup])),
    severity: 'crit',
    causes: [{ kind: 'user', text: [markup], actions: [markup] }],
    attributes: { [markup]: markup },
  });
  const { page, text, button } = await open(
    `${service.url}/?${new URLSearchParams({ entry: '1', node: markup })}`,
  );
  const shows = (selector) => expect.poll(async () => (await text(selector)).join()).toContain(markup);
  for (const part of [
    '.situation',
    '.facets',
    '.chip',
    '.entries',
    '.actions',
    '.details pre',
    '.details dt',
  ])
    await shows(part);
  expect(await page.locator('b, img[src=x]').count()).toBe(0);
  await button('Grouped').click();
  await shows('.groups');
  expect(await page.locator('b, img[src=x]').count()).toBe(0);
});

test('the policy stops inline style and HTML from strings, and these tests would see it', async () => {
  const { page, faults } = await open((await startService()).url);
  await page.evaluate(() => document.body.setAttribute('style', 'color: red'));
  await expect(page.evaluate(() => (document.body.innerHTML = '<b>'))).rejects.toThrow('TrustedHTML');
  await expect.poll(() => faults).toEqual(['violates style-src-attr', 'violates require-trusted-types-for']);
  faults.length = 0;
});

test('the search box takes words or an expression, and marks a fault where it is', async () => {
  const { page, search, drawn, parameters, text, box, button } = await open(entriesOf(await startFilled()));
  await search('disk operation');
  await expect.poll(drawn).toEqual([8, 5, 1]);
  await search('class = S and sequence > 2');
  await expect.poll(drawn).toEqual([7, 6, 3]);
  expect(parameters()).toEqual({ match: 'class = S and sequence > 2' });

  await search('class = H and severty >= err');
  await expect.poll(() => text('.fault mark')).toEqual(['severty']);
  expect(await text('.fault p')).toEqual([
    'At position 15: Unknown field "severty". Did you mean "severity"?',
  ]);
  expect(await box.evaluate((input) => input.selectionStart)).toBe(14);
  expect(await drawn()).toEqual([7, 6, 3]);
  await button('Search for it as words').click();
  await expect.poll(() => text('.results h2')).toEqual(['No entry matches']);

  await search('db1 “disk operation”');
  await expect.poll(drawn).toEqual([8, 5, 1]);
  await page.goto(new URL('?q=web1', page.url()).href);
  await page.getByRole('link', { name: 'Look for it in host names' }).click();
  await expect.poll(drawn).toEqual([4]);
});

test('facets count, the URL holds the state, and the back button undoes each step', async () => {
  const { page, drawn, parameters, text, row, panel, menu } = await open(entriesOf(await startFilled()));
  const counts = () => text('fieldset:has(legend:text("Host")) .count');
  await expect.poll(counts).toEqual(['4', '3', '1']);
  await page.getByRole('checkbox', { name: /^err/ }).check();
  await expect.poll(drawn).toEqual([7, 6, 3, 2]);
  await expect.poll(counts).toEqual(['4']);
  await row(6).click();
  await menu('Time zone', 'UTC');
  expect(parameters()).toEqual({ severity: 'err', entry: '6', tz: 'UTC' });

  await page.reload();
  await expect.poll(() => panel.innerText()).toContain('#6');
  expect(await drawn()).toEqual([7, 6, 3, 2]);
  await page.goBack();
  await page.goBack();
  await expect.poll(() => panel.count()).toBe(0);
  await page.goBack();
  await expect.poll(drawn).toEqual(ALL);
});

test('a mistyped parameter is explained, not ignored', async () => {
  const { page, text, drawn } = await open(`${(await startFilled()).url}/?lable=X`);
  await expect.poll(() => text('main p')).toEqual(['Unknown parameter "lable". Did you mean "label"?']);
  await page.getByRole('link', { name: 'Clear the filters' }).click();
  await expect.poll(drawn).toEqual(ALL);
});

test('dragging over the histogram zooms to that time', async () => {
  const { page, drawn, parameters, button } = await open(entriesOf(await startFilled()));
  const { x, y, width } = await page.locator('.brush').boundingBox();
  // The bars span the seven days from the first entry to the last.
  await page.mouse.move(x + (width * 4.5) / 7, y + 20);
  await page.mouse.down();
  await page.mouse.move(x + (width * 1.5) / 7, y + 20, { steps: 3 });
  await page.mouse.up();
  await expect.poll(drawn).toEqual([5, 4, 3]);
  expect(parameters()).toEqual({ since: '2026-03-03T00:00:00Z', until: '2026-03-06T02:00:00Z' });
  await button('Reset zoom').click();
  await expect.poll(drawn).toEqual(ALL);
});

test('times are shown and typed in the zone that the page names', async () => {
  const { page, text, drawn, parameters, button, menu } = await open(entriesOf(await startFilled()), {
    timezoneId: 'Asia/Tokyo',
  });
  await expect.poll(() => text('#row-8 .time')).toEqual(['2026-03-08 21:00:00']);
  expect(await page.getByTitle('Time zone').innerText()).toBe('Times in Asia/Tokyo');
  await page.getByTitle('Time range').click();
  await page.getByLabel('From').fill('2026-03-07T21:00');
  await button('Apply').click();
  await expect.poll(drawn).toEqual([8, 7]);
  expect(parameters()).toEqual({ since: '2026-03-07T12:00:00Z' });
  await menu('Time zone', 'UTC');
  await expect.poll(() => text('#row-8 .time')).toEqual(['2026-03-08 12:00:00']);
});

test('the grouped view folds repeats, worst first, and opens into their entries', async () => {
  const { page, text, drawn } = await open(`${(await startFilled()).url}/?view=groups`);
  await expect.poll(() => text('.groups .scroller .host')).toEqual(['db1', 'app1', 'web1']);
  expect(await text('.groups .count a')).toEqual(['3', '4', '1']);
  await page.locator('.groups .count a').last().click();
  await expect.poll(drawn).toEqual([4]);
});

test('a log picker appears once there are several logs', async () => {
  const service = await startFilled();
  const { page, drawn, parameters } = await open(entriesOf(service));
  const picker = page.getByRole('combobox', { name: 'Log' });
  await expect.poll(drawn).toEqual(ALL);
  expect(await picker.count()).toBe(0);
  await service.send('PUT', '/logs/audit');
  await service.write({ description: 'other' }, 'log=audit');
  await page.keyboard.press('r');
  await picker.selectOption('audit');
  await expect.poll(drawn).toEqual([1]);
  expect(parameters()).toEqual({ log: 'audit', page: 'entries' });
});

test('it works under a path prefix, given with or without the final slash', async () => {
  const host = Fastify({ forceCloseConnections: true });
  await host.register(errlogdApp, { prefix: '/ops/errors', logs: (await startFilled()).logs, tz: 'UTC' });
  const url = await host.listen({ host: '127.0.0.1', port: 0 });
  onTestFinished(() => host.close());
  const { drawn, requests } = await open(`${url}/ops/errors?node=db1`);
  await expect.poll(drawn).toEqual([8, 5, 1]);
  expect(requests.filter((asked) => !asked.startsWith(`${url}/ops/errors`))).toEqual([]);
});

test('it works behind a proxy that takes off a prefix and rewrites the host', async () => {
  const service = await startFilled();
  const proxy = createServer((asked, reply) => {
    if (!asked.url.startsWith('/errors/')) return void reply.writeHead(404).end();
    const { host, ...headers } = asked.headers;
    const onward = request(service.url + asked.url.slice('/errors'.length), { headers }, (answer) =>
      answer.pipe(reply.writeHead(answer.statusCode, answer.headers)),
    );
    asked.pipe(onward.on('error', () => reply.destroy()));
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => proxy.close().closeAllConnections());
  const { drawn } = await open(`http://127.0.0.1:${proxy.address().port}/errors/?page=entries`);
  await expect.poll(drawn).toEqual(ALL);
});

test('the theme follows the system until another is chosen', async () => {
  const { page, menu } = await open((await startService()).url, { colorScheme: 'dark' });
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  await expect.poll(background).toBe('rgb(18, 22, 29)');
  await menu('Menu', 'Light theme');
  await page.reload();
  await expect.poll(background).toBe('rgb(255, 255, 255)');
});

test('the keyboard alone searches, steps through entries, opens and acknowledges', async () => {
  const service = await startFilled();
  const { page, drawn, parameters, text, button } = await open(entriesOf(service));
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await expect.poll(drawn).toEqual(ALL);
  await press('/', ...'hdisk3', 'Enter', 'Escape');
  await expect.poll(drawn).toEqual([8, 5, 1]);
  await press('j', 'Enter', 'ArrowDown');
  // Until an entry has loaded, the header shows the number that was asked for.
  await button('Acknowledge').waitFor();
  await expect.poll(() => text('.panel > header .muted')).toEqual(['#5']);
  await press('a');
  await expect.poll(() => service.sequences('acknowledged=true')).toEqual([5]);
  await press('Escape');
  expect(parameters()).toEqual({ find: 'hdisk3' });
  await press('?');
  await button('Close').waitFor();
  await press('Escape');
  await expect.poll(() => page.evaluate(() => document.activeElement.role)).toBe('grid');
});

test('on a phone nothing overflows, and the filters and the entry are within reach', async () => {
  const { page, drawn, button, row, panel } = await open(`${(await startFilled()).url}/?live=paused`, PHONE);
  await expect.poll(drawn).toEqual(ALL);
  const widths = await page
    .locator('html, .top, main')
    .evaluateAll((parts) => parts.map((part) => part.scrollWidth));
  expect(widths).toEqual([360, 360, 360]);
  await button('Filters').tap();
  await page.getByRole('checkbox', { name: /^db1/ }).tap();
  await button('Close the filters').tap();
  await expect.poll(drawn).toEqual([8, 5, 1]);
  await row(5).tap();
  expect(await panel.boundingBox()).toEqual({ x: 0, y: 0, width: 360, height: 740 });
  await button('Close the entry').tap();
  await expect.poll(() => panel.count()).toBe(0);
});
