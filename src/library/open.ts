import { excerpt, invalid, LogError } from '../entry/status.js';
import { didYouMean } from '../entry/suggest.js';
import type { LogQuery } from '../log/handle.js';
import { checkLogName } from '../log/logs.js';
import { SYSTEM_LOG } from '../log/store.js';
import { rememberSecret } from '../runtime/secrets.js';
import type { Backend } from './backend.js';
import { Log } from './log.js';
import { remoteBackend } from './remote.js';
import type { StoreOptions } from './stores.js';

/** Where a log is: exactly one of `data`, `database` and `url`. */
export interface LogLocation extends StoreOptions {
  /** A running service, with any path prefix. */
  url?: string | URL | undefined;
  /** Goes with `url`. */
  token?: string | undefined;
  /** The default is "system". */
  log?: string | undefined;
}

export interface OpenOptions extends LogLocation, LogQuery {
  /** Makes the folder and the log if they are missing. */
  create?: boolean | undefined;
  /** The zone of times that name none, in filters and in entries. The default is UTC. */
  tz?: string | undefined;
}

const OPTIONS = [
  'data',
  'database',
  'builtinRules',
  'url',
  'token',
  'log',
  'create',
  'tz',
  'facilities',
  'severity',
];

/** A mistyped `severity` or `tokens` must not quietly match everything, or admit everyone. */
export function refuseUnknown(options: object, known: readonly string[]): void {
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw invalid(`Unknown option ${excerpt(unknown)}.${didYouMean(unknown, known)}`);
}

async function backendFor(
  { data, database, builtinRules, url, token, create }: OpenOptions,
  log: string,
): Promise<Backend> {
  if ([data, database, url].filter(Boolean).length !== 1)
    throw invalid('Give exactly one of "data" (a folder), "database" (a postgres:// URL) and "url".');
  if (url && builtinRules !== undefined)
    throw invalid('"builtinRules" does not go with "url". Start the service with --no-builtin-rules.');
  if (token) rememberSecret(token);
  if (url) return remoteBackend({ url, token }, log);
  // Loaded here, so that a program that only talks to a service starts without the readers and the stores.
  const { localBackend } = await import('./local.js');
  return localBackend({ data, database, builtinRules }, log, create ?? false);
}

/** Makes a handle without contacting the log. Only `prepare`, if given, does so. */
export async function attach(
  options: OpenOptions,
  prepare?: (backend: Backend) => Promise<unknown>,
): Promise<Log> {
  if (typeof options !== 'object') throw invalid('Say where the log is, as in { data: "errlogd-data" }.');
  refuseUnknown(options, OPTIONS);
  const name = checkLogName(options.log ?? SYSTEM_LOG);
  const backend = await backendFor(options, name);
  try {
    const log = new Log(backend, name, options.tz ?? 'UTC', options);
    await prepare?.(backend);
    return log;
  } catch (error) {
    await backend.close();
    throw error;
  }
}

function hasStatus(error: unknown, ...statuses: number[]): error is LogError {
  return error instanceof LogError && statuses.includes(error.status);
}

async function find(backend: Backend, { create, log = SYSTEM_LOG }: OpenOptions): Promise<void> {
  try {
    await backend.source.extent();
  } catch (error) {
    // A write-only token cannot check that the log exists. That must not keep it from opening the log.
    const isForbidden = hasStatus(error, 403);
    if (!isForbidden && !(error instanceof LogError && error.code === 'LE_ERR_NOFILE')) throw error;
    if (create) {
      await backend.create().catch((refusal: unknown) => {
        if (!hasStatus(refusal, 409)) throw refusal;
      });
    } else if (!isForbidden) {
      throw new LogError('LE_ERR_NOFILE', `There is no log named "${log}". Pass "create: true" to make it.`);
    }
  }
}

type Use<Result> = (log: Log) => Result | Promise<Result>;

async function lend<Result>(log: Log, use: Use<Result> | undefined): Promise<Log | Result> {
  if (!use) return log;
  try {
    return await use(log);
  } finally {
    await log.close();
  }
}

/** Opens a log. The caller closes it, or declares it with `await using`. */
export function openLog(options: OpenOptions): Promise<Log>;
/** Opens a log for the length of `use`, and resolves with its result. */
export function openLog<Result>(options: OpenOptions, use: Use<Result>): Promise<Result>;
export async function openLog<Result>(options: OpenOptions, use?: Use<Result>): Promise<Log | Result> {
  return lend(await attach(options, (backend) => find(backend, options)), use);
}

type CreateOptions = Omit<OpenOptions, 'create'> & { log: string };

/** log_create: makes a log and opens it. EEXIST if there is one of that name. */
export function createLog(options: CreateOptions): Promise<Log>;
export function createLog<Result>(options: CreateOptions, use: Use<Result>): Promise<Result>;
export async function createLog<Result>(options: CreateOptions, use?: Use<Result>): Promise<Log | Result> {
  return lend(await attach({ ...options, create: true }, (backend) => backend.create()), use);
}
