import { expect, test } from 'vitest';
import { Fleet } from '../../src/fleet/fleet.js';
import { Logs } from '../../src/log/logs.js';
import { releasedStore } from '../support/released.js';
import { openTestStore } from '../support/stores.js';
import { ALL } from './support.js';

const handling = ({ id, state, note, acknowledgedBy, acknowledgedAt, resolvedBy, resolvedAt }) =>
  JSON.stringify({ id, state, note, acknowledgedBy, acknowledgedAt, resolvedBy, resolvedAt });

async function upgraded(builtinRules) {
  const { location, served } = await releasedStore(2);
  const logs = new Logs(await openTestStore(location), {}, builtinRules);
  const start = () => new Fleet(logs, { incidentIdleMs: 1e13 }, console).in('system');
  return {
    tables: logs.store.tables,
    start,
    served,
    before: served.replies['/incidents?state=open,acknowledged,resolved'].incidents,
  };
}

test('the move from format 2 goes on after any of its commits has failed, and tells nobody', async () => {
  const { tables, start, served, before } = await upgraded(false);
  const { transaction } = tables;
  let commits = 0;
  // A kill and a full disk both lose the commit that is under way. A new Fleet stands for the next start.
  tables.transaction = (work) =>
    transaction(async (sql) => {
      const result = await work(sql);
      if (++commits % 2 === 1) throw new Error('The commit fails.');
      return result;
    });
  let page;
  do page = await start().incidents({ states: ALL, limit: 100 });
  while (page.behind > 0 && commits < 50);
  expect([page.behind, commits > 4]).toEqual([0, true]);
  expect(page.incidents.map(handling)).toEqual(before.map(handling));
  expect(await start().silences()).toMatchObject(served.replies['/silences'].silences);
  expect(await start().hosts()).toMatchObject(served.replies['/hosts'].hosts);
  expect((await start().readChanges(0, 100)).changes).toEqual([]);
  expect(await tables.rows("SELECT key FROM records WHERE key LIKE 'fleet/system/%'")).toEqual([]);
});

test('the catalogue then reaches the unresolved incidents quietly, and what people wrote stays', async () => {
  const { start, before } = await upgraded(true);
  const fleet = start();
  const { incidents } = await fleet.incidents({ states: ALL, limit: 100 });
  const byId = (list) =>
    Object.fromEntries(list.map(({ id, note, acknowledgedBy }) => [id, [note, acknowledgedBy]]));
  expect(byId(incidents)).toEqual(byId(before));
  expect(incidents.find(({ resource }) => resource === 'OPERATOR').resolution).toBe('rule');
  const { changes } = await fleet.readChanges(0, 100);
  expect([changes.length > 0, changes.filter(({ quiet }) => !quiet)]).toEqual([true, []]);

  const { id, note } = before.find((incident) => incident.note);
  await fleet.update(id, { note: 'New' }, { name: 'ann', record: async () => [] });
  expect((await fleet.incidentHistory(id)).flatMap((item) => item.note ?? [])).toEqual([note, 'New']);
});
