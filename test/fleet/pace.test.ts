import { expect, test } from 'vitest';
import { Pace } from '../../src/fleet/projection/pace.js';

/** When the fold first works, if `rate` entries a second come for so long, and it looks four times a second. */
function firstWorkMs(rate, forMs) {
  const pace = new Pace();
  pace.mayWork(0, false, 0);
  let now = 250;
  while (!pace.mayWork((rate * Math.min(now, forMs)) / 1000, true, now)) now += 250;
  return now;
}

test('a storm is folded at once, and a bulk load when it ends or after a minute', () => {
  expect([firstWorkMs(1000, 1e6), firstWorkMs(30_000, 10_000), firstWorkMs(30_000, 1e6)]).toEqual([
    250, 10_750, 60_000,
  ]);
});
