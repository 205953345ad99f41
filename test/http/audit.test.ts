import { expect, test, vi } from 'vitest';
import { retentionStep } from '../../src/log/retention.js';
import { BOSS, startGuarded } from '../support/access.js';
import { apiAt, many } from '../support/api.js';

const audited = async (api) =>
  (await api.entries('log=_audit')).map(({ label, attributes }) => ({ label, ...attributes }));

test('each action is on record, with who did it and no secret', async () => {
  const admin = await startGuarded();
  const ann = await admin.as({ name: 'ann', can: ['acknowledge'] });
  await admin.send('PUT', '/logs/old');
  await admin.write(many(3));
  expect((await ann.send('PATCH', '/sequence/2', { acknowledged: true })).body).toEqual({
    ...{
      sequence: 2,
      acknowledged: true,
      acknowledgedBy: 'ann',
      acknowledgedAt: expect.stringMatching(/Z$/),
    },
  });
  await admin.send('DELETE', '/entries?all=true&dryRun=true');
  await admin.send(
    'DELETE',
    `/entries?match=sequence < 3 or mentions "key=${BOSS}" or mentions ${ann.token}`,
  );
  await admin.send('DELETE', '/logs/old');
  await admin.send('DELETE', `/tokens/${ann.id}`);
  for (const guess of ['a-guess', ann.token]) await apiAt(admin.url, guess).get('/entries');
  await admin.stop();

  const again = await startGuarded({ location: admin.location });
  const records = await audited(again);
  expect(records.slice(0, 5)).toMatchObject([
    { label: 'TOKEN_CREATED', actor: 'admin token', name: 'ann', can: 'acknowledge', address: '127.0.0.1' },
    { label: 'ENTRIES_ACKNOWLEDGED', actor: 'ann', log: 'system', filter: 'sequence = 2', count: '1' },
    { label: 'ENTRIES_CLEARED', filter: expect.stringContaining('sequence < 3'), count: '2' },
    { label: 'LOG_DROPPED', log: 'old' },
    { label: 'TOKEN_REVOKED', name: 'ann' },
  ]);
  expect(
    records.slice(5).reduce((sum, { label, count }) => sum + (label === 'LOGIN_REFUSED' && Number(count)), 0),
  ).toBe(2);
  for (const secret of [BOSS, ann.token, 'a-guess'])
    expect((await again.get('/entries?log=_audit')).text).not.toContain(secret);
});

test('a clear that is cut short is on record, and one that cannot be recorded is not done', async () => {
  const admin = await startGuarded();
  await admin.write(many(2500));
  const { store } = admin.logs;
  const commit = store.commit.bind(store);
  const isClear = ([change]) => change.do === 'remove' && change.log === 'system';
  const spy = vi.spyOn(store, 'commit');

  spy.mockImplementation((changes) =>
    commit(changes.map((change) => (change.log === '_audit' ? { ...change, log: 'gone' } : change))),
  );
  expect((await admin.send('DELETE', '/entries?all=true')).status).toBe(404);
  expect((await admin.get('/stats')).body.total).toBe(2500);

  let steps = 0;
  spy.mockImplementation((changes) =>
    isClear(changes) && steps++ > 0 ? Promise.reject(new Error('killed')) : commit(changes),
  );
  expect((await admin.send('DELETE', '/entries?all=true')).status).toBe(500);
  expect((await admin.get('/stats')).body.total).toBe(500);
  expect(await audited(admin)).toMatchObject([{ label: 'ENTRIES_CLEARED', count: '2500' }]);
});

test('only an admin reads it, nobody changes it, and only its own retention trims it', async () => {
  const admin = await startGuarded();
  for (const grant of [{ can: ['read', 'write', 'acknowledge'] }, { can: ['admin'], log: '*' }]) {
    const other = await admin.as(grant);
    for (const path of ['/entries', '/stats', '/events', '/sequence/1'])
      expect((await other.get(`${path}?log=_audit`)).status).toBe(403);
    expect((await other.get('/logs?all=true')).text).not.toContain('_audit');
  }
  const changes = [
    ['POST', '/entries?log=_audit', many(1)],
    ['PATCH', '/entries?log=_audit&all=true', { note: 'x' }],
    ['PATCH', '/sequence/1?log=_audit', { note: 'x' }],
    ['DELETE', '/entries?log=_audit&all=true'],
    ['DELETE', '/logs/_audit'],
    ['PUT', '/logs/_audit'],
  ];
  for (const change of changes) expect([change, (await admin.send(...change)).status]).toEqual([change, 403]);
  const names = async (query) => (await admin.get(`/logs${query}`)).body.logs.map(({ name }) => name);
  expect([await names(''), await names('?all=true')]).toEqual([['system'], ['_audit', 'system']]);

  const later = Date.now() + 60_000;
  await retentionStep(admin.logs.store, { maxAgeMs: 1, maxEntries: 1, maxBytes: 1 }, later);
  expect(await audited(admin)).toHaveLength(2);
  await retentionStep(admin.logs.store, { auditMaxAgeMs: 1 }, later);
  expect(await audited(admin)).toEqual([]);
});

test('a token is hidden wherever in a filter it stands, and a name that starts like one is not', async () => {
  const [hex, base64] = ['5f'.repeat(16), 'c2VjcmV0+c2Vj/cmV0.x=='];
  const admin = await startGuarded({ tokens: { admin: [BOSS], read: [hex, base64] } });
  const ci = await admin.as({ name: 'errlogd_ci', can: ['admin'] });
  const digits = ci.token.slice(8);
  const texts = [
    ...[`https://h/${ci.token}`, `x-${ci.token}y`, digits, ci.token.slice(0, 40)],
    ...[`/hook/${BOSS}/`, `x_${hex}-y`, `k=${base64}&`],
  ];
  const match = texts.map((text) => `mentions "${text}"`).join(' or ');
  await ci.send('DELETE', `/entries?match=${encodeURIComponent(match)}`);
  const [, { actor, filter }] = await audited(admin);
  expect(actor).toBe('errlogd_ci');
  expect(filter.match(/\[hidden\]/g)).toHaveLength(texts.length);
  for (const secret of [digits.slice(0, 8), BOSS, hex, 'c2Vj']) expect(filter).not.toContain(secret);
});

test('a search for words finds the host that was cleared', async () => {
  const admin = await startGuarded();
  await admin.write({ node: 'db01', description: 'entry' });
  await admin.send('DELETE', '/entries?node=db01');
  expect(await admin.entries('log=_audit&q=db01')).toMatchObject([{ label: 'ENTRIES_CLEARED' }]);
});
