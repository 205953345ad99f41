import { expect, test } from 'vitest';
import { TimeSlice } from '../../src/runtime/time-slice.js';

/** Works until its slice is over, `slices` times. */
async function busy(name, slices, order, signal?) {
  const slice = new TimeSlice(signal);
  for (let count = 0; count < slices; count++) {
    order.push(name);
    while (!slice.isOver) await Promise.resolve();
    await slice.next();
  }
}

test('long tasks take turns, and the event loop runs many times between any two', async () => {
  const order = [];
  let isDone = false;
  const tick = () => isDone || (order.push('.'), setImmediate(tick));
  tick();
  await Promise.all([busy('a', 3, order), busy('b', 3, order)]);
  isDone = true;
  expect(order.join('')).toMatch(/^\.ab\.+(a\.{10,}b\.{10,}a\.{10,}b|b\.{10,}a\.{10,}b\.{10,}a)\.+$/);
});

test('a task stops at its next check once its signal has aborted', async () => {
  const order = [];
  await expect(busy('a', 2, order, AbortSignal.abort(new Error('left')))).rejects.toThrow('left');
  expect(order).toEqual(['a']);
});
