import { basename } from 'node:path';
import { isMainThread } from 'node:worker_threads';
import type { NewEntry } from '../client/types.js';
import { messageOf } from '../entry/status.js';
import { attach, type LogLocation } from '../library/open.js';
import { pause } from '../runtime/pause.js';
import { describeError, type ErrorDescription } from './describe-error.js';
import { writeDump } from './dump.js';
import { complain, serviceOf } from './environment.js';

/** Without `data`, `database` or `url`, the service is the one in ERRLOGD_URL and ERRLOGD_TOKEN. */
export interface ReportOptions extends LogLocation {
  /** Fields to set or replace, such as `resource`, `severity` or `attributes`. */
  entry?: NewEntry | undefined;
}

/** How long a service may take to store an error, and so how long a panic may last. */
const STORE_TIMEOUT_MS = 5000;

const underWay = new Set<Promise<unknown>>();

async function store(
  described: ErrorDescription,
  defaults: NewEntry,
  { entry, ...location }: ReportOptions,
): Promise<number | undefined> {
  const signal = AbortSignal.timeout(STORE_TIMEOUT_MS);
  const isLocal = location.data !== undefined || location.database !== undefined;
  const log = await attach(isLocal ? { ...location, create: true } : { ...location, ...serviceOf(location) });
  try {
    const resource = basename(process.argv[1] ?? process.title);
    const attributes = { ...described.attributes, ...entry?.attributes };
    const whole: NewEntry = {
      class: 'S',
      facility: 'user',
      resource,
      ...defaults,
      ...described,
      ...entry,
      attributes,
    };
    return (await log.write(whole, isLocal ? {} : { signal })).lastSequence ?? undefined;
  } catch (error) {
    if (error !== signal.reason) throw error;
    throw new Error(
      `${String(serviceOf(location).url)} did not take it within ${STORE_TIMEOUT_MS / 1000} s`,
      {
        cause: error,
      },
    );
  } finally {
    await log.close();
  }
}

function track<Result>(work: Promise<Result>): Promise<Result> {
  underWay.add(work);
  return work.finally(() => underWay.delete(work));
}

/**
 * rtems_error: stores any thrown value with its stack and causes, and resolves with the entry's number.
 * It never rejects, which would hide the error at hand. What it cannot store goes to standard error.
 */
export function report(error: unknown, options: ReportOptions = {}): Promise<number | undefined> {
  const described = describeError(error);
  const storing = store(described, { label: 'APP_ERROR', type: 'UNKN', severity: 'err' }, options);
  return track(
    storing.catch((failure: unknown) => {
      complain(`this error could not be stored: ${messageOf(failure)}\n${described.detail}`);
      return undefined;
    }),
  );
}

/** rtems_panic: prints the error, writes any dump, stores the error, and exits with status 1 come what may. */
export async function panic(error: unknown, options: ReportOptions = {}): Promise<never> {
  const described = describeError(error);
  complain(`panic: ${described.detail}`);
  writeDump(error, 'panic');
  const storing = store(described, { label: 'APP_PANIC', type: 'PERM', severity: 'crit' }, options);
  void track(
    storing.catch((failure: unknown) => complain(`the panic could not be stored: ${messageOf(failure)}`)),
  );

  async function allStored(): Promise<void> {
    while (underWay.size > 0) await Promise.all(underWay);
  }
  // A hung store ignores the abort signal, so a slightly later timer ends the wait.
  await Promise.race([allStored(), pause(STORE_TIMEOUT_MS + 500)]);
  // In a worker, process.exit ends only the thread.
  if (!isMainThread) process.kill(process.pid, 'SIGKILL');
  process.exit(1);
}
