import { readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { defineConfig } from 'vitest/config';
import { builtCode } from './test/support/built-code.js';
import { NODE_FLAGS } from './test/support/node-flags.js';

const ONLY_POSTGRES = 'test/store/postgres/**/*.test.ts';
const BOTH_STORES = [
  'test/store/*.test.ts',
  'test/{log,http,alerts,fleet}/**/*.test.ts',
  'test/library/handle.test.ts',
];

/** These are about what is parsed, sent or described, whichever store is behind it. */
const ONE_STORE = [
  'test/alerts/{formats,mail,alertmanager,proxy,sender,settings}.test.ts',
  'test/fleet/{pace,run-table}.test.ts',
  'test/log/{cursor,loading}.test.ts',
  'test/http/{openapi,entries,write,limits,finding}.test.ts',
  'test/http/loki/{lines,metrics,tail}.test.ts',
];

const TESTS = readdirSync(join(import.meta.dirname, 'test'), { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.test.ts'))
  .map((name) => `test/${name.replaceAll(sep, '/')}`);
const MOCKING = TESTS.filter((file) =>
  /\bvi\.(?:mock|doMock)\(/.test(readFileSync(join(import.meta.dirname, file), 'utf8')),
);

/** Projects copy these. With `extends`, they would also copy maxWorkers, and ignore the flag --maxWorkers. */
const SHARED = {
  setupFiles: ['test/support/setup.ts'],
  execArgv: [...NODE_FLAGS, '--min-semi-space-size=16', '--trace-warnings'],
  tags: [{ name: 'faults', description: 'Kills, outages, damage, full disks and overload, which are slow.' }],
  restoreMocks: true,
  unstubEnvs: true,
  // Generous on purpose: these only end a hung test. Speed is measured in bench/.
  testTimeout: 90_000,
  hookTimeout: 90_000,
  expect: { requireAssertions: true, poll: { timeout: 30_000, interval: 25 } },
};

export default defineConfig({
  test: {
    ...SHARED,
    reporters: ['default', './test/support/not-run-reporter.ts'],
    // Many tests wait for a timer or a child process, so two cores keep more than two busy.
    maxWorkers: 4,
    // Loading modules costs more than most files' tests, so files share them, except those that mock one.
    projects: [
      {
        plugins: [builtCode()],
        test: {
          ...SHARED,
          name: 'sqlite',
          isolate: false,
          include: ['test/**/*.test.ts'],
          exclude: [ONLY_POSTGRES, ...MOCKING],
        },
      },
      { test: { ...SHARED, name: 'mocking', include: MOCKING } },
      {
        plugins: [builtCode()],
        test: {
          ...SHARED,
          name: 'postgres',
          isolate: false,
          include: [ONLY_POSTGRES, ...BOTH_STORES],
          exclude: ONE_STORE,
          globalSetup: 'test/support/postgres-setup.ts',
          setupFiles: [...SHARED.setupFiles, 'test/support/postgres-skip.ts'],
        },
      },
    ],
  },
});
