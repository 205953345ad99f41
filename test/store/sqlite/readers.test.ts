import { expect, test } from 'vitest';
import { ReaderThreads } from '../../../src/store/engine/read/threads.js';
import { STATE } from '../../../src/store/engine/read/turn.js';

test('a read that overran the last queue goes behind one that has not been there, and then finishes', async () => {
  const readers = new ReaderThreads('never started', undefined, 2);
  const attempts = [];
  const start = (name) =>
    readers.read(
      (_thread, turn) => new Promise((resolve, reject) => attempts.push({ name, turn, resolve, reject })),
    );
  const latest = (name) => attempts.findLast((attempt) => attempt.name === name);
  async function preempt(name, times = 1) {
    for (let count = 0; count < times; count++) {
      latest(name).turn.state[0] = STATE.preempted;
      latest(name).reject(new Error('stopped'));
      await new Promise(setImmediate);
    }
  }
  const reads = [start('slow'), start('medium')];
  await preempt('slow', 2);
  await preempt('medium', 2);
  expect(latest('slow').turn.waiting[0]).toBe(1);
  await preempt('slow');
  expect([attempts.at(-1).name, attempts.at(-1).turn.waiting[0]]).toEqual(['medium', 0]);
  latest('medium').resolve(2);
  await reads[1];
  latest('slow').resolve(1);
  expect(await Promise.all(reads)).toEqual([1, 2]);
  expect(attempts.filter(({ name }) => name === 'slow').map(({ turn }) => turn.ms)).toEqual([
    100, 1000, 3000, 3000,
  ]);
});
