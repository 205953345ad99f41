import { expect, test, vi } from 'vitest';
import { replay } from '../../../src/store/postgres/read/replay.js';
import { range } from '../../support/api.js';

test('a read is run again until it has its answers, each fetched once, unless it needs too many', async () => {
  const backend = {
    firstFrom: vi.fn((sequence) => Promise.resolve(sequence === 2 ? undefined : sequence * 10)),
  };
  const firstsFrom = (sequences) => replay(backend, (own) => sequences.map((from) => own.firstFrom(from)));
  expect(await firstsFrom([1, 2, 1, 3])).toEqual([10, undefined, 10, 30]);
  expect(backend.firstFrom.mock.calls).toEqual([[1], [2], [3]]);
  expect(await firstsFrom(range(1, 100))).toBeUndefined();
});
