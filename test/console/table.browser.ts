import { expect, test } from 'vitest';
import { many, range } from '../support/api.js';
import { startService } from '../support/service.js';
import { entriesOf, open } from './chromium.js';

/** Runs in the page: the entry at the top edge of the table. */
function topRow(scroller) {
  const { x, y } = scroller.getBoundingClientRect();
  return Number(
    document
      .elementFromPoint(x + 5, y + 5)
      .closest('.row')
      .id.slice(4),
  );
}

test('scrolling through 100,000 entries skips none, and keeps the document small', async () => {
  const service = await startService();
  await service.write(many(100_000));
  const { page, drawn, text, button } = await open(entriesOf(service));
  const scroller = page.locator('.scroller');
  await expect.poll(() => text('.total')).toEqual(['100,000 entries']);

  /** Scrolls by 50 rows at a time, each once there is room for it. */
  async function scroll(direction, steps) {
    for (let step = 0; step < steps; step++) {
      const room = (box, way) =>
        way > 0 ? box.scrollHeight - box.clientHeight - box.scrollTop : box.scrollTop;
      await expect.poll(() => scroller.evaluate(room, direction)).toBeGreaterThanOrEqual(50 * 28);
      await scroller.evaluate(async (box, way) => {
        box.scrollTop += way * 50 * 28;
        await new Promise(requestAnimationFrame);
      }, direction);
    }
  }
  await scroll(1, 30);
  await expect.poll(() => scroller.evaluate(topRow)).toBe(98_500);
  const rows = await drawn();
  expect(rows).toEqual(range(rows[0], rows.at(-1)));
  expect(rows.length).toBeLessThan(60);
  expect(await scroller.evaluate((box) => box.scrollHeight)).toBe(1000 * 28);
  await scroll(-1, 24);
  await expect.poll(() => scroller.evaluate(topRow)).toBe(99_700);

  await page.getByRole('grid').press('End');
  await expect.poll(async () => (await drawn()).at(-1)).toBe(1);
  await button('Newest').click();
  await expect.poll(() => scroller.evaluate(topRow)).toBe(100_000);
});

test('an entry written between the first page and the stream appears once', async () => {
  const service = await startService();
  await service.write(many(2));
  const { page, drawn, button } = await open(entriesOf(service));
  await expect.poll(drawn).toEqual([2, 1]);
  for (const route of [/\/entries\?/, /\/events\?/]) {
    await page.route(route, (request) => service.write(many(1)).then(() => request.continue()), { times: 1 });
  }
  await button('Go live').click();
  await expect.poll(drawn).toEqual([4, 3, 2, 1]);
});

test('live mode follows the filter, holds still when paused, and loses nothing over a restart', async () => {
  const service = await startService();
  const pair = [
    { node: 'a', description: 'wanted' },
    { node: 'b', description: 'other' },
  ];
  await service.write(pair);
  const { drawn, text, button } = await open(`${service.url}/?live=on&node=a`);
  const state = (wanted) => expect.poll(() => text('.live')).toEqual([wanted]);
  await state('Live');
  await service.write(pair);
  await expect.poll(drawn).toEqual([3, 1]);
  await expect.poll(() => text('.total')).toEqual(['2 entries']);

  await button('Pause').click();
  await service.write([...pair, ...pair]);
  await state('Paused · 2 new');
  expect(await drawn()).toEqual([3, 1]);
  await button('Resume').click();
  await expect.poll(drawn).toEqual([7, 5, 3, 1]);

  await state('Live');
  await service.stop();
  await state('Reconnecting…');
  const elsewhere = await startService({ location: service.location });
  await elsewhere.write(pair);
  await elsewhere.stop();
  await startService({ location: service.location, port: service.port });
  await state('Live');
  await expect.poll(drawn).toEqual([9, 7, 5, 3, 1]);
});

test('a storm keeps the table bounded, and leaves a reader who has scrolled down in place', async () => {
  const service = await startService();
  await service.write(many(1));
  const { page, text, button } = await open(`${service.url}/?live=on`);
  const scroller = page.locator('.scroller');
  await expect.poll(() => text('.live')).toEqual(['Live']);
  await service.write(many(4999));
  await expect.poll(() => scroller.evaluate(topRow)).toBe(5000);
  expect(await scroller.evaluate((box) => box.scrollHeight)).toBe(1000 * 28);

  await scroller.evaluate((box) => (box.scrollTop = 100 * 28));
  await button('Newest').waitFor();
  await service.write(many(3000));
  await button('3,000 new').waitFor();
  expect(await scroller.evaluate(topRow)).toBe(4900);
  await button('3,000 new').click();
  await service.write(many(1));
  await expect.poll(() => scroller.evaluate(topRow)).toBe(8001);
});
