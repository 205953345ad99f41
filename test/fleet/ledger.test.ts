import { expect, test } from 'vitest';
import { Ledger } from '../../src/fleet/ledger.js';
import type { Revision } from '../../src/fleet/revision.js';
import { runOf } from '../../src/fleet/run.js';
import { openTestStore } from '../support/stores.js';

const timestamp = '2026-01-01T00:00:00.000Z';

function open(revision: Revision, count: number): void {
  for (let index = 1; index <= count; index++) {
    const sequence = revision.head.lastId + index;
    const entry = { sequence, timestamp, receivedAt: timestamp, severity: 'err', facility: 'kern' } as const;
    const run = runOf(entry, { node: 'a', resource: '', by: 'label', name: `L${sequence}` });
    revision.runsOf(run).push(run);
  }
}

function forgetUpTo(revision: Revision, last: number): void {
  for (const run of revision.runsWhere(({ id }) => id <= last)) revision.removeRun(run);
}

const contentsOf = ({ runs }: Ledger): string =>
  JSON.stringify(runs.where(() => true).sort((a, b) => a.id - b.id));

test('runs that come and go take bounded room, and instances agree however far behind they were', async () => {
  const store = await openTestStore();
  const [writer, close, far] = [0, 1, 2].map(() => new Ledger(store, 'system'));
  const segments = async () => (await store.records.list('fleet/system/runs/')).length;
  await writer.revise((revision) => open(revision, 600));
  await far.refresh();
  for (let step = 1; step <= 12; step++) {
    await writer.revise((revision) => {
      forgetUpTo(revision, 300 * step - 7);
      open(revision, 300);
    });
    await close.refresh();
    expect(contentsOf(close)).toBe(contentsOf(writer));
    expect(await segments()).toBeLessThan(8);
  }
  expect(writer.runs.size).toBe(607);
  for (const ledger of [far, new Ledger(store, 'system')]) {
    await ledger.refresh();
    expect(contentsOf(ledger)).toBe(contentsOf(writer));
  }

  await far.revise((revision) => forgetUpTo(revision, Infinity));
  await writer.refresh();
  expect([writer.runs.size, await segments()]).toEqual([0, 0]);
});

test('a load that a rewrite of all the segments cuts across is mended', async () => {
  const store = await openTestStore();
  const [writer, reader] = [0, 1].map(() => new Ledger(store, 'system'));
  // Too many revisions for the journals.
  for (let step = 0; step < 65; step++) await writer.revise((revision) => open(revision, 1));
  const { list } = store.records;
  store.records.list = async (...args) => {
    store.records.list = list;
    const records = await list(...args);
    await writer.revise((revision) => forgetUpTo(revision, 60));
    return records;
  };
  await reader.refresh();
  expect([reader.runs.size, contentsOf(reader)]).toEqual([5, contentsOf(writer)]);
});
