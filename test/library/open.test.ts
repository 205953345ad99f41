import { existsSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { openLog } from '../../src/index.js';
import { temporaryFolder } from '../support/folders.js';
import { runScript, spawnScript } from '../support/scripts.js';
import { startService } from '../support/service.js';
import { openTestStore } from '../support/stores.js';

test('handles on one folder share its store under any spelling, and the last to close unlocks it', async () => {
  const data = temporaryFolder();
  const link = join(temporaryFolder(), 'link');
  symlinkSync(data, link);
  const [first, second] = await Promise.all([openLog({ data }), openLog({ data: `${link}/` })]);
  await first.write({ message: 'shared' });
  await first.close();
  await first.close();
  await expect(openTestStore({ data })).rejects.toMatchObject({ code: 'EBUSY' });
  const closing = second.close();
  expect(await openLog({ data }, (log) => log.findFirst())).toMatchObject({ description: 'shared' });
  await closing;
  expect(await (await openTestStore({ data })).describeLog('system')).toMatchObject({ count: 1 });
});

test('an open that fails leaves the folder free, and can be tried again', async () => {
  const data = temporaryFolder();
  await expect(openLog({ data, tz: 'Mars/Olympus' })).rejects.toThrow('not a time zone');
  await expect(openLog({ data, log: 'missing' })).rejects.toThrow('create: true');
  const service = await openTestStore({ data });
  await expect(openLog({ data })).rejects.toMatchObject({ code: 'EBUSY' });
  await service.close();
  expect(await openLog({ data }, (log) => log.name)).toBe('system');
});

test('a missing folder is made only on request, and what is no log is refused', async () => {
  const folder = temporaryFolder();
  const data = join(folder, 'a/b');
  await expect(openLog({ data })).rejects.toMatchObject({ code: 'LE_ERR_NOFILE' });
  expect(existsSync(data)).toBe(false);
  expect(await openLog({ data, create: true }, (log) => log.name)).toBe('system');
  writeFileSync(join(folder, 'errlogd.db'), 'not a database, '.repeat(100));
  await expect(openLog({ data: folder })).rejects.toMatchObject({ code: 'LE_ERR_INVFILE' });
  await expect(openLog({ data: join(folder, 'errlogd.db') })).rejects.toMatchObject({
    code: 'LE_ERR_INVFILE',
  });
});

test.each([
  [{}, 'exactly one'],
  [{ data: 'a', url: 'http://127.0.0.1' }, 'exactly one'],
  [{ data: 'a', severty: 'err' }, 'Did you mean "severity"'],
  [{ data: 'postgres://app:secret@db.invalid/logs' }, 'takes a folder'],
  ['errlogd-data', 'Say where the log is'],
])('the options %j are refused', async (options, message) => {
  await expect(openLog(options)).rejects.toThrow(message);
});

test('a token that may only write opens a handle that may only write, and a wrong one opens none', async () => {
  const { url } = await startService({ tokens: { write: ['w-token'] } });
  await expect(openLog({ url, token: 'wrong' })).rejects.toMatchObject({ code: 'EACCES', status: 401 });
  await using log = await openLog({ url, token: 'w-token', log: 'app', create: true });
  expect(await log.write({ message: 'm' })).toMatchObject({ accepted: 1 });
  await expect(log.findFirst()).rejects.toMatchObject({ code: 'EACCES', status: 403 });
});

test('a listener is woken by what was written while it was cut off from the service', async () => {
  const first = await startService();
  await using log = await openLog({ url: first.url });
  const listener = vi.fn();
  await log.notify(listener);
  await first.stop();
  await openLog(first.location, (direct) => direct.write({ message: 'meanwhile' }));
  await startService({ location: first.location, port: first.port });
  await expect.poll(() => listener.mock.calls.length).toBe(1);
});

test.each(['data', 'url'])(
  'a script that opens by %s lives while it has a listener, and exits once it closes',
  async (key) => {
    const place = key === 'data' ? temporaryFolder() : (await startService()).url;
    // Neither a signal handler nor an unreferenced timer keeps a process alive.
    const { child, output, exited } = spawnScript(
      `import { openLog } from 'errlogd';
    const log = await openLog({ ${key}: process.env.PLACE });
    await log.notify(async () => {
      console.log((await log.findFirst()).description);
      await log.close();
    });
    process.on('SIGUSR2', () => log.write({ message: 'woken' }));
    setTimeout(() => console.log('idle'), 100).unref();`,
      { PLACE: place },
    );
    await expect.poll(() => output.stdout).toBe('idle\n');
    child.kill('SIGUSR2');
    expect(await exited).toMatchObject({ code: 0, stdout: 'idle\nwoken\n', stderr: '' });
  },
);

test('importing the package loads neither Fastify nor a database driver', async () => {
  const { stdout } = await runScript(`import 'errlogd';
    import { createRequire } from 'node:module';
    const loaded = [...Object.keys(createRequire(process.cwd() + '/').cache), ...process.report.getReport().sharedObjects];
    console.log(loaded.filter((path) => /node_modules.(fastify|pg|@photostructure)\\b/.test(path)));`);
  expect(stdout).toBe('[]\n');
});

test('builtinRules: false turns the catalogue off for every handle of the store', async () => {
  const data = temporaryFolder();
  const severityOfPanic = async (log) => {
    await log.write({ label: 'KERNEL_PANIC', type: 'TEMP' });
    return (await log.findFirst()).severity;
  };
  await openLog({ data, builtinRules: false }, async () => {
    expect(await openLog({ data }, severityOfPanic)).toBe('warning');
    await expect(openLog({ data, builtinRules: true })).rejects.toThrow('"builtinRules: false"');
  });
  expect(await openLog({ data }, severityOfPanic)).toBe('crit');
  await expect(openLog({ data, builtinRules: 'no' })).rejects.toThrow('true or false');
  await expect(openLog({ url: 'http://127.0.0.1:1', builtinRules: false })).rejects.toThrow(
    '--no-builtin-rules',
  );
});
