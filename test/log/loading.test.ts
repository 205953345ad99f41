import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { loadInOrder } from '../../src/log/loading.js';
import { range } from '../support/api.js';

/** A source that takes `room(first)` numbers at a time, lacks every seventh, and answers out of order. */
function sourceOf(room: (first: number) => number, damaged = -1) {
  const seen = { loads: [] as number[][], running: 0, mostRunning: 0 };
  async function load(asked: number[]) {
    seen.mostRunning = Math.max(seen.mostRunning, ++seen.running);
    for (let turns = 3 - (seen.loads.push(asked) % 4); turns >= 0; turns--) await setImmediate();
    seen.running--;
    const taken = asked.slice(0, room(asked[0]));
    if (taken.includes(damaged)) throw new Error('damaged');
    return { sequences: taken.filter((sequence) => sequence % 7), consumed: taken.length };
  }
  return { seen, load };
}

async function* stridesOf(...strides: (number[] | Error)[]) {
  for (const stride of strides) {
    await setImmediate();
    if (stride instanceof Error) throw stride;
    yield stride;
  }
}

async function readInto(read: number[], source, strides, ahead = 4): Promise<number[]> {
  for await (const batch of loadInOrder(source, strides, ahead, () => undefined))
    read.push(...batch.sequences);
  return read;
}

const present = (numbers: number[]) => numbers.filter((sequence) => sequence % 7);

test.each([1, 4])('%i ahead, every entry comes once and in order, wherever loads are cut', async (ahead) => {
  const source = sourceOf((first) => [512, 3, 300, 1, 90][Math.floor(first / 1000) % 5]);
  const strides = [range(1, 2500), [2600], range(3000, 6000).reverse()];
  expect(await readInto([], source, stridesOf(...strides), ahead)).toEqual(present(strides.flat()));
  expect(source.seen.mostRunning).toBe(ahead);
});

test('pieces shrink to what the store takes, and end between its groups of neighbours', async () => {
  const source = sourceOf(() => 300);
  await readInto([], source, stridesOf(range(1, 5000)));
  for (const asked of source.seen.loads.slice(-9, -1))
    expect([asked[0] % 64, asked.length]).toEqual([0, 256]);
});

test('a reader that pauses has no more than `ahead` batches made for it', async () => {
  const source = sourceOf(() => 512);
  await loadInOrder(source, stridesOf(range(1, 10_000)), 4, () => undefined).next();
  for (let turn = 0; turn < 50; turn++) await setImmediate();
  expect(source.seen.loads).toHaveLength(5);
});

test('a failure ahead comes only after all that lies before it', async () => {
  const [beforeLoad, beforeSearch] = [[], []];
  const damaged = sourceOf(() => 512, 1100);
  await expect(readInto(beforeLoad, damaged, stridesOf(range(1, 5000)))).rejects.toThrow('damaged');
  expect(beforeLoad).toEqual(present(range(1, 1023)));

  const strides = stridesOf(range(1, 1000), new Error('lost'));
  await expect(readInto(beforeSearch, damaged, strides)).rejects.toThrow('lost');
  expect(beforeSearch).toEqual(present(range(1, 1000)));
});
