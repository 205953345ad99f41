import { expect, test } from 'vitest';
import { fileSystem, firmware } from '../explain/records.js';
import { startGuarded } from '../support/access.js';
import {
  ago,
  ALL,
  core,
  DAY,
  diskError,
  fleetAt,
  pathFailed,
  pathRecovered,
  reboot,
  startFleet,
} from './support.js';

const brief = (incidents) =>
  incidents.map(({ state, severity, resolution }) => [state, severity, resolution].filter(Boolean).join(' '));

test("the catalogue knows better than an entry's type, for summary rows too", async () => {
  const fleet = await startFleet();
  const row = new Date(Date.now() - 600_000)
    .toISOString()
    .replace(/^\d\d(\d\d)-(..)-(..)T(..):(..).*/, '$2$3$4$5$1');
  await fleet.write(
    `CAD234BE   ${row} U H LVDD           QUORUM LOST, VOLUME GROUP CLOSING\n`,
    'node=tsm1&tz=UTC',
  );
  await fleet.write([
    { node: 'ha1', label: 'KERNEL_PANIC', type: 'TEMP', class: 'S', timestamp: ago(9) },
    { node: 'db2', label: 'J2_FSCK_REQUIRED', type: 'INFO', class: 'O', timestamp: ago(8) },
    { node: 'db1', label: 'ERRLOG_ON', type: 'TEMP', class: 'O' },
    reboot(1),
  ]);
  expect(await fleet.incidents()).toMatchObject([
    { node: 'ha1', severity: 'crit', rules: ['builtin:KERNEL_PANIC'] },
    { node: 'tsm1', severity: 'crit', rules: ['builtin:LVM_SA_QUORCLOSE'] },
    { node: 'db2', severity: 'err' },
  ]);
  expect(await fleet.sequences('severity=err')).toEqual([1, 2, 3]);
  expect((await fleet.entries('node=db1')).map(({ severity }) => severity)).toEqual(['warning', 'warning']);

  await fleet.stop();
  const released = await startFleet({ location: fleet.location, builtinRules: false });
  await released.write(reboot(0));
  expect((await released.incidents({ node: 'db1' })).map(({ label }) => label)).toEqual(['REBOOT_ID']);
  expect((await released.client.rules()).map(({ id }) => id)).toEqual([
    'builtin:host',
    'builtin:path',
    'builtin:link',
  ]);
});

test('file systems, programs and firmware codes each have an incident of their own', async () => {
  const fleet = await startFleet();
  const on = (record) => ({ node: 'db1', type: 'PERM', ...record });
  await fleet.write([
    ...['/var', '/oracle/arch', '/var'].map((mountPoint) =>
      on(fileSystem('J2_FS_FULL', `/dev/lv1, ${mountPoint}`)),
    ),
    ...['java', 'agent'].map((program) => core(5, program)),
    ...['A7004761', 'B123E504'].map((src) => on(firmware({ src }))),
  ]);
  const incidents = await fleet.incidents();
  expect(incidents.map(({ by, count }) => `${Object.values(by)} ${count}`).sort()).toEqual([
    '/oracle/arch 1',
    '/var 2',
    'A7004761 1',
    'B123E504 1',
    'agent 1',
    'java 1',
  ]);
  for (const { summary, by } of incidents) expect(summary).toContain(Object.values(by)[0]);
});

test('a failed path never ends by waiting, a second makes it crit and open again, and a restart ends it', async () => {
  const fleet = await startFleet();
  await fleet.write(pathFailed(20 * DAY, 0));
  const [{ id }] = await fleet.incidents();
  expect(await fleet.client.updateIncident(id, { state: 'acknowledged', note: 'SAN team' })).toMatchObject({
    severity: 'err',
  });
  await fleet.write(pathFailed(30, 0));
  expect(brief(await fleet.incidents())).toEqual(['acknowledged err']);
  await fleet.write(pathFailed(20, 1));
  expect(await fleet.incidents()).toMatchObject([{ id, state: 'open', severity: 'crit', note: 'SAN team' }]);
  await fleet.write(pathRecovered(15, 1));
  expect(brief(await fleet.incidents())).toEqual(['open err']);
  // The error daemon also logs this when only it is started.
  await fleet.write({ node: 'db1', label: 'ERRLOG_ON', timestamp: ago(10) });
  await fleet.write(reboot(10, { node: 'db2' }));
  expect(brief(await fleet.incidents())).toEqual(['open err']);
  await fleet.write(reboot(5));
  expect(brief(await fleet.incidents({ state: ALL }))).toEqual(['resolved err restart']);
  expect((await fleet.client.incidentHistory(id)).map(({ action }) => action)).toEqual([
    'opened',
    'acknowledged',
    'escalated',
    'resolved',
  ]);
});

test("an incident's count and times include an entry's duplicates", async () => {
  const fleet = await startFleet();
  const duplicates = { count: 412, first: ago(90), last: ago(10) };
  await fleet.write([diskError(60), diskError(80, { duplicates })]);
  expect(await fleet.incidents()).toMatchObject([
    { count: 414, first: duplicates.first, last: duplicates.last },
  ]);
});

