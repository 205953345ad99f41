import { expect, test } from 'vitest';
import { Readers } from '../../../src/store/engine/read/threads.js';

test('a step is never given a thread that has a long job, however many there are', async () => {
  const readers = new Readers('never started', undefined, 2);
  const first = readers.forStep();
  const [taken, ends] = [new Set<typeof first>(), []];
  const jobs = Array.from({ length: 5 }, () =>
    readers.runLong((thread) => new Promise((_, reject) => taken.add(thread) && ends.push(reject))),
  );
  expect(taken.size).toBe(2);
  Object.defineProperty(first, 'load', { value: 9 });
  const spare = readers.forStep();
  expect([spare === first, taken.has(spare), taken.has(first)]).toEqual([false, false, false]);
  for (const thread of taken) expect(readers.forStep(thread)).toBe(spare);

  for (const end of ends) end(new Error('cancelled'));
  await Promise.allSettled(jobs);
  expect(taken.has(readers.forStep())).toBe(true);
});
