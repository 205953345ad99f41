import fc from 'fast-check';
import { beforeAll, expect, inject, test } from 'vitest';
import { specOf } from '../../src/entry/fields.js';
import { packEntries } from '../../src/entry/packed.js';
import { evaluate, valueOf } from '../../src/match/evaluate.js';
import { many, range } from '../support/api.js';
import { decodable, draft, expression, field } from '../support/arbitraries.js';
import { findAll, loadAll } from '../support/reading.js';
import { openSharedStore, openTestStore } from '../support/stores.js';

/** Both stores have one engine, so PostgreSQL, which is slower to ask, gets fewer cases. RUNS asks for more. */
const runs = (count) => Number(process.env.RUNS ?? (inject('postgres') ? count / 5 : count));

/** Random entries, then a long run of nearly bare ones, which an index can rule in or out wholesale. */
let filled;
beforeAll(async () => {
  const { store, close } = await openSharedStore();
  await store.append('system', packEntries([...fc.sample(draft, 680), ...fc.sample(decodable, 20)]));
  await store.append(
    'system',
    packEntries([...fc.sample(draft, 323), ...many(1024, () => ({ timestamp: 0 }))]),
  );
  await store.append(
    'system',
    packEntries([
      ...fc.sample(draft, 3),
      ...many(1050, () => ({ pid: 2 })),
      ...fc.sample(draft, 55),
      ...fc.sample(decodable, 5),
    ]),
  );
  await store.remove('system', [1, 2, 500, 1023, 1024, 2049, 3150]);
  await store.annotate('system', [3, 1500, 3151], { acknowledged: true, note: 'disk\0é', by: 'disk' });
  filled = { store, entries: await loadAll(store, await findAll(store)) };
  return close;
});

test('the index and the evaluator choose the same entries', async () => {
  const { store, entries } = filled;
  let selective = 0;
  await fc.assert(
    fc.asyncProperty(
      expression,
      fc.boolean(),
      fc.constantFrom(400, 10_000),
      async (filter, forward, limit) => {
        const wanted = entries.filter((entry) => evaluate(filter, entry)).map((entry) => entry.sequence);
        if (wanted.length > 0 && wanted.length < entries.length) selective++;
        const found = await findAll(store, filter, { direction: forward ? 'forward' : 'reverse', limit });
        expect(found.join()).toBe((forward ? wanted : wanted.toReversed()).join());

        // The last few entries alone, as a subscriber reads them.
        const tail = await store.find('system', { filter, direction: 'forward', position: 3120, limit: 100 });
        expect(tail.sequences).toEqual(wanted.filter((sequence) => sequence > 3120));
      },
    ),
    { numRuns: runs(200) },
  );
  expect(selective).toBeGreaterThan(runs(200) * 0.4);
});

test('so they do in order of time', async () => {
  const { store, entries } = filled;
  const inTime = entries.toSorted((a, b) => Date.parse(a.timestamp) - Date.parse(b.timestamp));
  await fc.assert(
    fc.asyncProperty(
      fc.option(expression, { nil: undefined, freq: 20 }),
      fc.boolean(),
      async (filter, forward) => {
        const wanted = inTime
          .filter((entry) => !filter || evaluate(filter, entry))
          .map((entry) => entry.sequence);
        const found = await findAll(store, filter, {
          direction: forward ? 'forward' : 'reverse',
          order: 'time',
          limit: 900,
        });
        expect(found.join()).toBe((forward ? wanted : wanted.toReversed()).join());
      },
    ),
    { numRuns: runs(100) },
  );
});

function countByHand(entries, { filter, by, bucketMs }) {
  const groups = new Map();
  for (const entry of entries.filter((candidate) => !filter || evaluate(filter, candidate))) {
    const at = Date.parse(entry.timestamp);
    const values = by.map((name) =>
      specOf(name).kind === 'time' ? Date.parse(entry[name]) : (valueOf(entry, name) ?? null),
    );
    const time = bucketMs ? Math.floor(at / bucketMs) * bucketMs : 0;
    const key = JSON.stringify([values, time]);
    const { count = 0, first = at, last = at } = groups.get(key) ?? {};
    groups.set(key, {
      values,
      time,
      count: count + 1,
      first: Math.min(first, at),
      last: Math.max(last, at),
      lastSequence: entry.sequence,
    });
  }
  return [...groups.values()].sort((a, b) => b.count - a.count || b.lastSequence - a.lastSequence);
}