test('a rule for noise ends just its incidents, after a dry run that says so, and removing it opens them again', async () => {
  const fleet = fleetAt(await startGuarded());
  await fleet.write([
    core(50, 'agent'),
    core(40, 'agent'),
    core(30, 'agent', { node: 'db2' }),
    core(20, 'java'),
  ]);
  const before = await fleet.incidents();
  const noise = {
    label: 'CORE_DUMP',
    'decoded.program': 'agent',
    set: { incident: false },
    comment: 'Known',
  };
  expect(await fleet.client.addRule(noise, { dryRun: true })).toMatchObject({ matches: 2, ends: 2 });
  expect([await fleet.incidents(), await fleet.client.rules({ builtIn: false })]).toEqual([before, []]);

  const { status, body: rule } = await fleet.send('POST', '/rules', noise);
  expect([status, rule]).toMatchObject([201, { ends: 2, builtIn: false, comment: 'Known' }]);
  await fleet.write(core(10, 'agent', { node: 'db3' }));
  expect(await fleet.incidents({ state: ALL })).toMatchObject([
    { id: before[0].id, state: 'open', by: { 'decoded.program': 'java' } },
    { id: before[1].id, resolution: 'rule', count: 1, rules: [rule.id, 'builtin:CORE_DUMP'] },
    { id: before[2].id, resolution: 'rule', count: 2 },
  ]);
  expect(await fleet.sequences('label=CORE_DUMP')).toHaveLength(5);

  await fleet.client.removeRule(rule.id);
  expect((await fleet.incidents()).map(({ id, situation }) => [id, situation])).toEqual(
    before.map(({ id, situation }) => [id, situation]),
  );
  expect((await fleet.entries('log=_audit&label~=RULE_*')).map(({ label }) => label)).toEqual([
    'RULE_CREATED',
    'RULE_DELETED',
  ]);
});

test('for each key the newest rule wins, and a change reaches what is unresolved', async () => {
  const fleet = await startFleet();
  const job = (minutes, name, label = 'JOB_FAILED') => ({
    node: 'db1',
    label,
    severity: 'warning',
    attributes: { name },
    timestamp: ago(minutes),
  });
  await fleet.write([
    job(200, 'backup'),
    job(30, 'backup'),
    job(20, 'report'),
    { ...job(10, 'backup', 'JOB_DONE'), severity: 'info' },
  ]);
  const [{ id }] = await fleet.incidents();
  await fleet.client.updateIncident(id, { state: 'acknowledged', note: 'Looking' });
  const first = await fleet.client.addRule({
    label: 'JOB_FAILED',
    set: { severity: 'crit', by: ['attributes.name'], idle: '2h' },
  });
  const second = await fleet.client.addRule({ node: 'db1', label: 'JOB_FAILED', set: { severity: 'err' } });
  expect(await fleet.incidents({ state: ALL })).toMatchObject([
    { resolution: 'idle', severity: 'crit', count: 1 },
    {
      id,
      state: 'acknowledged',
      severity: 'err',
      note: 'Looking',
      by: { 'attributes.name': 'report' },
      rules: [second.id, first.id],
    },
    { state: 'acknowledged', severity: 'err', by: { 'attributes.name': 'backup' }, count: 1 },
  ]);
  await fleet.client.addRule({ 'attributes.name': 'backup', set: { endsWith: 'label = "JOB_DONE"' } });
  expect((await fleet.incidents()).map((incident) => incident.id)).toEqual([id]);

  const listed = (await fleet.get('/rules')).body;
  const { body: same } = await fleet.send('PUT', '/rules', listed);
  expect(same).toEqual({ rules: listed.rules.slice(0, 3), matches: 0, ends: 0 });
  await fleet.client.replaceRules([]);
  expect(brief(await fleet.incidents())).toEqual(['acknowledged warning']);
});

test('a rule can go by a tag, and follows it', async () => {
  const fleet = await startFleet();
  await fleet.write([core(5, 'java'), core(5, 'java', { node: 'dev1' })]);
  await fleet.client.addRule({ 'tag.env': 'dev', set: { incident: false } });
  expect(await fleet.client.tagHost('dev1', { env: 'dev', team: 'web' })).toMatchObject({
    tags: { env: 'dev', team: 'web' },
  });
  expect((await fleet.incidents()).map(({ node }) => node)).toEqual(['db1']);
  await fleet.client.tagHost('dev1', { env: null });
  expect((await fleet.incidents({ 'tag.team': 'web' })).map(({ node }) => node)).toEqual(['dev1']);
});

test('a bad rule is refused by the name of its key, and changes nothing', async () => {
  const fleet = await startFleet();
  const good = { label: 'A', set: { incident: false } };
  await fleet.client.addRule(good);
  const before = await fleet.client.rules({ builtIn: false });
  for (const [body, words] of [
    [{ label: 'A' }, /needs "set"/],
    [{ label: 'A', set: {} }, /needs "set"/],
    [{ lable: 'A', set: good.set }, /"lable".*label/],
    [{ node: 'db*', set: good.set }, /node~/],
    [{ set: { severty: 'err' } }, /"severty".*severity/],
    [{ set: { severity: 'bad' } }, /^set\.severity: /],
    [{ set: { incident: 'no' } }, /^set\.incident: /],
    [{ set: { by: ['decoded.programme'] } }, /^set\.by: .*decoded\.program/],
    [{ set: { by: ['timestamp'] } }, /^set\.by: timestamp/],
    [{ set: { endsWith: 'label =' } }, /^set\.endsWith: /],
    [{ set: { idle: 'soon' } }, /^set\.idle: /],
    [{ set: { family: 'two words' } }, /^set\.family: /],
  ]) {
    expect((await fleet.send('POST', '/rules', body)).body).toMatchObject({
      status: 400,
      detail: expect.stringMatching(words),
    });
    expect((await fleet.send('PUT', '/rules', { rules: [good, body] })).body.detail).toMatch(/^Rule 2: /);
  }
  expect((await fleet.send('DELETE', '/rules/builtin:CORE_DUMP')).body.detail).toMatch(/rule of your own/);
  expect((await fleet.send('DELETE', '/rules/none')).status).toBe(404);
  expect(await fleet.client.rules({ builtIn: false })).toEqual(before);
});
