import { execFileSync } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { get } from 'node:https';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { many, range } from '../support/api.js';
import { subscribe } from '../support/events.js';
import { temporaryFolder } from '../support/folders.js';
import { runCommand, startProcess } from '../support/process.js';
import { startService } from '../support/service.js';
import { needing } from '../support/tools.js';

test('a wrong flag, variable or unsafe address is refused with the cure', async () => {
  const cases = [
    [['--host', '0.0.0.0'], {}, '--no-auth'],
    [['--host', '0.0.0.0'], { ERRLOGD_NO_AUTH: 'false', ERRLOGD_ADMIN_TOKEN: '' }, '--no-auth'],
    [[], { ERRLOGD_READ_TOKEN_FILE: '/dev/null' }, 'gives no token'],
    [[], { ERRLOGD_READ_TOKEN: 'one two' }, 'ERRLOGD_READ_TOKEN, line 1, has a blank'],
    [[], { ERRLOGD_PORT: 'http' }, 'from 0 to 65535'],
    [['--max-size', '10'], {}, 'with a unit'],
    [['--max-age', '90'], {}, 'with a unit'],
    [[], { TZ: 'CET-1CEST' }, 'Give --tz'],
    [['--tz', 'BST'], {}, 'not a time zone'],
    [['--tls-cert', 'cert.pem'], {}, 'go together'],
    [['--port', '0', '--cors-origin', 'dash.example'], {}, 'not an origin'],
  ];
  for (const [args, env, cure] of cases) {
    const result = await runCommand(['serve', '--data', temporaryFolder(), ...args], { env });
    expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining(cure) });
  }
});

test('flags come from variables too: zone, retention and syslog', async () => {
  const env = {
    ERRLOGD_TZ: 'Asia/Tokyo',
    ERRLOGD_MAX_ENTRIES: '3',
    ERRLOGD_SYSLOG_UDP: '0',
    ERRLOGD_MAX_AGE: '',
  };
  const service = await startProcess({ env });
  await service.write(many(5));
  await service.write('4B436A3D   0302091026 T H fscsi0         LINK ERROR\n');
  const socket = createSocket('udp4');
  onTestFinished(() => void socket.close());
  socket.send('<11>1 - web1 app - - - over syslog', service.syslogUdp, '127.0.0.1');
  await expect.poll(() => service.sequences()).toEqual(range(5, 7));
  expect((await service.entries()).slice(1)).toMatchObject([
    { timestamp: '2026-03-02T00:10:00.000Z' },
    { node: 'web1' },
  ]);
  expect((await subscribe(service.url, 'after=0')).events[0].event).toBe('ready');

  const second = await runCommand(['serve', '--data', temporaryFolder(), '--port', String(service.port)]);
  expect(second).toMatchObject({ code: 1, stderr: expect.stringContaining('choose another port') });
});

test('SIGHUP rereads token files, keeps the old tokens if that fails, and no token is ever logged', async () => {
  const file = join(temporaryFolder(), 'tokens');
  writeFileSync(file, '# dashboards\r\nsecret-one  # rotated by ops\r\n');
  const service = await startProcess({
    args: ['--log-level', 'debug'],
    env: { ERRLOGD_READ_TOKEN_FILE: file },
  });
  const status = async (token) =>
    (await service.get('/entries', { authorization: `Bearer ${token}` })).status;
  expect([await status('secret-one'), await status('secret-two'), await status('dashboards')]).toEqual([
    200, 401, 401,
  ]);
  expect(await Promise.all(['#', 'rotated', 'by', 'ops'].map(status))).toEqual([401, 401, 401, 401]);
  expect(service.output.stdout).toContain('line 2: a token has under 16 characters');
  const stream = await subscribe(service.url, 'access_token=secret-one');

  writeFileSync(file, 'secret-two\n');
  service.child.kill('SIGHUP');
  await expect.poll(() => status('secret-two')).toBe(200);
  expect(await status('secret-one')).toBe(401);
  await stream.closed;
  await expect.poll(() => service.output.stdout).toContain('tokens reread from files: 1 added, 1 withdrawn"');

  writeFileSync(file, 'secret-three for ops\n');
  service.child.kill('SIGHUP');
  await expect.poll(() => service.output.stdout).toContain('line 1, has a blank');

  writeFileSync(file, '');
  service.child.kill('SIGHUP');
  await expect.poll(() => service.output.stdout).toMatch(/gives no token.*the old ones stay in force/);
  expect([await status('secret-two'), (await service.get('/entries')).status]).toEqual([200, 401]);

  for (const path of [
    '/events?access_token=secret-two&x',
    '/evnts?access_token=secret-two',
    '/%zz?access_token=secret-two',
  ]) {
    expect((await service.get(path)).text).not.toContain('secret-');
  }
  await service.get('/entries?x%E2%80%AEy=1', { authorization: 'Bearer secret-two' });
  const { stdout, stderr } = await service.stop();
  expect(stdout).toContain('x\\u202ey');
  expect(stdout).toContain('request refused');
  expect(stdout + stderr).not.toContain('secret-');
});

