import { LogError } from '../../../entry/status.js';
import { checkFormat } from '../../contract.js';
import type { Address } from '../connection/address.js';
import type { Database } from '../connection/database.js';
import { literal, type Session } from '../connection/session.js';
import { MIGRATIONS } from '../schema.js';

const OLDEST_SERVER = 15;
/** "errl", which sets our advisory lock apart from other programs'. */
const LOCK_CLASS = 0x6572726c;

export const NO_CHECKSUMS =
  'PostgreSQL runs with data checksums off, so damage to anything but entries and their index can go unnoticed; turn them on with pg_checksums --enable';

/** Refuses a server that cannot hold a store. */
export async function checkServer(
  session: Session,
  { label }: Address,
): Promise<{ syncs: boolean; hasChecksums: boolean }> {
  const [version, encoding, syncs, hasChecksums] = await session.row<[number, string, boolean, boolean]>(
    `SELECT current_setting('server_version_num')::integer / 10000, current_setting('server_encoding'),
       current_setting('fsync')::boolean, current_setting('data_checksums')::boolean`,
  );
  if (version < OLDEST_SERVER) {
    const message = `The ${label} is on PostgreSQL ${version}. Use PostgreSQL ${OLDEST_SERVER} or later.`;
    throw new LogError('LE_ERR_INVFILE', message);
  }
  if (encoding !== 'UTF8') {
    const message = `The ${label} is in a ${encoding} database. Make one with: createdb -E UTF8 -T template0 NAME`;
    throw new LogError('LE_ERR_INVFILE', message);
  }
  return { syncs, hasChecksums };
}

/** 0 for an empty schema, and undefined if there is none. Refuses a foreign or newer one. */
export async function versionOf(
  session: Session,
  address: Address,
  supported: number,
): Promise<number | undefined> {
  const [found] = await session.rows<[ours: boolean | null]>(
    `SELECT (SELECT bool_or(relname = 'errlogd_format') FROM pg_class WHERE relnamespace = pg_namespace.oid)
     FROM pg_namespace WHERE nspname = ${literal(address.schema)}`,
  );
  if (!found) return undefined;
  if (found[0] === null) return 0;
  if (!found[0]) {
    throw new LogError(
      'LE_ERR_INVFILE',
      `The ${address.label} holds another program's tables, and was left as it is. Name another with ?schema=NAME in the URL.`,
    );
  }
  const [version] = await session.row<[number]>('SELECT version FROM errlogd_format');
  checkFormat(`The ${address.label}`, version, supported);
  return version;
}

/** Serializes instances that start together, until the transaction ends. */
export async function lockFormat(session: Session, { schema }: Address): Promise<void> {
  await session.rows(`SELECT pg_advisory_xact_lock(${LOCK_CLASS}, hashtext(${literal(schema)}))`);
}

/** Creates the schema or brings its tables up to date, all or nothing. */
export async function upgrade(database: Database, migrations = MIGRATIONS): Promise<void> {
  const { address } = database;
  const current = (session: Session): Promise<number | undefined> =>
    versionOf(session, address, migrations.length);
  if ((await database.snapshot('read', current)) === migrations.length) return;
  await database.write('format', async (session) => {
    await lockFormat(session, address);
    const version = await current(session);
    // IF NOT EXISTS would need the right to create schemas even where an administrator has made this one.
    if (version === undefined) await session.rows(`CREATE SCHEMA "${address.schema}"`);
    for (const step of migrations.slice(version)) await session.rows(step);
    await session.rows(`UPDATE errlogd_format SET version = ${migrations.length}`);
  });
}
