import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium, firefox } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';

/** A name for loopback that, unlike 127.0.0.1, is not a secure context: what most installations have. */
export const PLAIN_HOST = 'errlogd.test';

export const PHONE = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };

const FLAGS = [
  ...['--disable-gpu', '--disable-quic', '--no-first-run', '--disable-sync', '--no-proxy-server'],
  ...['--disable-background-networking', '--disable-component-update'],
  `--host-resolver-rules=MAP ${PLAIN_HOST} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1`,
];

function findChromium() {
  const onPath = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)));
  const path = process.env.CHROMIUM_PATH || onPath.find(existsSync);
  if (!path) throw new Error('Chromium is not on PATH. Install it, or set CHROMIUM_PATH.');
  return path;
}

/** With FIREFOX_PATH, an ordinary Firefox is driven through WebDriver BiDi. */
function launch() {
  const executablePath = process.env.FIREFOX_PATH;
  if (!executablePath) return chromium.launch({ executablePath: findChromium(), args: FLAGS });
  const firefoxUserPrefs = { 'network.proxy.type': 0, 'network.dns.forceResolve': '127.0.0.1' };
  return firefox.launch({ channel: 'moz-firefox', executablePath, firefoxUserPrefs });
}

let browser;
beforeAll(async () => void (browser = await launch()));
afterAll(() => browser?.close());

async function newTab(options) {
  const context = await browser.newContext({
    viewport: { width: 1440, height: 720 },
    timezoneId: 'UTC',
    ...options,
  });
  const page = await context.newPage();
  const faults = [];
  const requests = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('request', (request) => requests.push(request.url()));
  await page.exposeFunction('reportViolation', (directive) => faults.push(`violates ${directive}`));
  await page.addInitScript(() =>
    addEventListener('securitypolicyviolation', (event) => window.reportViolation(event.violatedDirective)),
  );
  return { page, faults, requests };
}

/** A new tab costs more than most tests do. Each test has a port, and so a storage, of its own. */
let sharedTab;
/** A request of one test may be reported during the next. */
const origins = new Set();

/** Opens a page, with `options` in a browser profile of its own. Its test fails on any uncaught error, policy violation or request to somewhere else. */
export async function open(url: string, options?) {
  const { page, faults, requests } = options ? await newTab(options) : (sharedTab ??= await newTab({}));
  origins.add(new URL(url).origin);
  onTestFinished(async () => {
    await (options ? page.context().close() : page.goto('about:blank'));
    const outside = requests.splice(0).filter((asked) => !origins.has(new URL(asked).origin));
    expect([...faults.splice(0), ...outside]).toEqual([]);
  });
  await page.goto(url);
  if (!options) await page.mouse.move(0, 0);

  const button = (name) => page.getByRole('button', { name, exact: true });
  const box = page.getByRole('textbox', { name: 'Search' });
  return {
    ...{ page, faults, requests, button, box },
    panel: page.getByRole('complementary', { name: 'Entry' }),
    row: (sequence) => page.locator(`#row-${sequence}`),
    /** The sequence numbers of the rows in the document, from the top. */
    drawn: () =>
      page
        .locator('.entries .scroller .row')
        .evaluateAll((rows) => rows.map(({ id }) => Number(id.slice(4)))),
    text: (selector) => page.locator(selector).allInnerTexts(),
    parameters: () => Object.fromEntries(new URL(page.url()).searchParams),
    search: (text) => box.fill(text).then(() => box.press('Enter')),
    menu: (title, item) =>
      page
        .getByTitle(title, { exact: true })
        .click()
        .then(() => button(item).click()),
    /** Fills in the open dialog's fields, by their labels, and submits it. */
    async fill(answers) {
      for (const [label, text] of Object.entries(answers))
        await page.getByRole('dialog').getByLabel(label, { exact: true }).fill(text);
      await page.locator('dialog .primary[aria-disabled=false]').waitFor();
      await page.keyboard.press('Enter');
    },
    async signIn(token) {
      await page.getByLabel('Token', { exact: true }).fill(token);
      await page.keyboard.press('Enter');
    },
    async tabTo(name) {
      for (let presses = 0; presses < 50; presses++) {
        await page.keyboard.press('Tab');
        if ((await page.evaluate(() => document.activeElement.textContent.trim())) === name) return;
      }
      throw new Error(`Tab never reaches ${name}.`);
    },
    /** The parts that are wider than their room. */
    overflow: () =>
      page
        .locator('html, .top, .pages, main, .board, .list > li')
        .evaluateAll((parts) =>
          parts.filter((part) => part.scrollWidth > part.clientWidth).map((part) => part.className),
        ),
    /** Reads the clipboard as a user would, by pasting. */
    async pasted() {
      await page.getByRole('status').getByText('Copied').waitFor();
      await button('Dismiss').click();
      const field = await page.evaluateHandle(() =>
        document.body.appendChild(document.createElement('textarea')),
      );
      await field.press('ControlOrMeta+v');
      return field.evaluate((area) => (area.remove(), area.value));
    },
  };
}

export const entriesOf = ({ url }) => `${url}/?page=entries`;
