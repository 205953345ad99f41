// @module-tag faults
import {
  chmodSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { setDumpPath } from '../../src/index.js';
import { temporaryFolder } from '../support/folders.js';
import { runCommand, startProcess } from '../support/process.js';
import { runScript } from '../support/scripts.js';
import { openTestStore } from '../support/stores.js';

vi.mock('node:fs', async (original) => {
  const fs = await original();
  return { ...fs, writeFileSync: vi.fn(fs.writeFileSync) };
});

/** Runs `source` in a process whose dump path is set. */
async function crash(source: string, { folder = temporaryFolder(), env = {}, args = [] } = {}) {
  const path = join(folder, 'dump.json');
  const run = await runScript(
    `import { openLog, panic, setDumpPath } from 'errlogd'; setDumpPath(process.env.DUMP); ${source}`,
    { ...env, DUMP: path, FOLDER: folder },
    args,
  );
  const text = readdirSync(folder).includes('dump.json') ? readFileSync(path, 'utf8') : undefined;
  return { ...run, path, text, dump: text && JSON.parse(text) };
}

test.each([
  ['uncaughtException', `setTimeout(() => { throw new Error('boom'); })`],
  ['unhandledRejection', `Promise.reject(new Error('boom'))`],
  ['panic', `await panic(new Error('boom'), { data: process.env.FOLDER })`],
  [
    'uncaughtException',
    `process.on('uncaughtException', () => setTimeout(() => process.exit(1), 10)); setTimeout(() => { throw new Error('boom'); })`,
  ],
])('dying of %s replaces the file with a dump that only its owner can read: %s', async (origin, source) => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'dump.json'), 'old', { mode: 0o666 });
  const { code, dump, path } = await crash(`process.umask(0); ${source}`, { folder });
  expect(code).toBe(1);
  expect(dump).toMatchObject({
    origin,
    error: { description: 'Error: boom' },
    process: { versions: { node: process.version } },
  });
  expect(dump.error.detail).toMatch(/\n +at /);
  expect(statSync(path).mode & 0o777).toBe(0o600);
});

test.each([
  ['a plain exit', 'process.exit(3)', 3],
  [
    'an error that is survived',
    `process.on('uncaughtException', () => {}); setTimeout(() => { throw new Error('boom'); })`,
    0,
  ],
  ['a crash after setDumpPath(null)', `setDumpPath(null); throw new Error('boom')`, 1],
])('%s leaves no file', async (_name, source, code) => {
  const folder = temporaryFolder();
  expect(await crash(source, { folder })).toMatchObject({ code });
  expect(readdirSync(folder)).toEqual([]);
});

test('each refusal has its code, and leaves the old path in force', async () => {
  const folder = temporaryFolder();
  chmodSync(folder, 0o777);
  mkdirSync(join(folder, 'locked'), { mode: 0o555 });
  writeFileSync(join(folder, 'file'), '', { mode: 0o444 });
  symlinkSync(join(folder, 'file'), join(folder, 'link'));
  const refusals = {
    '': 'ENOENT',
    'missing/dump': 'ENOENT',
    '.': 'EISDIR',
    'new/': 'EISDIR',
    'file/dump': 'ENOTDIR',
    ['x'.repeat(300)]: 'ENAMETOOLONG',
    'locked/dump': 'EACCES',
    file: 'EACCES',
    link: 'LE_ERR_INVARG',
    'a\0b': 'LE_ERR_INVARG',
  };
  // Permissions do not bind root, so the child gives that up.
  const { stdout, dump } = await crash(
    `process.chdir(process.env.FOLDER);
    if (process.getuid() === 0) process.setuid(65534);
    for (const path of ${JSON.stringify(Object.keys(refusals))})
      try { setDumpPath(path); console.log('accepted'); } catch (error) { console.log(error.code); }
    throw new Error('boom');`,
    { folder },
  );
  expect(stdout.trim().split('\n')).toEqual(Object.values(refusals));
  expect(dump.error.description).toBe('Error: boom');
});