test('counts agree with counting the entries one by one', async () => {
  const { store, entries } = filled;
  const common = fc.constantFrom('label', 'severity', 'node', 'resource', 'acknowledged', 'decoded.suspect');
  const query = fc.record({
    filter: fc.option(expression, { nil: undefined, freq: 3 }),
    by: fc.uniqueArray(fc.oneof(common, common, field), { maxLength: 3 }),
    bucketMs: fc.constantFrom(undefined, 1000, 86_400_000),
    limit: fc.constantFrom(2, 50),
  });
  await fc.assert(
    fc.asyncProperty(query, async (asked) => {
      const groups = countByHand(entries, asked);
      expect(await store.count('system', asked)).toEqual({
        total: groups.reduce((sum, group) => sum + group.count, 0),
        groupCount: groups.length,
        groups: groups.slice(0, asked.limit),
      });
    }),
    { numRuns: runs(120) },
  );
});

test('counts of a long log stay exact as it grows, is acknowledged and loses entries', async () => {
  const store = await openTestStore();
  let entries = [];
  let last = 0;
  async function append(count) {
    const drafts = range(last + 1, (last += count)).map((sequence) => ({
      sequence,
      label: `L${sequence % 7}`,
      severity: sequence % 3 ? 'err' : 'info',
      timestamp: (sequence + (sequence % 5) * 10) * 1000 * 20 - 3e8,
    }));
    await store.append('system', packEntries(drafts));
    entries = entries.concat(
      drafts.map((one) => ({ ...one, timestamp: new Date(one.timestamp).toISOString() })),
    );
  }
  async function remove(first, end) {
    await store.remove('system', range(first, end));
    entries = entries.filter(({ sequence }) => sequence < first || sequence > end);
  }
  const since = { op: 'ge', field: 'timestamp', value: '1970-01-01T01:00:00.000Z' };
  const changes = [
    () => append(34_900),
    () => store.annotate('system', [9, 33_000], { acknowledged: true }),
    () => remove(20, 29),
    // As many go as come, so the size alone does not show the change.
    () => remove(32_801, 33_824).then(() => append(1024)),
  ];
  for (const change of changes) {
    await change();
    for (const asked of [
      { by: ['label'] },
      { by: ['severity'] },
      { by: ['severity'], bucketMs: 2 * 86_400_000 },
      { by: ['label'], filter: since },
    ]) {
      const { groups } = await store.count('system', { ...asked, limit: 50 });
      expect(groups).toEqual(countByHand(entries, asked));
    }
  }
});

test('every field reads back as it was written', async () => {
  const store = await openTestStore();
  const drafts = fc.sample(draft, 300);
  await store.append('system', packEntries(drafts));
  for (const [index, entry] of (await loadAll(store, range(1, 300))).entries()) {
    const { timestamp, ...fields } = drafts[index];
    const { sequence, receivedAt, severity, facility } = entry;
    expect(entry).toStrictEqual({
      ...{ sequence, receivedAt, severity, facility },
      timestamp: timestamp === undefined ? receivedAt : new Date(timestamp).toISOString(),
      ...Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== '')),
    });
  }
});

test('any piece of a text with hex dumps is found, wherever it starts and ends', async () => {
  const word = fc.constantFrom('0000', '0000', '0A00', 'C0FF', 'EE42', '1234');
  const dump = fc.array(word, { minLength: 3, maxLength: 20 }).map((words) => words.join(' '));
  const between = fc.constantFrom(' ', '\n', '\\n', '\\\n', 'n', 'x', '0', '_', '-', 'DATA', 'c0ff');
  const details = fc
    .sample(fc.array(fc.oneof(dump, between), { minLength: 2, maxLength: 5 }), 34)
    .map((pieces) => pieces.join(''));
  const store = await openTestStore();
  // One to a chunk, so that no neighbour makes up for a chunk that was wrongly ruled out.
  await store.append(
    'system',
    packEntries(many(34 * 64, (index) => ({ detail: index % 64 ? '' : details[index / 64] }))),
  );
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...details),
      fc.nat(200),
      fc.integer({ min: 1, max: 16 }),
      fc.boolean(),
      async (detail, at, length, isExact) => {
        const value = detail.slice(at % detail.length).slice(0, length);
        const filter = isExact
          ? { op: 'substr', field: 'detail', value }
          : { op: 'mentions', value: value.toLowerCase() };
        const wanted = details.flatMap((text, index) =>
          evaluate(filter, { description: 'entry', detail: text }) ? index * 64 + 1 : [],
        );
        expect((await findAll(store, filter)).filter((sequence) => sequence % 64 === 1)).toEqual(wanted);
      },
    ),
    { numRuns: runs(150) },
  );
});
