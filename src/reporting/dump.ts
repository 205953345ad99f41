import { randomUUID } from 'node:crypto';
import { accessSync, constants, lstatSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { hostname, release } from 'node:os';
import { dirname, join, resolve, sep } from 'node:path';
import { invalid, isStatusCode, LogError, messageOf, statusText } from '../entry/status.js';
import { HIDDEN, rememberSecretsOfProcess, withoutSecrets } from '../runtime/secrets.js';
import { VERSION } from '../runtime/version.js';
import { describeError, type ErrorDescription } from './describe-error.js';
import { complain } from './environment.js';

export const DUMP_FORMAT = 'errlogd-dump-1';

export interface Dump {
  format: typeof DUMP_FORMAT;
  id: string;
  time: string;
  origin: NodeJS.UncaughtExceptionOrigin | 'panic';
  node: string;
  pid: number;
  error: ErrorDescription;
  process: object;
}

/** Any other variable might hold a secret, whatever its name. */
const SHOWN_VARIABLES = ['NODE_ENV', 'TZ', 'LANG', 'LC_ALL'];
/** A process that exits within this long of a handled error is taken to have died of it. */
const EXIT_WINDOW_MS = 10_000;

let dumpPath: string | undefined;
let handled: { error: unknown; origin: Dump['origin']; at: number } | undefined;

/** Only the names of flags are shown: nothing tells a password from any other value. */
function withoutValue(argument: string): string {
  const [flag = ''] = /^(?:--[a-z][a-z-]*(?:=|$)|-[a-z])/i.exec(argument) ?? [];
  return flag === argument ? withoutSecrets(flag) : flag + HIDDEN;
}

function dumpOf(error: unknown, origin: Dump['origin']): Dump {
  rememberSecretsOfProcess();
  const variables = Object.entries(process.env).map(([name, value = '']) => [
    name,
    SHOWN_VARIABLES.includes(name) ? withoutSecrets(value) : HIDDEN,
  ]);
  return {
    format: DUMP_FORMAT,
    id: randomUUID(),
    time: new Date().toISOString(),
    origin,
    node: hostname(),
    pid: process.pid,
    error: describeError(error, withoutSecrets),
    process: {
      versions: { errlogd: VERSION, node: process.version },
      system: `${process.platform} ${release()} ${process.arch}`,
      uptimeSeconds: process.uptime(),
      nodeArguments: process.execArgv.map(withoutValue),
      arguments: process.argv.slice(1).map((argument, index) =>
        // Under `node -e`, there is no script and the first argument is the user's.
        index === 0 && argument.includes(sep) ? withoutSecrets(argument) : withoutValue(argument),
      ),
      environment: Object.fromEntries(variables) as object,
      memory: process.memoryUsage(),
      usage: process.resourceUsage(),
      activeResources: process.getActiveResourcesInfo().slice(0, 1000),
    },
  };
}

/**
 * Writes a temporary file next to `path`, with private permissions from the start, and calls `use` once it is
 * complete.
 */
function withFileBeside(path: string, text: string, use?: (file: string) => void): void {
  const file = join(dirname(path), `.dump-${randomUUID()}`);
  try {
    writeFileSync(file, text, { flag: 'wx', mode: 0o600, flush: true });
    use?.(file);
  } finally {
    rmSync(file, { force: true });
  }
}

/** Writes the dump, if a path is set. It never throws, since the process is already dying of something. */
export function writeDump(error: unknown, origin: Dump['origin']): void {
  const path = dumpPath;
  handled = undefined;
  if (path === undefined) return;
  try {
    withFileBeside(path, `${JSON.stringify(dumpOf(error, origin), null, 2)}\n`, (file) =>
      renameSync(file, path),
    );
  } catch (failure) {
    complain(`the dump could not be written to ${path}: ${messageOf(failure)}`);
  }
}

function onUncaught(error: unknown, origin: NodeJS.UncaughtExceptionOrigin): void {
  const maySurvive =
    process.listenerCount('uncaughtException') > 0 || process.hasUncaughtExceptionCaptureCallback();
  if (maySurvive) handled = { error, origin, at: performance.now() };
  else writeDump(error, origin);
}

function onExit(status: number): void {
  if (status !== 0 && handled && performance.now() - handled.at < EXIT_WINDOW_MS)
    writeDump(handled.error, handled.origin);
}

function checkDumpPath(given: string): string {
  if (given === '')
    throw new LogError('ENOENT', 'The dump path is empty. Name a file, or pass null for no dump.');
  const path = resolve(given);
  const refusal = `Cannot write a dump to ${path}`;
  try {
    const existing = lstatSync(path, { throwIfNoEntry: false });
    if (existing?.isDirectory() || given.endsWith(sep))
      throw new LogError('EISDIR', `${refusal}: it is a directory. Name a file in it.`);
    if (existing && !existing.isFile()) throw invalid(`${refusal}: it is not a regular file. Name another.`);
    if (existing) accessSync(path, constants.W_OK);
    withFileBeside(path, '');
    return path;
  } catch (cause) {
    if (cause instanceof LogError) throw cause;
    const { code } = cause as NodeJS.ErrnoException;
    const status = code === 'EPERM' ? 'EACCES' : code;
    const reason = isStatusCode(status) ? statusText(status) : messageOf(cause);
    const cure = 'Name a file in a folder that exists and can be written to.';
    throw new LogError(isStatusCode(status) ? status : 'LE_ERR_IO', `${refusal}: ${reason}. ${cure}`, {
      cause,
    });
  }
}

/**
 * dump_setpath: where this process writes a report if it dies of an uncaught error or a panic; null for
 * no dump. A path that is refused leaves the earlier one in force.
 */
export function setDumpPath(path: string | null): void {
  if (path !== null && (typeof path !== 'string' || path.includes('\0')))
    throw invalid('The dump path is the name of a file, or null for no dump.');
  dumpPath = path === null ? undefined : checkDumpPath(path);
  process.off('uncaughtExceptionMonitor', onUncaught).off('exit', onExit);
  if (path === null) return;
  // Now as well as at the crash, since programs remove secrets from their environment once they have them.
  rememberSecretsOfProcess();
  process.on('uncaughtExceptionMonitor', onUncaught).on('exit', onExit);
}
