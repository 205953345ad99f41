import { expect, test } from 'vitest';
import { holdOrder } from '../../src/console/parts/held-order.js';

const slots = (keys) => [...keys].map((key) => ({ key, item: key }));
const print = (held) =>
  held.map(({ key, isGone, isWaiting }) => key + (isGone ? '-' : isWaiting ? '+' : '')).join(' ');

test.each([
  ['abc', 'cab', undefined, 'a b c'],
  ['abc', 'xab', undefined, 'a b c- x+'],
  ['abc', 'ac', undefined, 'a b- c'],
  ['abc', 'acd', 'b', 'a c d'],
  ['', 'ab', undefined, 'a b'],
])(
  'under the pointer, %j that becomes %j with %j clicked is shown as %j',
  (shown, fresh, clicked, wanted) => {
    expect(print(holdOrder(slots(shown), slots(fresh), clicked))).toBe(wanted);
  },
);
