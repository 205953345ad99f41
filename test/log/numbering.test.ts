import { expect, test } from 'vitest';
import { countAfter, gapAfter, lastUnsafeNumber, resetPosition } from '../../src/log/numbering.js';

const unused = [
  { after: 5, through: 100 },
  { after: 102, through: 200 },
];

test.each([
  [0, undefined],
  [5, undefined],
  [6, 5],
  [99, 5],
  [100, undefined],
  [102, undefined],
  [103, 102],
  [203, undefined],
  [204, 203],
])('a reader at %d is reset to %s', (position, expected) => {
  expect(resetPosition(position, 203, unused)).toBe(expected);
});

test('unused numbers are never a gap, and are not counted', () => {
  expect([2, 5, 102].map((position) => gapAfter(position, 202, unused))).toEqual([
    { from: 3, to: 5 },
    { from: 101, to: 102 },
    { from: 201, to: 201 },
  ]);
  expect(gapAfter(5, 101, unused)).toBeUndefined();
  expect([0, 5, 101, 200, 203].map((position) => countAfter(position, 203, unused))).toEqual([
    10, 5, 4, 3, 0,
  ]);
});

test('a backup that is restored again a minute later goes on above what the first restore gave out', () => {
  const [first, second] = [3_600_000, 3_660_000].map((now) => lastUnsafeNumber({ writtenAt: 0 }, 1500, now));
  expect([first, second]).toEqual([3_701_000_000, 3_761_000_000]);
});
