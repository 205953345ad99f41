import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { apiAt } from './api.js';
import { NODE_FLAGS } from './node-flags.js';
import { flagsFor, newStoreLocation } from './stores.js';

export const COMMAND = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/**
 * Starts the built `errlogd` command, and kills it when the test ends. `node` holds flags for Node.js, and
 * `through` a command that runs it.
 */
export function spawnCommand(args: string[], { env = {}, node = [], cwd = undefined, through = [] } = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('ERRLOGD_'));
  const [program, ...rest] = [...through, process.execPath, ...NODE_FLAGS, ...node, COMMAND, ...args];
  const child = spawn(program, rest, {
    cwd,
    env: { ...Object.fromEntries(inherited), TZ: 'UTC', ...env },
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const exited = once(child, 'close').then(([code, signal]) => ({ code, signal, ...output }));
  const stop = (signal = 'SIGTERM') => (child.kill(signal), exited);
  onTestFinished(async () => void (await stop('SIGKILL')));
  return { child, output, exited, stop };
}

/** Runs a command to its end, with `input` on standard input. */
export function runCommand(args: string[], { input = '', ...options } = {}) {
  const { child, exited } = spawnCommand(args, options);
  child.stdin.on('error', () => undefined).end(input);
  return exited;
}

/** A real `errlogd serve` on a free port. Pass the `location` and `port` of an earlier one to restart it. */
export async function startProcess({
  args = [],
  location = undefined,
  port = 0,
  token = undefined,
  ...options
} = {}) {
  location ??= await newStoreLocation();
  const command = spawnCommand(['serve', '--port', String(port), ...flagsFor(location), ...args], options);
  const ready = await new Promise((resolve, reject) => {
    const look = () => {
      const line = /^.*"msg":"ready at .*\n/m.exec(command.output.stdout);
      if (!line) return;
      command.child.stdout.off('data', look);
      resolve(JSON.parse(line[0]));
    };
    command.child.stdout.on('data', look);
    void command.exited.then(({ stderr }) => reject(new Error(`errlogd serve ended: ${stderr}`)));
  });
  const { url, syslogUdp, syslogTcp, syslogTls } = ready;
  return {
    ...command,
    ...apiAt(url, token),
    port: Number(new URL(url).port),
    syslogUdp,
    syslogTcp,
    syslogTls,
    location,
  };
}
