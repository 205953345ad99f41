import { describe, expect, it } from 'vitest';
import { checkFleet } from '../../src/cli/fleet/check.js';
import { lineOf } from '../../src/cli/nagios.js';
import { parseThreshold } from '../../src/cli/thresholds.js';
import { createClient } from '../../src/client/index.js';
import { RAW_CONTROL } from './listings.js';
import { startWithCommands } from './support.js';

const DISK = {
  node: 'db01',
  label: 'DISK_ERR4',
  resource: 'hdisk3',
  severity: 'crit',
  description: 'DISK ERROR',
};
const LINK = {
  node: 'vios01',
  label: 'FCP_ERR4',
  resource: 'fscsi0',
  severity: 'warning',
  description: 'LINK ERROR',
};

async function start() {
  const service = await startWithCommands({ builtinRules: false });
  return {
    ...service,
    client: createClient({ url: service.url }),
    say: (line) => service.run(line.split(' ')),
  };
}

/** The line of `check --incidents`, without the cost of a process. */
const verdict = async (client, options = {}) =>
  lineOf(await checkFleet(client, 'incident', options, new AbortController().signal));

const rowsOf = ({ stdout }) =>
  stdout
    .trimEnd()
    .split('\n')
    .map((line) => line.split(/ {2,}/));

describe('errlogd incidents', () => {
  it('lists them worst first with their text kept on its row, and changes those that it is given', async () => {
    const { say, write, client } = await start();
    await write([{ ...LINK, description: 'a\x1b[2J\u202e', node: 'vios\n01' }, DISK, DISK]);
    const [disk, link] = (await client.incidents()).incidents;
    const [acknowledged, resolved] = await Promise.all([
      say(`incidents ack 999 ${disk.id} --note ordered`),
      say(`incidents resolve ${link.id}`),
    ]);
    expect(acknowledged).toMatchObject({
      code: 1,
      stdout: `Acknowledged incident ${disk.id}: db01 DISK_ERR4 hdisk3.\n`,
      stderr: expect.stringMatching(/^errlogd: 999: There is no incident.* errlogd incidents lists/),
    });
    const [all, current, entries] = await Promise.all(
      ['incidents --state all', 'incidents -n db*,vios* --json', `errpt --json --incident ${link.id}`].map(
        say,
      ),
    );
    const minute = disk.last.slice(0, 16).replace('T', ' ');
    expect(rowsOf(all)).toEqual([
      ['ID', 'STATE', 'SEVERITY', 'NODE', 'RESOURCE', 'LABEL', 'COUNT', 'LAST', 'SUMMARY'],
      [
        disk.id,
        'acknowledged',
        'crit',
        'db01',
        'hdisk3',
        'DISK_ERR4',
        '2',
        minute,
        'DISK ERROR (note: ordered)',
      ],
      [
        link.id,
        'resolved',
        'warning',
        'vios\\u000a01',
        'fscsi0',
        'FCP_ERR4',
        '1',
        minute,
        'a\\u001b[2J\\u202e',
      ],
    ]);
    expect(resolved.stdout).not.toMatch(RAW_CONTROL);
    expect(JSON.parse(current.stdout)).toEqual(await client.incident(disk.id));
    expect(JSON.parse(entries.stdout).sequence).toBe(1);
  });
});

describe('errlogd silence', () => {
  it('adds a window in local time, lists it and ends it, and will not silence everything by accident', async () => {
    const { say, client } = await start();
    const [added, bare] = await Promise.all([
      say('silence add -n db* --starts-at 2099-03-02T22:00:00 --for 4h --tz +02:00 --comment firmware'),
      say('silence add --for 1h'),
    ]);
    expect(bare).toMatchObject({ code: 1, stderr: expect.stringContaining('or --all') });
    const [{ id, createdBy }] = await client.silences();
    expect(added.stdout).toBe(
      `Silence ${id} covers node like "db*" from 2099-03-02 22:00 to 2099-03-03 02:00.\n`,
    );
    expect(rowsOf(await say('silence')).slice(1)).toEqual([
      [id, 'pending', '2099-03-02 20:00', '2099-03-03 00:00', createdBy, 'firmware', 'node like "db*"'],
    ]);
    await say(`silence end ${id}`);
    expect(await client.silences()).toEqual([]);
  });
});

describe('errlogd hosts', () => {
  it('expects a host, whose silence is then critical whatever the selectors, and forgets it', async () => {
    const { say, write, client } = await start();
    await write({ ...DISK, severity: 'info' });
    expect((await say('hosts expect quiet01 --every 1s')).stdout).toBe('Expecting quiet01 every 1s.\n');
    await expect.poll(async () => (await client.host('quiet01')).state).toBe('silent');
    const [listed, checked] = await Promise.all(['hosts', 'check --incidents -N hdisk9 -n qu*'].map(say));
    expect(rowsOf(listed).map((row) => row.slice(0, 2))).toEqual([
      ['NODE', 'STATE'],
      ['quiet01', 'silent'],
      ['db01', 'unwatched'],
    ]);
    expect(checked).toMatchObject({
      code: 2,
      stdout:
        'ERRLOG CRITICAL - 1 silent host: quiet01; 0 open incidents | incidents=0;0;;0 silent_hosts=1;;0;0\n',
    });
    expect(await verdict(client, { node: ['db01'] })).toMatch(/^ERRLOG OK/);
    const { id } = await client.addSilence({ node: 'quiet01', for: '1h' });
    expect(await verdict(client)).toMatch(/^ERRLOG OK/);
    await client.removeSilence(id);
    await client.updateIncident((await client.incidents()).incidents[0].id, { state: 'acknowledged' });
    expect(await verdict(client)).toMatch(/^ERRLOG OK/);
    await say('hosts forget quiet01');
    expect((await client.hosts()).filter(({ every }) => every !== null)).toEqual([]);
  });
});

describe('errlogd check --incidents', () => {
  it('goes by severity or by the ranges, and leaves out what is acknowledged or silenced', async () => {
    const { write, client } = await start();
    await write([LINK, LINK, DISK]);
    expect(await verdict(client)).toBe(
      'ERRLOG CRITICAL - 2 open incidents: db01 DISK_ERR4 hdisk3 (1) [DISK ERROR], vios01 FCP_ERR4 fscsi0 (2) [LINK ERROR] | incidents=2;0;;0 silent_hosts=0;;0;0',
    );
    expect(await verdict(client, { warning: parseThreshold('2') })).toMatch(/^ERRLOG OK - 2 open/);
    await client.updateIncident((await client.incidents()).incidents[0].id, { state: 'acknowledged' });
    expect(await verdict(client)).toMatch(/^ERRLOG WARNING - 1 open incident: vios01/);
    await client.addSilence({ node: 'vios01', for: '1h' });
    expect(await verdict(client)).toMatch(/^ERRLOG OK - 0 open/);
  });

  it('is UNKNOWN, not OK, while the service is behind, and still tells of what it has found', async () => {
    const { write, client } = await start();
    const behind = {
      ...client,
      incidents: async (query) => ({ ...(await client.incidents(query)), behind: 7 }),
    };
    expect(await verdict(behind)).toBe(
      'ERRLOG UNKNOWN - errlogd has yet to look at 7 entries for incidents.',
    );
    await write(LINK);
    expect(await verdict(behind)).toMatch(/^ERRLOG WARNING - 7 entries not looked at yet; 1 open/);
  });
});