needing('openssl')('--tls-cert and --tls-key serve HTTPS', async () => {
  const [cert, key] = ['cert.pem', 'key.pem'].map((name) => join(temporaryFolder(), name));
  const subject = ['-subj', '/CN=errlogd', '-addext', 'subjectAltName=IP:127.0.0.1'];
  execFileSync(
    'openssl',
    ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-out', cert, '-keyout', key, ...subject],
    { stdio: 'ignore' },
  );
  const service = await startProcess({ args: ['--tls-cert', cert, '--tls-key', key] });
  const [response] = await once(
    get(`${service.url}/entries`, { ca: readFileSync(cert), agent: false }),
    'response',
  );
  expect(response.resume().statusCode).toBe(200);
});

test('SIGHUP admits that a variable cannot change; a backup, over HTTP or from the folder, restores whole', async () => {
  const service = await startProcess({ env: { ERRLOGD_ADMIN_TOKEN: 'boss' }, token: 'boss' });
  const row = '4B436A3D   0302091026 T H fscsi0         LINK ERROR\n';
  await service.write(row);
  await service.write(many(1500));
  await service.send('PATCH', '/sequence/1', { acknowledged: true });
  service.child.kill('SIGHUP');
  await expect
    .poll(() => service.output.stdout)
    .toMatch(/changed no token.*restart changes ERRLOGD_ADMIN_TOKEN/);
  expect(service.output.stdout).not.toContain('reread');
  const entries = await service.entries();
  const [remote, local] = ['remote.db', 'local.db'].map((name) => join(temporaryFolder(), name));
  expect(await runCommand(['backup', remote, '--url', service.url])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('token'),
  });
  const node = ['--import', new URL('../support/rename-as-windows.js', import.meta.url).href];
  const backups = await Promise.all([
    runCommand(['backup', remote, '--url', service.url], { env: { ERRLOGD_TOKEN: 'boss' }, node }),
    runCommand(['backup', local, '--data', service.location.data], { node }),
  ]);
  expect(backups).toMatchObject(
    Array(2).fill({ code: 0, stdout: expect.stringContaining('1501 entries in 1 log') }),
  );
  expect(statSync(remote).mode & 0o777).toBe(0o600);
  expect((await runCommand(['backup', local, '--data', service.location.data])).stderr).toContain(
    'already exists',
  );

  for (const [file, skip] of [
    [remote, 0],
    [local, 5000],
  ]) {
    const data = temporaryFolder();
    expect(
      await runCommand(['restore', file, '--data', data, '--skip', String(skip)], { node }),
    ).toMatchObject({ code: 0, stdout: expect.stringContaining('1501 entries') });
    expect((await runCommand(['restore', file, '--data', data])).stderr).toContain('already holds a store');
    const restored = await startService({ location: { data } });
    expect(await restored.write(row)).toMatchObject({ skipped: 1 });
    expect(await restored.entries()).toEqual(entries);
    expect(await restored.write(many(1000))).toMatchObject({ firstSequence: 1502 + skip });
    expect(await restored.sequences('q=entry')).toEqual([
      ...range(2, 1501),
      ...range(1502 + skip, 2501 + skip),
    ]);
  }
});
