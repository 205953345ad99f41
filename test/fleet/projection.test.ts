import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { requestRebuild } from '../../src/fleet/projection/rebuild.js';
import { Logs } from '../../src/log/logs.js';
import { temporaryFolder } from '../support/folders.js';
import { newStoreLocation, openTestStore } from '../support/stores.js';
import { scenarioOn, steps, stepsWithRules } from './scenario.js';

const RUNS = Number(process.env.RUNS ?? 8);

/** On PostgreSQL, two stores with connections and caches of their own. */
async function instances() {
  const location = await newStoreLocation();
  const first = new Logs(await openTestStore(location));
  return [first, location.database ? new Logs(await openTestStore(location)) : first];
}

test.for([
  ['any order, replacements, clears, retention, restarts and two instances', steps, false],
  ['changes of rules, and people, as well', stepsWithRules, true],
])(
  'the projection agrees with a recomputation under %s',
  { timeout: 900_000 },
  async ([, arbitrary, withRules]) => {
    const both = await instances();
    const { store } = both[0];
    let replaced = 0;
    await fc.assert(
      fc.asyncProperty(arbitrary, async (list) => {
        // The same name each time, so that what a dropped log leaves behind would show.
        await store.createLog('log');
        const { play, check, totals } = scenarioOn('log', both);
        try {
          await play(list);
          await check({ withRules });
          replaced += totals.replaced;
        } finally {
          await store.dropLog('log');
        }
      }),
      { numRuns: RUNS, endOnFailure: true },
    );
    expect(replaced).toBeGreaterThan(0);
  },
);

test('the projection is the same when it is built again, ids included', async () => {
  const both = await instances();
  const { play, check } = scenarioOn('system', both);
  for (const list of fc.sample(steps, 2)) {
    await play(list);
    const before = await check();
    await requestRebuild(both[0].store);
    expect(await check()).toEqual(before);
  }
});

test('the projection follows a backup of the embedded store that is restored', async () => {
  const [before, lost, after] = fc.sample(steps, 3);
  const logs = new Logs(await openTestStore({ data: temporaryFolder() }));
  const [{ play }, data] = [scenarioOn('system', [logs]), temporaryFolder()];
  await play(before);
  await pipeline((await logs.store.backup()).bytes, createWriteStream(join(data, 'errlogd.db')));
  await play(lost);
  const restored = scenarioOn('system', [new Logs(await openTestStore({ data }))]);
  await restored.check();
  await restored.play(after);
  await restored.check();
});
