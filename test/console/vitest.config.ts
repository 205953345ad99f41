import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.js';
import { builtCode } from '../support/built-code.js';

// The base's projects would bring every other test along.
const { projects, reporters, maxWorkers, ...shared } = base.test;

// A poll is a round trip to the browser, and frequent ones slow down what they wait for.
const settings = { ...shared, expect: { ...shared.expect, poll: { ...shared.expect.poll, interval: 100 } } };

/** The tests that need Chromium: `npm run test:console`. Those of situations and of teamwork run on both stores. */
export default defineConfig({
  test: {
    reporters,
    maxWorkers: 3,
    projects: [
      {
        plugins: [builtCode()],
        test: { ...settings, name: 'sqlite', include: ['test/console/*.browser.ts'] },
      },
      {
        plugins: [builtCode()],
        test: {
          ...settings,
          name: 'postgres',
          include: ['test/console/{situations,team}.browser.ts'],
          globalSetup: 'test/support/postgres-setup.ts',
          setupFiles: [...settings.setupFiles, 'test/support/postgres-skip.ts'],
        },
      },
    ],
  },
});
