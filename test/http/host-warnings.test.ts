import { expect, test } from 'vitest';
import { startGuarded } from '../support/access.js';

test('lists of hosts are read as typed, and a name that matches no host gets a warning', async () => {
  const url = 'http://127.0.0.1:9/hook';
  const api = await startGuarded({ webhookTargets: [url] });
  const nodes = ['db01', 'web01.example.com', 'Front Desk', 'Front'];
  await api.write(nodes.map((node) => ({ node, label: 'BROKEN', severity: 'err' })));
  const silence = async (filter, caller = api) =>
    (await caller.send('POST', '/silences', { ...filter, for: '1h' })).body;
  const silenced = async () =>
    (await api.get('/incidents?silenced=true')).body.incidents.map(({ node }) => node).sort();

  for (const node of ['db01, web01.example.com', 'db01 web01.example.com']) {
    const { id, warnings } = await silence({ node });
    expect([await silenced(), warnings]).toEqual([['db01', 'web01.example.com'], undefined]);
    await api.send('DELETE', `/silences/${id}`);
  }
  expect((await silence({ node: 'DB01 web01,db10,mail' })).warnings).toEqual([
    'No known host is named "DB01". Letter case counts. Did you mean "db01"?',
    'No known host is named "web01". Did you mean "web01.example.com"?',
    'No known host is named "db10". Did you mean "db01"?',
    'No known host is named "mail".',
  ]);
  expect((await silence({ node: 'Front Desk' })).warnings).toBeUndefined();
  expect((await silence({ node: 'DB01' }, await api.as({ can: ['acknowledge'] }))).warnings).toBeUndefined();
  const scoped = await api.as({ can: ['read', 'acknowledge'], node: 'web*' });
  expect((await silence({ node: 'DB01' }, scoped)).warnings).toEqual(['No known host is named "DB01".']);

  const warnings = ['No known host matches "DB*". Letter case counts. Did you mean "db01"?'];
  const rule = { 'node~': 'DB*', set: { incident: false } };
  expect((await api.send('POST', '/rules?dryRun=true', rule)).body).toMatchObject({ warnings });
  expect((await api.send('PUT', '/rules', [rule, rule])).body).toMatchObject({ warnings });
  expect((await api.send('POST', '/webhooks', { url, match: 'node like "DB*"' })).body).toMatchObject({
    warnings,
  });
  expect(await api.as({ can: ['read'], node: 'DB*' })).toMatchObject({ warnings });

  for (const [node, sequences] of [
    ['db01 web*', [1, 2]],
    ['Front Desk', [3]],
    ['Nobody *', []],
  ]) {
    const token = await api.as({ can: ['read'], node, log: 'system apps' });
    expect([token.log, await token.sequences()]).toEqual([['system', 'apps'], sequences]);
  }
});
