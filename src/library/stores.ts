import { mkdirSync, realpathSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { invalid, LogError, messageOf } from '../entry/status.js';
import { Logs } from '../log/logs.js';
import { requireAccess } from '../runtime/permissions.js';
import { rememberSecretsIn } from '../runtime/secrets.js';
import { checkFolder, openStore } from '../store/open.js';

export interface StoreOptions {
  /** The folder of an embedded store. */
  data?: string | undefined;
  /** A postgres:// URL. */
  database?: string | undefined;
  /** False judges AIX's errors by their type alone, without the catalogue. */
  builtinRules?: boolean | undefined;
}

export interface StoreReference {
  logs: Logs;
  /** Releasing the last reference closes the store. It may be called twice. */
  release: () => Promise<void>;
}

interface Shared {
  opening: Promise<Logs>;
  users: number;
  closing?: Promise<void>;
}

/** A folder is locked while it is open, so everything in this process that uses it must use one store. */
const stores = new Map<string, Shared>();

/** The real path, so that two spellings of a folder are one store. */
function folderOf(data: string, create: boolean): string {
  const path = resolve(data);
  try {
    requireAccess(path, 'read', path);
    const found = statSync(path, { throwIfNoEntry: false });
    if (found && !found.isDirectory())
      throw new LogError(
        'LE_ERR_INVFILE',
        `${path} is a file. "data" names the folder that holds errlogd.db.`,
      );
    if (!found && !create)
      throw new LogError('LE_ERR_NOFILE', `There is no folder ${path}. Pass "create: true" to make it.`);
    requireAccess(path, 'write', path);
    mkdirSync(path, { recursive: true, mode: 0o700 });
    return realpathSync(path);
  } catch (cause) {
    if (cause instanceof LogError) throw cause;
    throw new LogError('LE_ERR_IO', `Cannot use ${path} as the data folder: ${messageOf(cause)}`, { cause });
  }
}

export async function shareStore(options: StoreOptions, create: boolean): Promise<StoreReference> {
  const { data, database, builtinRules } = options;
  if (builtinRules !== undefined && typeof builtinRules !== 'boolean')
    throw invalid('"builtinRules" is true or false.');
  if (!data === !database) throw invalid('Give either "data" (a folder) or "database" (a postgres:// URL).');
  if (database) rememberSecretsIn(database);
  const location = database ? { database } : { data: folderOf(checkFolder(data), create) };
  const key = JSON.stringify(location);
  while (stores.get(key)?.closing) await stores.get(key)?.closing?.catch(() => undefined);

  const shared = stores.get(key) ?? {
    opening: openStore(location).then((store) => new Logs(store, {}, builtinRules)),
    users: 0,
  };
  stores.set(key, shared);
  shared.users++;
  const logs = await shared.opening.catch((error: unknown) => {
    if (stores.get(key) === shared) stores.delete(key);
    throw error;
  });

  async function leave(): Promise<void> {
    if (--shared.users === 0) await (shared.closing = logs.close().finally(() => stores.delete(key)));
  }
  if (builtinRules !== undefined && builtinRules !== logs.builtinRules) {
    await leave();
    throw invalid(
      `This process already has the store open with "builtinRules: ${String(logs.builtinRules)}".`,
    );
  }
  let left: Promise<void> | undefined;
  return { logs, release: () => (left ??= leave()) };
}
