// @module-tag faults
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { damageOnce, prepareBaseline } from '../../../bench/damage-trial.js';
import { packEntries } from '../../../src/entry/packed.js';
import { dataFileIn } from '../../../src/store/sqlite/file.js';
import { many, range } from '../../support/api.js';
import { temporaryFolder } from '../../support/folders.js';
import { runCommand, spawnCommand } from '../../support/process.js';
import { findAll } from '../../support/reading.js';
import { openTestStore } from '../../support/stores.js';

const FIRST_SEED = Number(process.env.SEED ?? 0) * 1000 + 1;

async function trial(harm, count) {
  const work = temporaryFolder();
  const baseline = await prepareBaseline(work);
  const outcomes = [];
  for (const seed of range(FIRST_SEED, FIRST_SEED + count - 1))
    outcomes.push({ seed, ...(await damageOnce(work, baseline, harm, seed)) });
  return outcomes;
}

test('no flipped bit changes an answer', { timeout: 200_000 }, async () => {
  const outcomes = await trial('bit', 30);
  expect(outcomes.filter(({ served }) => served !== 'right')).toEqual([]);
  // The others fell among the checksums themselves.
  expect(outcomes.filter(({ isFoundByVerify }) => isFoundByVerify).length).toBeGreaterThan(27);
});

test(
  'no overwritten sector gives a wrong answer, and each that does harm is found and repaired honestly',
  { timeout: 200_000 },
  async () => {
    const harmed = (await trial('sector', 20)).filter(({ served }) => served !== 'right');
    expect(harmed.length).toBeGreaterThan(1);
    expect(
      harmed.filter((one) => one.served === 'wrong' || !one.isFoundByVerify || one.repaired === 'misleading'),
    ).toEqual([]);
    expect(harmed.filter(({ repaired }) => repaired === 'refused').length).toBeLessThan(3);
  },
);

test('a repair that is killed half way has changed nothing, and can be run again', async () => {
  const data = temporaryFolder();
  const store = await openTestStore({ data });
  await store.append('system', packEntries(many(40_000)));
  await store.close();
  const damaged = readFileSync(dataFileIn(data));
  damaged[damaged.length >> 1] ^= 1;
  writeFileSync(dataFileIn(data), damaged);

  const repair = spawnCommand(['repair', '--yes', '--data', data]);
  await expect.poll(() => existsSync(dataFileIn(join(data, 'repairing'))), { interval: 1 }).toBe(true);
  expect(await repair.stop('SIGKILL')).toMatchObject({ signal: 'SIGKILL' });
  expect(readFileSync(dataFileIn(data)).equals(damaged)).toBe(true);

  expect(await runCommand(['repair', '--data', data])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Nothing was lost'),
  });
  const kept = readdirSync(data).find((name) => /damaged-\w+$/.test(name));
  expect(readFileSync(join(data, kept)).equals(damaged)).toBe(true);
  expect(await findAll(await openTestStore({ data }), undefined, { limit: 10_000 })).toHaveLength(40_000);
});