test('a read-only file system is refused with EROFS', () => {
  vi.mocked(writeFileSync).mockImplementationOnce(() => {
    throw Object.assign(new Error('EROFS'), { code: 'EROFS' });
  });
  expect(() => setDumpPath(join(temporaryFolder(), 'dump'))).toThrow(
    expect.objectContaining({ code: 'EROFS' }),
  );
});

test('a dump holds no token or password, wherever it came from', async () => {
  const tokenFile = join(temporaryFolder(), 'tokens');
  writeFileSync(tokenFile, '# ours\nzq-filed\n');
  const env = {
    ERRLOGD_ADMIN_TOKEN: 'zq-one,zq-two',
    ERRLOGD_READ_TOKEN_FILE: tokenFile,
    ERRLOGD_DATABASE: 'postgres://app:zq-p%40ss@db.invalid/logs',
    ERRLOGD_NO_AUTH: '1',
    PGPASSWORD: 'zq-deleted',
    INNOCENT: 'zq-unmarked',
  };
  const args = ['--token', 'zq-flag', '--password=zq-joined', '-pzq-short', 'zq-positional', '--verbose'];
  const message = `1 try: zq-two zq-filed zq-p@ss zq-deleted zq-flag zq-joined zq-code postgres://u:zq-in@url@db.invalid/x?password=zq-query&ssl=on Bearer zq-bearer {"apiKey": "zq-json"}`;
  const { text, dump } = await crash(
    `delete process.env.PGPASSWORD;
    await openLog({ data: process.env.FOLDER, token: 'zq-code' }, () => {});
    throw new Error(${JSON.stringify(message)}, { cause: { password: 'zq-cause', note: 'x'.repeat(7960) + 'zq-one'.repeat(4000) } });`,
    { env, args },
  );
  expect(text).not.toMatch(/zq|q-/);
  expect(dump.error.description).toMatch(
    /^Error: 1 try: \[hidden\].* postgres:\/\/u:\[hidden\]@db.invalid\/x\?password=\[hidden\]&ssl=on/,
  );
  expect(dump.process.arguments).toEqual([
    '--token',
    '[hidden]',
    '--password=[hidden]',
    '-p[hidden]',
    '[hidden]',
    '--verbose',
  ]);
});

test('the next start of a service that crashed records it, and later starts do not', async () => {
  const path = join(temporaryFolder(), 'dump.json');
  const fault = `process.on('SIGUSR2', () => { throw new Error('bug near a-secret-token'); })`;
  const options = {
    env: { ERRLOGD_DUMP_PATH: path, ERRLOGD_ADMIN_TOKEN: 'a-secret-token' },
    token: 'a-secret-token',
    node: ['--import', `data:text/javascript,${encodeURIComponent(fault)}`],
  };
  const first = await startProcess(options);
  const restart = () => startProcess({ ...options, location: first.location });
  expect(await first.entries()).toEqual([]);
  expect((await first.stop('SIGUSR2')).code).toBe(1);

  const second = await restart();
  const { time } = JSON.parse(readFileSync(path, 'utf8'));
  expect(await second.entries()).toMatchObject([
    {
      label: 'ERRLOGD_CRASH',
      severity: 'crit',
      timestamp: time,
      pid: first.child.pid,
      description: 'Error: bug near [hidden]',
    },
  ]);
  await second.stop();
  const store = await openTestStore(first.location);
  expect(await store.forgetIdentities('system', 10)).toBe(1);
  await store.close();

  const third = await restart();
  expect(await third.sequences()).toEqual([1]);
  await third.stop('SIGUSR2');
  expect(await (await restart()).sequences('label=ERRLOGD_CRASH')).toEqual([1, 2]);
});

test('the service refuses a path that it cannot dump to, and only warns of a file that is no dump', async () => {
  const folder = temporaryFolder();
  const refused = await runCommand([
    'serve',
    '--port',
    '0',
    '--data',
    temporaryFolder(),
    '--dump-path',
    folder,
  ]);
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('it is a directory') });
  writeFileSync(join(folder, 'notes'), 'my notes');
  const service = await startProcess({ args: ['--dump-path', join(folder, 'notes')] });
  expect(service.output.stdout).toContain('is not a dump');
  expect(await service.entries()).toEqual([]);
});
