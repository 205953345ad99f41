import { expect, test } from 'vitest';
import { startService } from '../support/service.js';
import { open } from './chromium.js';

const ORDINARY = 'הדיסק נכשל نمی\u200cشود 👩🏽\u200d💻';
const trick = (name) => `${name}\u202egpj.exe`;

test('an override is spelt out wherever entry text shows, and still filters as itself', async () => {
  const service = await startService();
  const fields = ['node', 'resource', 'label', 'detail', 'note'].map((name) => [name, trick(name)]);
  await service.write({
    ...Object.fromEntries(fields),
    severity: 'crit',
    description: `${trick('description')} ${ORDINARY}`,
    attributes: { [trick('key')]: trick('value') },
    causes: [{ kind: 'user', text: [trick('cause')], actions: [trick('action')] }],
  });
  await service.write({ node: 'other', description: 'other' });
  const { page, panel, drawn, text, button, parameters } = await open(`${service.url}/?entry=1`);
  const everythingShown = () =>
    page.evaluate(() => {
      const labels = [...document.querySelectorAll('*')].flatMap((node) => [node.title, node.ariaLabel]);
      return [document.title, document.body.textContent, ...labels].join('\n');
    });

  await page.getByRole('checkbox', { name: 'node\\u202egpj.exe' }).check();
  await expect.poll(drawn).toEqual([1]);
  expect(parameters().node).toBe(trick('node'));
  await expect.poll(() => page.title()).toBe('node\\u202egpj.exe · errlogd');
  await page.locator('.situation').waitFor();
  expect(await text('#row-1 .description')).toEqual([`description\\u202egpj.exe ${ORDINARY}`]);
  for (const name of ['resource', 'label', 'detail', 'note', 'key', 'value', 'cause', 'action'])
    expect(await panel.textContent()).toContain(`${name}\\u202egpj.exe`);
  expect(await panel.getByLabel('Note').inputValue()).toBe(trick('note'));
  expect(await everythingShown()).not.toContain('\u202e');

  await button('Grouped').click();
  await expect.poll(() => text('.groups .scroller .host')).toEqual(['node\\u202egpj.exe']);
  expect(await everythingShown()).not.toContain('\u202e');
});
