import { statSync } from 'node:fs';
import { damageOnce, prepareBaseline, type Outcome } from '../damage-trial.js';
import { figure, table } from '../report.js';

/** Counts what becomes of a store when one bit, or one sector, of its file is changed at random. */
export async function measureDamage(work: string, flips: number): Promise<void> {
  const baseline = await prepareBaseline(work);
  const row = table(
    `Damage to a data file of ${figure(statSync(baseline.file).size / 1024, ' KiB')}`,
    ...[
      'change',
      'trials',
      'restored at the start',
      'right answers',
      'errors',
      'no start',
      'wrong answers',
      'found by verify',
      'harm that verify missed',
    ],
    ...['repaired whole', 'repaired with losses', 'not repaired', 'repaired wrongly'],
  );
  for (const [harm, trials] of [
    ['bit', flips],
    ['sector', Math.ceil(flips / 10)],
  ] as const) {
    const outcomes: Outcome[] = [];
    for (let seed = 1; seed <= trials; seed++)
      outcomes.push(await damageOnce(work, baseline, harm, seed, true));
    const count = (test: (outcome: Outcome) => boolean): string => String(outcomes.filter(test).length);
    row(
      `one ${harm}`,
      String(trials),
      ...['restored', 'right', 'errors', 'refused', 'wrong'].map((kind) =>
        count(({ served }) => served === kind),
      ),
      count(({ isFoundByVerify }) => isFoundByVerify),
      count(({ served, isFoundByVerify }) => served !== 'right' && served !== 'restored' && !isFoundByVerify),
      ...['whole', 'with losses', 'refused', 'misleading'].map((kind) =>
        count(({ repaired }) => repaired === kind),
      ),
    );
  }
}
