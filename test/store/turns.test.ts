// @module-tag faults
import { setMaxListeners } from 'node:events';
import { expect, onTestFinished, test, vi } from 'vitest';
import { packEntries } from '../../src/entry/packed.js';
import { Logs } from '../../src/log/logs.js';
import { anyOf } from '../../src/match/expression.js';
import { Thread } from '../../src/runtime/threads.js';
import { many, range } from '../support/api.js';
import { COSTLY_PATTERN, hexDump } from '../support/costly.js';
import { openTestStore } from '../support/stores.js';

const matching = (value) => ({ op: 'matches', field: 'description', value });
const counting = (filter, more = {}) => ({ filter, by: [], bucketMs: undefined, limit: 1, ...more });
const finding = (filter) => ({ filter, direction: 'forward', position: 0, limit: 10 });

/** Seconds of work on the whole log, which is less than one block. */
const SLOW = anyOf(
  range(1, 60).map((n) => matching(`[G-Z]{${(n % 9) + 1}}[a-${String.fromCharCode(98 + n / 9)}]`)),
);

async function storeOfDumps(count, groups) {
  const store = await openTestStore();
  const description = hexDump(0, groups);
  await store.append(
    'system',
    packEntries(many(count, (index) => ({ description: `${index} ${description}` }))),
  );
  return store;
}

/** The calls that threads have been given, and how each ended. */
function watchThreads() {
  const calls = vi.spyOn(Thread.prototype, 'call');
  onTestFinished(() => calls.mockRestore());
  return () =>
    calls.mock.settledResults.map(({ type, value }) => (type === 'rejected' ? value.message : type));
}

test('quick reads pass slow ones, which stop in their threads when their clients leave', async () => {
  const store = await storeOfDumps(1000, 3000);
  const outcomes = watchThreads();
  const client = new AbortController();
  setMaxListeners(0, client.signal);
  const logs = new Logs(store);
  let finished = 0;
  const slow = range(1, 4)
    .flatMap((position) => [
      store.find('system', finding(SLOW), client.signal),
      store.count('system', counting(SLOW), client.signal),
      logs.source('system').follow(SLOW, position, client.signal),
    ])
    .map((read) => read.then(() => finished++).catch((error) => error.message));

  expect((await store.count('system', counting(undefined))).total).toBe(1000);
  // Without the limit it would read every entry, and on a busy machine count as slow itself.
  expect((await store.find('system', { ...finding(matching('^7 ')), limit: 1 })).sequences).toEqual([8]);
  expect((await store.load('system', [1])).sequences).toEqual([1]);
  expect(finished).toBe(0);

  const before = outcomes().filter((outcome) => outcome === 'fulfilled').length;
  client.abort(new Error('left'));
  expect(await Promise.all(slow)).toEqual(slow.map(() => 'left'));
  await expect.poll(outcomes).not.toContain('incomplete');
  expect(outcomes().filter((outcome) => outcome === 'fulfilled')).toHaveLength(before);
});

test('a read that is preempted starts again, and gives the same answer', async () => {
  const store = await storeOfDumps(100, 3000);
  const outcomes = watchThreads();
  const filter = anyOf([SLOW, matching('^7')]);
  const counts = await Promise.all(range(1, 5).map(() => store.count('system', counting(filter))));
  expect(counts.map(({ total }) => total)).toEqual([11, 11, 11, 11, 11]);
  expect(outcomes()).toContain('The read was cancelled.');
});

test('a costly pattern is refused by finds and counts', async () => {
  const store = await openTestStore();
  await store.append('system', packEntries([{ description: hexDump(0, 5000) }]));
  const refusal = { code: 'E2BIG', status: 400, message: expect.stringContaining(COSTLY_PATTERN) };
  await expect(store.find('system', finding(matching(COSTLY_PATTERN)))).rejects.toMatchObject(refusal);
  await expect(store.count('system', counting(matching(COSTLY_PATTERN)))).rejects.toMatchObject(refusal);
});

test.each(['node', 'description'])('a count by %s with allOrNone gives all groups or none', async (field) => {
  const store = await openTestStore();
  await store.append('system', packEntries(many(5, (index) => ({ [field]: `v${index}` }))));
  const count = (limit) =>
    store.count('system', counting(undefined, { by: [field], limit, allOrNone: true }));
  expect((await count(5)).groups).toHaveLength(5);
  expect(await count(4)).toMatchObject({ groups: [], groupCount: Infinity });
});
