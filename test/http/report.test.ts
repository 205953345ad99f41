import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { createClient } from '../../src/client/index.js';
import { asText } from '../../src/http/report/layouts.js';
import { outlineOf } from '../../src/http/report/outline.js';
import { UTC } from '../../src/formats/time/zone.js';
import { startGuarded } from '../support/access.js';
import { many } from '../support/api.js';

const ago = (hours) => new Date(Date.now() - hours * 3_600_000).toISOString();
const fault = (node, label, hours, more = {}) => ({
  node,
  label,
  severity: 'err',
  timestamp: ago(hours),
  ...more,
});
const HOSTILE = '=cmd|"a",<script>\x1b[2J\r\nEnded (9)';

async function start() {
  const api = await startGuarded({ publicUrl: 'https://errlogd.example.com' });
  await api.write([
    fault('db01', 'KERNEL_PANIC', 2, { identifier: '225E3B63', severity: 'crit' }),
    ...many(3, () => fault('web01', 'NEW', 3, { description: HOSTILE })),
    fault('db01', 'OLD', 72),
    fault('db01', 'OLD', 1),
    fault('web01', 'FIXED', 48),
    { node: 'web01', label: 'ROUTINE', severity: 'info' },
  ]);
  await api.send('PATCH', '/incidents?label=FIXED', { state: 'resolved', note: HOSTILE });
  await api.send('PATCH', '/hosts/db01', { tags: { env: '+prod' } });
  return api;
}

test('a report sorts situations by when they began and ended, within a scope or a filter', async () => {
  const api = await start();
  const report = async (query = '', caller = api) => (await caller.get(`/report?${query}`)).body;
  const whole = await report();
  expect(whole).toMatchObject({
    totals: { new: 2, stillOpen: 1, ended: 1, silentHosts: 0, hosts: 2, entries: 6 },
    new: [
      { severity: 'crit', advice: expect.stringContaining('dump') },
      { title: expect.stringContaining('web01') },
    ],
    stillOpen: [{ title: expect.stringContaining('OLD') }],
    ended: [{ title: expect.stringContaining('FIXED') }],
    behind: 0,
  });
  expect(whole.noisiest.map(({ label, count }) => `${label} ${count}`)).toEqual([
    'NEW 3',
    'KERNEL_PANIC 1',
    'OLD 1',
  ]);
  expect((await report('since=7d')).totals).toMatchObject({ new: 3, stillOpen: 0, entries: 8 });
  expect((await report(`since=${new Date().toISOString()}`)).totals).toMatchObject({
    stillOpen: 3,
    ended: 0,
  });
  expect((await report('severity=crit')).totals).toMatchObject({ new: 1, stillOpen: 0, ended: 0 });

  const ofDb = { new: 1, stillOpen: 1, ended: 0, silentHosts: 0, hosts: 1, entries: 2 };
  const scoped = await report('', await api.as({ can: ['read'], node: 'db*' }));
  expect([scoped.totals, (await report('tag.env=%2Bprod')).totals]).toEqual([ofDb, ofDb]);
  expect(JSON.stringify(scoped)).not.toMatch(/web01|NEW|FIXED/);
  for (const query of ['label=X', 'since=soon', 'since=2999-01-01', 'severity=bad', 'format=csv'])
    expect((await report(query)).status, query).toBe(400);

  await api.send('PUT', '/hosts/gone01', { every: '1s' });
  await expect.poll(async () => (await report()).silentHosts).toMatchObject([{ node: 'gone01' }]);
  const text = asText(outlineOf({ ...(await report('limit=1')), behind: 7 }, UTC, () => undefined));
  expect(text).toMatch(/^errlogd: 3 new, 1 still open, 1 ended, 1 silent host, incomplete\n/);
  expect(text).toMatch(/7 entries have not been looked at[^]*gone01: never heard from[^]*And 2 more\./);
});

test("a situation has ended for a team once the team's part of it has", async () => {
  const api = await startGuarded();
  await api.write([fault('db01', 'SHARED', 1), fault('web01', 'SHARED', 1)]);
  await api.send('PATCH', '/incidents?node=db01', { state: 'resolved' });
  const team = await api.as({ can: ['read'], node: 'db01' });
  expect((await api.get('/report')).body.totals).toMatchObject({ new: 1, ended: 0 });
  expect((await team.get('/report')).body.totals).toMatchObject({ new: 0, ended: 1 });
});

test("users' text stays text in the report's text and HTML, and in CSV", async () => {
  const api = await start();
  const reader = await api.as({ can: ['read'] });
  const text = await createClient(reader).report({ format: 'text' });
  expect(text.match(/^Ended.*/gm)).toEqual(['Ended (1)']);
  expect(text).toContain('https://errlogd.example.com/?situation=');
  expect(text).not.toMatch(/[^\P{Cc}\n]/u);
  const page = await api.get('/report', { accept: 'text/html,*/*;q=0.8' });
  expect(page.headers.get('content-type')).toBe('text/html; charset=utf-8');
  expect(page.text).toContain('&lt;script&gt;');
  expect(page.text).not.toContain('<script');

  const csv = async (path, headers = {}) => parse((await api.get(path, headers)).text, { columns: true });
  const accept = { accept: 'text/csv' };
  expect(await csv('/incidents?state=resolved', accept)).toMatchObject([
    { label: 'FIXED', note: `'${HOSTILE}` },
  ]);
  expect((await csv('/situations?format=csv')).map(({ severity }) => severity)).toEqual([
    'crit',
    'err',
    'err',
  ]);
  expect(await csv('/hosts', accept)).toMatchObject([
    { node: 'db01', every: '', 'tags.env': "'+prod" },
    { node: 'web01', entries: '5', 'tags.env': '' },
  ]);
  expect((await api.get('/hosts', { accept: 'text/plain' })).body.hosts).toHaveLength(2);

  const first = await api.get('/incidents?format=csv&limit=2');
  expect(first.headers.get('behind')).toBe('0');
  expect(await csv(`/incidents?format=csv&cursor=${first.headers.get('next-cursor')}`)).toHaveLength(1);
  await api.write(many(2100, (index) => fault('many01', `L${index}`, 1)));
  expect(new Set((await csv('/incidents?format=csv')).map(({ id }) => id)).size).toBe(2103);
});
