import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import pg from 'pg';
import { expect, inject, onTestFinished, TestRunner } from 'vitest';
import { NEEDS_POSTGRES } from './postgres-programs.js';
import { sql, startPostgres } from './postgres-server.js';

/** A server for one test to stop, promote or configure. The test is not run on a version before `since`. */
export async function ownServer({ since = 0, ...options } = {}) {
  const { installation } = inject('postgres');
  const { skip } = TestRunner.getCurrentTest().context;
  if (!installation) skip(NEEDS_POSTGRES);
  // Even with ERRLOGD_TEST_ALL, since Debian's package may be older.
  if (installation.version < since)
    skip(`needs PostgreSQL ${since} or later, and found ${installation.version}`);
  const server = await startPostgres(installation, options);
  onTestFinished(server.remove);
  return { ...server, location: { database: server.url } };
}

export function schemaOf({ database }) {
  return new URL(database).searchParams.get('schema') ?? 'errlogd';
}

/** Runs statements on a store's own tables, and returns the rows of the last. */
export function inStore(location, text) {
  return sql(location.database, `SET LOCAL search_path = ${schemaOf(location)}; ${text}`);
}

/** Runs a statement in a transaction that stays open, with its locks, until the returned function is called. */
export async function holding(location, text) {
  const client = new pg.Client(location.database);
  await client.connect();
  onTestFinished(() => client.end());
  await client.query(`BEGIN; SET LOCAL search_path = ${schemaOf(location)}; ${text}`);
  return () => client.query('COMMIT');
}

/** What errlogd's connections to the server are doing, of those that meet a condition. */
export function activity(server, condition) {
  return sql(
    server.url,
    `SELECT * FROM pg_stat_activity WHERE application_name = 'errlogd' AND ${condition}`,
  );
}

/** An address in front of a database, as a virtual IP is. Set `port` to move it, and `frozen` to lose all traffic. */
export async function startRelay({ database }) {
  const url = new URL(database);
  const { hostname } = url;
  const relay = { port: Number(url.port || 5432), frozen: false, location: { database: '' } };
  const sockets = new Set();
  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ port: relay.port, host: hostname, noDelay: true });
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from.on('data', (bytes) => relay.frozen || to.write(bytes));
      from.on('error', () => undefined).on('close', () => to.end());
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  url.host = `127.0.0.1:${server.address().port}`;
  relay.location.database = url.href;
  return relay;
}

/** A primary behind an address that can move, and a standby that follows it until `cutOff`. */
export async function replicated(parameters = '') {
  const primary = await ownServer();
  const standby = await ownServer({ standbyOf: primary });
  const relay = await startRelay(primary.location);
  return {
    location: { database: relay.location.database + parameters },
    /** From here on, the standby gets nothing. */
    async cutOff() {
      const [{ lsn }] = await sql(primary.url, 'SELECT pg_current_wal_lsn() AS lsn');
      await expect
        .poll(() => sql(standby.url, `SELECT pg_last_wal_replay_lsn() >= '${lsn}' AS done`))
        .toEqual([{ done: true }]);
      await sql(standby.url, 'SELECT pg_promote()');
    },
    async failOver() {
      relay.port = standby.port;
      await primary.stop();
    },
  };
}
