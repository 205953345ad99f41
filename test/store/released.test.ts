import { expect, test } from 'vitest';
import { startGuarded } from '../support/access.js';
import { apiAt, many } from '../support/api.js';
import { detail, MEDIUM_ERROR } from '../support/errpt.js';
import { releasedStore } from '../support/released.js';
import { startService } from '../support/service.js';

test('the incidents and hosts of a store of format 1 are built in the background', async () => {
  const { location, served } = await releasedStore();
  const api = await startService({ location, incidentIdleMs: 1e13 });
  // Unlike the fleet's own routes, a scrape does not hurry the fold.
  await expect
    .poll(async () => (await api.get('/metrics')).text)
    .toContain('errlogd_incidents_behind_entries 0');
  const { incidents } = (await api.get('/incidents?state=open,acknowledged,resolved')).body;
  const sum = (items, key) => items.reduce((total, item) => total + item[key], 0);
  expect(sum(incidents, 'count')).toBe((await api.sequences('severity=warning')).length);
  expect(sum((await api.get('/hosts')).body.hosts, 'entries')).toBe(
    served.system.filter(({ node }) => node).length,
  );
});

test('a store of format 1 opens whole, and carries on', async () => {
  const { location, served } = await releasedStore();
  const api = await startService({ location });
  expect(await api.entries()).toMatchObject(served.system);
  expect(await api.entries('log=apps')).toMatchObject(served.apps);
  expect((await api.get('/webhooks')).body).toMatchObject(served.webhooks);

  for (const query of ['q=überLAUF', 'attributes.user=ann', 'pid=7', 'attributes.decoded=an attribute'])
    expect(await api.sequences(query)).toEqual([14]);
  expect(await api.sequences('acknowledged=true')).toEqual([1, 4]);
  expect((await api.get('/stats?by=label&node=app00,app01,app02')).body.groups).toMatchObject([
    { key: { label: 'JOB_DONE' }, count: 1076 },
    { key: { label: 'JOB_FAILED' }, count: 22 },
  ]);

  const again = [{ description: 'started', $identity: 'start-1' }, { description: 'new' }];
  expect(await api.write(again, 'log=apps')).toMatchObject({ accepted: 1, skipped: 1, lastSequence: 2 });
  const rows = 'B6267342   0407101526 P H hdisk2         DISK OPERATION ERROR\n'.repeat(4);
  expect(await api.write(rows, 'node=billing01&tz=UTC')).toMatchObject({ skipped: 3, lastSequence: 1108 });
});

test('a store of format 2 opens whole, and carries on', async () => {
  const { location, served } = await releasedStore(2);
  const api = await startGuarded({ location, incidentIdleMs: 1e13, builtinRules: false });
  // That release left an entry's duplicates out of its incident.
  const withDuplicates = served.replies['/incidents?state=open,acknowledged,resolved'].incidents.at(-1);
  Object.assign(withDuplicates, { count: 15, first: '2026-02-10T13:14:02.000Z' });
  for (const [path, reply] of Object.entries(served.replies))
    expect((await api.get(path)).body, path).toMatchObject(reply);
  expect((await api.get('/webhooks')).body.webhooks).toMatchObject(
    served.webhooks.map(({ id, url, on, position }) => ({ id, url, on, position })),
  );
  expect(await apiAt(api.url, served.token).sequences()).toEqual([2, 3, 4]);

  const again = [{ description: 'started', $identity: 'start-1' }, { description: 'new' }];
  expect(await api.write(again, 'log=apps')).toMatchObject({ accepted: 1, skipped: 1, lastSequence: 2 });
  expect(await api.write(detail({ node: 'db01', detail: MEDIUM_ERROR }))).toMatchObject({ skipped: 1 });
  expect(await api.write(many(1000))).toMatchObject({ firstSequence: 1110 });
  expect(await api.entries('match=sequence<1110&direction=reverse')).toMatchObject(
    served.replies['/entries?limit=all'].entries,
  );
});
