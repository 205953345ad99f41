import { readFile, stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { messageOf } from '../entry/status.js';
import { parseBody } from '../formats/parse-body.js';
import type { JobLogger } from '../log/leadership.js';
import type { Logs } from '../log/logs.js';
import { SYSTEM_LOG } from '../log/store.js';
import { DUMP_FORMAT, type Dump } from './dump.js';

/** Several times the largest dump. */
const LARGEST_READ = 8 * 1024 * 1024;

async function readDump(path: string): Promise<Dump | undefined> {
  const size = (await stat(path).catch(() => undefined))?.size;
  if (!size) return undefined;
  const text = size <= LARGEST_READ ? await readFile(path, 'utf8') : '';
  if (!text.slice(0, 64).includes(`"${DUMP_FORMAT}"`))
    throw new Error('the file is not a dump, and a crash would replace it');
  return JSON.parse(text) as Dump;
}

function entryOf({ id, time, origin, node, pid, error }: Dump, path: string): object {
  return {
    ...{ label: 'ERRLOGD_CRASH', class: 'S', type: 'PERM', severity: 'crit', resource: 'errlogd' },
    ...{ timestamp: time, node, pid, description: error.description, detail: error.detail },
    attributes: { ...error.attributes, origin, dump: resolve(path) },
    $identity: `${time} crash ${id}`,
  };
}

/** Stores the crash that left a dump at `path`, once. The file stays, and a failure only earns a warning. */
export async function recordCrash(path: string, logs: Logs, logger: JobLogger): Promise<void> {
  try {
    const dump = await readDump(path);
    if (!dump) return;
    // The identity prevents a duplicate after a stop between the two writes. The record does so after retention forgets
    // it.
    const key = `crash/${encodeURIComponent(dump.id)}`;
    if ((await logs.store.records.list(key)).length > 0) return;
    const body = Buffer.from(JSON.stringify(entryOf(dump, path)));
    const { entries } = parseBody(body, { format: 'json', defaultTz: 'UTC', now: Date.now() }, false);
    const { lastSequence: sequence } = await logs.write(SYSTEM_LOG, entries);
    await logs.store.records.put(key, JSON.stringify(dump.time));
    logger.warn({ dump: path, sequence }, 'the last run crashed');
  } catch (error) {
    logger.warn({ dump: path, reason: messageOf(error) }, 'no crash was recorded from the dump path');
  }
}
