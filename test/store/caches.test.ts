import fc from 'fast-check';
import { expect, test } from 'vitest';
import { packEntries } from '../../src/entry/packed.js';
import { many, range } from '../support/api.js';
import { findAll, loadAll } from '../support/reading.js';
import { newStoreLocation, openTestStore } from '../support/stores.js';

const step = fc.record({
  kind: fc.constantFrom('append', 'append', 'append', 'clear', 'trim', 'acknowledge', 'fail', 'drop'),
  size: fc.constantFrom(1, 2, 30, 64, 500, 1100),
  at: fc.double({ min: 0, max: 1, noNaN: true }),
  by: fc.nat(1),
});

test('whatever any instance changes, or fails to, the next read of each shows exactly that', async () => {
  const location = await newStoreLocation();
  const one = await openTestStore(location);
  const stores = [one, location.data ? one : await openTestStore(location)];
  await one.createLog('app');
  let entries = [];
  let last = 0;

  for (const [turn, { kind, size, at, by }] of fc.sample(step, 70).entries()) {
    const store = stores[by];
    const drafts = many(size, (index) => ({ label: `L${index % 3}`, node: `n${turn % 7}`, pid: turn }));
    const start = kind === 'trim' ? 0 : Math.floor(at * entries.length);
    const chosen = entries.slice(start, start + size);
    const sequences = chosen.map(({ sequence }) => sequence);
    if (kind === 'append') {
      await store.append('app', packEntries(drafts));
      entries.push(...drafts.map((draft) => ({ ...draft, sequence: ++last, acknowledged: false })));
    } else if (kind === 'acknowledge') {
      expect(await store.annotate('app', sequences, { acknowledged: true })).toBe(chosen.length);
      for (const entry of chosen) entry.acknowledged = true;
    } else if (kind === 'fail') {
      const undone = store.commit([
        {
          do: 'append',
          log: 'app',
          entries: packEntries(drafts.map((draft) => ({ ...draft, node: `n${(turn + 1) % 7}` }))),
        },
        { do: 'remove', log: 'app', sequences },
        // Neither database can store this.
        location.data ? { do: 'record', key: 'k', value: null } : { do: 'record', key: '\0', value: '' },
      ]);
      await expect(undone).rejects.toThrow();
    } else if (kind === 'drop' && size < 30) {
      await store.dropLog('app');
      await store.createLog('app');
      entries = [];
    } else {
      expect(await store.remove('app', sequences)).toBe(chosen.length);
      entries.splice(start, size);
    }

    const numbers = (test) =>
      entries
        .filter(test)
        .map(({ sequence }) => sequence)
        .join();
    for (const reader of new Set(stores)) {
      const find = async (field, value, order?) =>
        (await findAll(reader, { op: 'eq', field, value }, { log: 'app', limit: 900, order })).join();
      expect(await find('node', 'n3')).toBe(numbers(({ node }) => node === 'n3'));
      expect(await find('acknowledged', true)).toBe(numbers(({ acknowledged }) => acknowledged));
      expect(await find('label', 'L1', 'time')).toBe(numbers(({ label }) => label === 'L1'));
      const { total } = await reader.count('app', { filter: undefined, by: ['node'], limit: 10 });
      expect(total).toBe(entries.length);
      // The same numbers each time, gone and to come, so that they are answered from the cache if it lets them.
      const asked = range(0, 99).map((index) => index * 61 + 1);
      const loaded = await loadAll(reader, asked, 'app');
      expect(loaded.map((entry) => ({ acknowledged: false, ...entry }))).toMatchObject(
        entries.filter(({ sequence }) => asked.includes(sequence)),
      );
    }
  }
  expect(last).toBeGreaterThan(4000);
});

test('a load may go by a look at the log only if that began after its `asOf`', async () => {
  const location = await newStoreLocation();
  const reader = await openTestStore(location);
  const editor = location.data ? reader : await openTestStore(location);
  await editor.append('system', packEntries(many(2, () => ({ label: 'A' }))));
  await reader.load('system', [1, 2]);
  await editor.remove('system', [1]);
  expect((await reader.load('system', [1, 2], { asOf: performance.now() })).sequences).toEqual([2]);

  await editor.remove('system', [2]);
  const asOf = performance.now();
  await reader.describeLog('system');
  expect((await reader.load('system', [1, 2], { asOf })).sequences).toEqual([]);
});

test('a label is found by its few templates, among others whose ids end in the same byte', async () => {
  const store = await openTestStore(await newStoreLocation());
  // 600 templates, three to a label.
  const drafts = many(2500, (index) => ({
    label: `L${index % 200}`,
    identifier: `${10_000_000 + (index % 600)}`,
  }));
  await store.append('system', packEntries(drafts));
  await store.remove('system', [208, 2408]);
  const wanted = range(1, 2500).filter((at) => drafts[at - 1].label === 'L7' && at !== 208 && at !== 2408);
  const filter = { op: 'eq', field: 'label', value: 'L7' };
  expect(await findAll(store, filter, { limit: 2 })).toEqual(wanted);
  expect(await findAll(store, filter, { limit: 2, direction: 'reverse' })).toEqual(wanted.toReversed());
});
