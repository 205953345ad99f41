import { expect, test, vi } from 'vitest';
import { continueFind } from '../../../src/store/engine/read/find.js';

test('a find that ran out of time goes on from there, for the matches that it lacks', async () => {
  const request = { filter: undefined, direction: 'forward', position: 0, limit: 3 } as const;
  const extent = { first: 1, last: 9000, done: false };
  const find = vi.fn(() => Promise.resolve({ ...extent, sequences: [4000], position: 4000 }));
  const found = await continueFind(request, { ...extent, sequences: [5, 70], position: 2047 }, find);
  expect(find.mock.calls).toEqual([[{ ...request, position: 2047, limit: 1 }]]);
  expect(found).toEqual({ ...extent, sequences: [5, 70, 4000], position: 4000 });
});
