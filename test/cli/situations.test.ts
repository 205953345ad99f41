import { expect, test } from 'vitest';
import { checkFleet } from '../../src/cli/fleet/check.js';
import { lineOf } from '../../src/cli/nagios.js';
import { createClient } from '../../src/client/index.js';
import { RAW_CONTROL } from './listings.js';
import { startWithCommands } from './support.js';

const failure = (node, more = {}) => ({
  node,
  label: 'FAN_STOPPED',
  severity: 'err',
  description: 'Fan\x1b[2J',
  ...more,
});

async function start(entries) {
  const service = await startWithCommands();
  await service.write(entries);
  const say = (line, how = {}) => service.run(line.split(' '), how);
  return { ...service, client: createClient(service), say };
}

test('a situation is listed, handled, followed and reported, and its text stays text', async () => {
  const { say, spawn, client } = await start([failure('db01'), failure('db02')]);
  const [{ id }] = (await client.situations()).situations;
  const check = async () => lineOf(await checkFleet(client, 'situation', {}, new AbortController().signal));
  expect(await check()).toMatch(/^ERRLOG WARNING - 1 open situation: #\d+ \(2\) \[db01.* \| situations=1;/);
  const follower = spawn(['situations', 'follow', '--after', '0']);

  const acknowledged = await say(`situations ack ${id} --note fan\nordered`);
  expect(acknowledged.stdout).toMatch(`Acknowledged situation ${id}: `);
  expect(await check()).toMatch(/^ERRLOG OK/);
  const lines = [
    'situations',
    `situations show ${id}`,
    `situations history ${id}`,
    'report',
    'history 1',
    'situations --csv',
  ];
  const [list, shown, history, report, ofEntry, csv] = (
    await Promise.all(lines.map((line) => say(line)))
  ).map(({ stdout }) => stdout);
  expect(list).toMatch(/acknowledged +err +2 +2\/2 .*\(note: fan\\u000aordered\)\n$/);
  expect(shown).toMatch(/Why: +the same error on 2 hosts[^]*FAN_STOPPED[^]*FAN_STOPPED/);
  expect(history).toMatch(/errlogd +opened +-\n.*acknowledged +fan\\u000aordered\n$/);
  expect(report).toMatch(/^errlogd: 1 new, 0 still open, 0 ended\n[^]*acknowledged by/);
  expect(ofEntry).toMatch(/\n.*acknowledged +-\n$/);
  expect(csv).toMatch(/^id,state,.*\r\n\d+,acknowledged,.*"fan\nordered".*\r\n$/);
  await expect
    .poll(() => follower.output.stdout)
    .toMatch(/ opened by errlogd: .*\n.* acknowledged by .*ordered\)\n$/);
  expect(list + shown + report + csv.replaceAll('\r\n', '') + follower.output.stdout).not.toMatch(
    RAW_CONTROL,
  );
});

test('incidents are handled in bulk by tag and frame, and that can be taken back', async () => {
  const { say, client } = await start([
    failure('db01', { machineId: '00AA' }),
    failure('db02', { machineId: '00BB' }),
    failure('web01', { machineId: '00AA' }),
  ]);
  expect((await say('hosts tag db01 db02 --set env=prod')).stdout).toBe(
    'db01 has env=prod.\ndb02 has env=prod.\n',
  );
  const [hosts, dryRun, bare, resolved] = await Promise.all(
    [
      'hosts --tag env=prod --frame 00BB',
      'incidents note --note x -n web01 --dry-run',
      'incidents resolve',
      'incidents resolve --tag env=prod,test --frame 00AA',
    ].map((line) => say(line)),
  );
  expect(hosts.stdout).toMatch(/TAGS\ndb02 .* env=prod\n$/);
  expect(dryRun.stdout).toBe('Would write a note on 1 incident.\n');
  expect(bare).toMatchObject({ code: 1, stderr: expect.stringContaining('or --all') });
  const open = async () => (await client.incidents()).incidents.map(({ node, note }) => note ?? node).sort();
  expect(await open()).toEqual(['db02', 'web01']);
  await say(/^Resolved 1 incident\. To take it back: errlogd (.*)/.exec(resolved.stdout)[1]);
  expect(await open()).toEqual(['db01', 'db02', 'web01']);
});

test('rules are added, exported and applied, and a dry run or a bad file changes nothing', async () => {
  const { say, client } = await start([failure('db01')]);
  const added = await say('rules add -J FAN_STOPPED -n db01,DB02 --no-incident --comment known');
  expect(added).toMatchObject({
    stdout: expect.stringMatching(
      /^Added rule .*incident=false\. That affects 1 unresolved incident, and ends 1\.\n$/,
    ),
    stderr: expect.stringContaining('No known host is named "DB02"'),
  });
  const [exported, dryRun, ...refused] = await Promise.all([
    say('rules export'),
    say('rules apply - --dry-run', { input: '[]' }),
    say('rules apply -', { input: '{}' }),
    say('rules apply -', { input: '[{"set": {"sevrity": "err"}}]' }),
  ]);
  expect(dryRun.stdout).toMatch(/^- label = "FAN_STOPPED".*\(known\)\nWould apply 0 rules\./);
  expect(refused).toMatchObject([
    { code: 1, stderr: expect.stringContaining('must hold {"rules"') },
    { code: 1, stderr: expect.stringContaining('sevrity') },
  ]);
  expect((await client.incidents()).total).toBe(0);

  await say('rules apply -', { input: exported.stdout.replace('"incident": false', '"severity": "crit"') });
  expect((await client.incidents()).incidents).toMatchObject([{ severity: 'crit' }]);
});
