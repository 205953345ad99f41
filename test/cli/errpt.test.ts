import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, get } from 'node:http';
import { describe, expect, it, onTestFinished } from 'vitest';
import { many } from '../support/api.js';
import { detail, HEADER, RAW_CONTROL, row } from './listings.js';
import { startWithCommands } from './support.js';

const numbersIn = (text) =>
  [...text.matchAll(/^Sequence Number: (\d+)$/gm)].map(([, number]) => Number(number));

describe('errlogd errpt', () => {
  it("prints a host's listing back column for column, and nothing when nothing matches", async () => {
    const { run, write } = await startWithCommands();
    const listing = readFileSync('examples/errpt-summary.txt', 'utf8');
    await write(listing, 'node=vios01&tz=America/New_York');
    await write(detail(8) + detail(7));
    expect((await run(['errpt', '-n', 'vios01'], { env: { TZ: 'America/New_York' } })).stdout).toBe(listing);
    expect((await run(['errpt', '-aJ', 'SC_DISK_ERR2', '--host-numbers'])).stdout).toBe(
      detail(8) + detail(7),
    );
    expect(await run(['errpt', '-j', '00000001'])).toMatchObject({ code: 0, stdout: '', stderr: '' });
  });

  it('finds with -l the one entry that -a showed under that number, whatever its host calls it', async () => {
    const { run, write } = await startWithCommands();
    for (const body of [detail(2), detail(2, { node: 'aixlab02' }), { description: 'no number', pid: 7 }])
      await write(body);
    const { stdout } = await run(['errpt', '-a']);
    expect(numbersIn(stdout)).toEqual([3, 2, 1]);
    expect(stdout).toContain(`no number\n${'-'.repeat(75)}`);
    expect((await run(['errpt', '-al2'])).stdout).toBe(detail(2, { node: 'aixlab02' }));
    expect((await run(['errpt', '-al', '3', '--extras'])).stdout).toContain('pid: 7');
    expect(
      (await run(['errpt', '-AH', '--host-numbers', '-l', '2'])).stdout.match(/Node Id: +\w+/g),
    ).toHaveLength(2);
  });

  it("finds a host's own number with -n, or else the log's, and says how without -n", async () => {
    const { run, write } = await startWithCommands();
    for (const body of [detail(2), detail(46), detail(47), detail(46, { node: 'aixlab02' })])
      await write(body);
    const [own, both, bare, change] = await Promise.all([
      run(['errpt', '-a', '-n', 'aixlab01', '-l', '46,3']),
      run(['errpt', '-a', '-n', 'aixlab01', '-l', '2']),
      run(['errpt', '-l', '47']),
      run(['ack', '-n', 'aixlab01', '-l', '47']),
    ]);
    expect(own).toMatchObject({
      stdout: detail(47).replace('Number: 47', 'Number: 3') + detail(46),
      stderr: '',
    });
    expect(both).toMatchObject({
      stdout: detail(2),
      stderr: expect.stringContaining("log's entry 2 is another"),
    });
    expect(bare).toMatchObject({ code: 0, stdout: '', stderr: expect.stringContaining('-n aixlab01 -l 47') });
    expect(change).toMatchObject({
      stdout: 'Acknowledged 0 entries.\n',
      stderr: expect.stringContaining('add --host-numbers'),
    });
  });

  it("goes by time over several hosts, and keeps one host's order", async () => {
    const { run, spawn, write } = await startWithCommands();
    const at = (node, hour) => ({ node, label: node, timestamp: `2026-02-10T0${hour}:00:00Z` });
    await write([at('a', 9), at('a', 3), at('b', 1), at('b', 5)]);
    const sequencesIn = ({ stdout }) =>
      [...stdout.matchAll(/"sequence":(\d+)/g)].map(([, number]) => Number(number));
    const { output } = spawn(['errpt', '--json', '-c']);
    const listings = await Promise.all(
      [[], ['--order', 'sequence'], ['-J', 'a']].map((flags) => run(['errpt', '--json', ...flags])),
    );
    expect(listings.map(sequencesIn)).toEqual([
      [1, 4, 2, 3],
      [4, 3, 2, 1],
      [2, 1],
    ]);
    await expect.poll(() => sequencesIn(output)).toEqual([3, 2, 4, 1]);
    await write(at('b', 0));
    await expect.poll(() => sequencesIn(output)).toEqual([3, 2, 4, 1, 5]);
  });

  it('takes -s and -e as local minutes, both included', async () => {
    const { run, write } = await startWithCommands();
    await write([4, 3, 2, 1].map((number) => detail(number)).join(''));
    const { stdout } = await run(['errpt', '-H', '-s', '0210160226', '-e', '0210160326'], {
      env: { TZ: 'BEIST-8' },
    });
    const local = (minute) => `aixlab01        ${row(minute).replace('021008', '021016')}`;
    expect(stdout).toBe(`NODE            ${HEADER}${local(3)}${local(2)}`);
    const { stderr } = await run(['errpt'], { env: { TZ: 'NFT-1DFT' } });
    expect(stderr).toMatch(/TZ="NFT-1DFT" is a rule .* Give --tz/);
  });

  it('applies every selector, with lists split at commas and blanks', async () => {
    const { run, write } = await startWithCommands();
    const wanted = {
      class: 'H',
      type: 'PERM',
      identifier: 'AAAAAAAA',
      label: 'A',
      machineId: 'm',
      node: 'n',
      resource: 'r',
      resourceType: 't',
      resourceClass: 'c',
      wpar: 'w',
      severity: 'crit',
      pid: 1,
    };
    const others = {
      ...Object.fromEntries(Object.keys(wanted).map((name) => [name, 'other'])),
      class: 'O',
      type: 'INFO',
      identifier: 'BBBBBBBB',
      severity: 'info',
      pid: 2,
    };
    await write([wanted, ...Object.entries(others).map(([name, value]) => ({ ...wanted, [name]: value }))]);
    const common = [
      'errpt',
      '--json',
      '-d',
      'S H',
      ...'-T TEMP,PERM -m m -n n -n x -N r -R t -S c -@ w --severity err --match pid=1 --since 1h'.split(' '),
    ];
    for (const flags of ['-j aaaaaaaa -J A', '-k BBBBBBBB -K other'])
      expect(JSON.parse((await run([...common, ...flags.split(' ')])).stdout)).toMatchObject({ sequence: 1 });
  });

  it("merges a host's consecutive duplicates with -D, though another host's entries fall between them", async () => {
    const { run, write } = await startWithCommands();
    const same = (number, node = 'aixlab01', text = 'same') => detail(number, { node, text });
    for (const body of [
      same(1),
      same(2, 'aixlab01', 'other'),
      same(3),
      same(4, 'aixlab02'),
      same(5),
      same(6),
    ])
      await write(body);
    const { stdout } = await run(['errpt', '-aD']);
    expect(numbersIn(stdout)).toEqual([6, 4, 2, 1]);
    expect(stdout).toMatch(
      /duplicates\n +2\nTime of first duplicate\n.*08:03:52.*\nTime of last duplicate\n.*08:06:52/,
    );
  });

  it('prints the existing entries oldest first with -c, and misses none across a restart', async () => {
    const { spawn, write, stop, restart } = await startWithCommands();
    await write(row(2) + row(1));
    const { output } = spawn(['errpt', '-c']);
    await expect.poll(() => output.stdout).toBe(HEADER + row(1) + row(2));
    await stop();
    await expect.poll(() => output.stderr).toMatch(/Trying again/);
    await (await restart()).write(row(3));
    await expect.poll(() => output.stdout).toBe(HEADER + row(1) + row(2) + row(3));
  });

  it('goes on from the same place when an outage strikes between the pages of -c', async () => {
    const { spawn, write, url } = await startWithCommands();
    const numbers = Array.from({ length: 1200 }, (_, index) => index + 1);
    await write(
      numbers.map((number) => ({ label: 'A', node: `host${number % 2}`, timestamp: 1e9 - number })),
    );
    let outages = 1;
    const proxy = createServer((request, reply) => {
      if (request.url.includes('cursor=') && outages-- > 0) return void request.socket.destroy();
      get(url + request.url, (answer) => answer.pipe(reply.writeHead(answer.statusCode, answer.headers)));
    }).listen(0, '127.0.0.1');
    onTestFinished(() => void proxy.close());
    await once(proxy, 'listening');
    const { output } = spawn(['errpt', '-ac', '--url', `http://127.0.0.1:${proxy.address().port}`]);
    await expect.poll(() => numbersIn(output.stdout)).toEqual(numbers.toReversed());
    expect(output.stderr).toMatch(/Trying again/);
  });

  it.each([[[]], [['-a', '--extras']], [['-A']], [['--json']]])(
    'lets no control character through %j',
    async (flags) => {
      const { run, write } = await startWithCommands();
      const text = 'a\x1b[2J\x07\x7f\x9b\rb';
      await write({ description: text, node: text, label: text, resource: text, detail: text, other: text });
      const { stdout } = await run(['errpt', '-H', ...flags]);
      expect(stdout).not.toMatch(RAW_CONTROL);
      expect(flags[0] === '--json' ? JSON.parse(stdout).detail : stdout).toContain(
        flags[0] === '--json' ? text : '[2J',
      );
    },
  );

  it('ends quietly when its reader leaves', async () => {
    const { spawn, write } = await startWithCommands();
    await write(many(5000));
    const { child, exited } = spawn(['errpt', '-a']);
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await exited).toMatchObject({ code: 0, stderr: '' });
  });
});
