import { expect, test } from 'vitest';
import { detail, row, short } from '../support/errpt.js';
import { startService } from '../support/service.js';

const PANIC = {
  label: 'KERNEL_PANIC',
  identifier: '225E3B63',
  resource: 'PANIC',
  detail: 'PANIC STRING\nlock',
};
const asTemporary = (text) =>
  text
    .replace(' P H ', ' T S ')
    .replace('PERM', 'TEMP')
    .replace(/(Class: +)H/, '$1S');
const [panicRow, panicShort, panicDetail] = [row, short, detail].map((form) => asTemporary(form(PANIC)));
const severities = async (api) => (await api.entries()).map(({ severity }) => severity);

test("an entry that states no severity takes the catalogue's, if that is worse", async () => {
  const api = await startService();
  const cases = [
    [{ label: 'KERNEL_PANIC', type: 'TEMP' }, 'crit'],
    [{ label: 'J2_FSCK_REQUIRED', type: 'INFO' }, 'err'],
    [{ identifier: 'CAD234BE', description: 'QUORUM LOST', type: 'UNKN' }, 'crit'],
    [{ label: 'A "new" name', identifier: 'CAD234BE', type: 'UNKN' }, 'crit'],
    [{ label: 'SC_DISK_ERR7', type: 'PERM', class: 'H' }, 'crit'],
    [{ label: 'ERRLOG_ON', type: 'TEMP' }, 'warning'],
    [{ label: 'KERNEL_PANIC', type: 'TEMP', severity: 'warning' }, 'warning'],
    [{ description: 'KERNEL_PANIC', attributes: { label: 'KERNEL_PANIC' } }, 'notice'],
  ];
  const [entries, expected] = [0, 1].map((column) => cases.map((pair) => pair[column]));
  expect((await api.write(entries, 'dryRun=true')).entries.map(({ severity }) => severity)).toEqual(expected);
  await api.write(entries);
  expect(await severities(api)).toEqual(expected);
  expect(await api.sequences('severity=err')).toEqual([1, 2, 3, 4, 5]);
});

test('so does each form of errpt, and one that syslog forwarded', async () => {
  const api = await startService();
  await api.write(`<13>Apr  7 10:15:42 fwd errpt: ${panicRow}`, 'format=syslog');
  expect(await severities(api)).toEqual(['crit']);
  for (const form of [panicRow, panicShort, panicDetail]) {
    await api.write(form, 'node=billing01');
    expect(await severities(api)).toEqual(['crit', 'crit']);
  }
  expect((await api.get('/entries?node=billing01&format=errpt-a')).text).not.toContain('errlogd Fields');
});

test('entries stored without the catalogue stay as they are, and are still known as repeats and versions', async () => {
  const before = await startService({ builtinRules: false });
  const preview = await before.write(panicDetail, 'dryRun=true');
  await before.write(panicDetail);
  await before.write(panicRow, 'node=billing02');
  expect([preview.entries[0].severity, ...(await severities(before))]).toEqual([
    'warning',
    'warning',
    'warning',
  ]);
  await before.stop();

  const api = await startService({ location: before.location });
  expect(await api.write(panicDetail)).toMatchObject({ accepted: 0 });
  for (const node of ['billing01', 'billing02'])
    expect(await api.write(panicRow, `node=${node}`)).toMatchObject({ accepted: 0 });
  expect(await severities(api)).toEqual(['warning', 'warning']);
  await api.write(asTemporary(detail({ ...PANIC, node: 'billing02', machine: '00F7A2D24C00' })));
  expect(await api.entries()).toMatchObject([{ severity: 'warning' }, { severity: 'crit', replaces: 2 }]);
});

test("a token's scope is tested against the severity that is stored", async () => {
  const admin = 'a'.repeat(32);
  const api = await startService({ tokens: { admin: [admin] } });
  const as = (token) => ({ authorization: `Bearer ${token}` });
  const statuses = [];
  for (const [name, match] of Object.entries({ grave: 'severity >= err', mild: 'severity < err' })) {
    const { body } = await api.send('POST', '/tokens', { name, can: ['write'], match }, as(admin));
    statuses.push((await api.send('POST', '/entries', panicDetail, as(body.token))).status);
  }
  expect(statuses).toEqual([201, 403]);
});
