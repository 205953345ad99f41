import { execFile } from 'node:child_process';
import dns from 'node:dns';
import { once } from 'node:events';
import { chownSync, existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { createServer as createTlsServer } from 'node:tls';
import { afterEach, expect, inject, onTestFinished, test, vi } from 'vitest';
import { parseAddress } from '../../../src/store/postgres/connection/address.js';
import { Database } from '../../../src/store/postgres/connection/database.js';
import { reasonOf } from '../../../src/store/postgres/connection/errors.js';
import { newAuthority } from '../../support/authority.js';
import { temporaryFolder } from '../../support/folders.js';
import { sql } from '../../support/postgres-server.js';
import { activity, ownServer } from '../../support/postgres.js';
import { openTestStore } from '../../support/stores.js';
import { needing } from '../../support/tools.js';

const authority = newAuthority();
const USES_TLS = 'SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()';

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

/** A server that is yet without TLS. Every name leads to it, and nothing is taken from the real environment. */
async function setUp(options = {}) {
  const server = await ownServer(options);
  const home = temporaryFolder();
  vi.stubEnv('HOME', home);
  for (const name of Object.keys(process.env))
    if (/^PG|^NODE_(EXTRA_CA|USE_SYSTEM)/.test(name)) vi.stubEnv(name, undefined);
  const { lookup } = dns;
  vi.spyOn(dns, 'lookup').mockImplementation((_, ...rest) => lookup('127.0.0.1', ...rest));
  const file = (name, text) => (writeFileSync(join(home, name), text, { mode: 0o600 }), join(home, name));
  const admin = `${server.url}?sslmode=disable`;
  const [{ data_directory: data }] = await sql(admin, 'SHOW data_directory');
  await sql(admin, "CREATE ROLE app LOGIN SUPERUSER PASSWORD 'pw'");

  /** `rule` is the line of pg_hba.conf that admits `app`. */
  async function configure(identity, rule = 'host all app all password') {
    const files = {
      'server.crt': identity?.cert ?? '',
      'server.key': identity?.key ?? '',
      'ca.crt': authority.cert,
      'pg_hba.conf': `host all errlogd all password\n${rule}\n`,
      'postgresql.auto.conf': `ssl = ${Boolean(identity)}\nssl_ca_file = 'ca.crt'\n`,
    };
    for (const [name, text] of Object.entries(files)) {
      writeFileSync(join(data, name), text, { mode: 0o600 });
      chownSync(join(data, name), statSync(data).uid, statSync(data).gid);
    }
    const loaded = async () => (await sql(admin, 'SELECT pg_conf_load_time()::text AS at'))[0].at;
    const before = await loaded();
    await sql(admin, 'SELECT pg_reload_conf()');
    await expect.poll(loaded).not.toBe(before);
  }

  const urlOf = (query, host = '127.0.0.1', port = server.port) =>
    `postgres://app:pw@${host}:${port}/postgres?${query}`;
  const roots = { ours: file('ours.crt', authority.cert), other: file('other.crt', newAuthority('X').cert) };
  return { server, home, file, configure, urlOf, ...roots };
}

/** "tls", "plain", or why there is no connection. */
async function outcomeOf(url) {
  let database;
  try {
    database = new Database(parseAddress(url));
    return (await database.read(USES_TLS))[0][0] ? 'tls' : 'plain';
  } catch (error) {
    return `refused: ${reasonOf(error)}`;
  } finally {
    await database?.close(new Error('closed'));
  }
}

const MODES = ['', 'disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'];
const named = authority.issue('db', '127.0.0.1', 'db.example.com');
const misnamed = authority.issue('elsewhere', 'elsewhere.example.com');

/** What psql does in each of MODES, with a server, a rule and a root certificate. */
const LIKE_PSQL = [
  [undefined, 'host', '', 'plain plain plain plain refused refused refused'],
  [named, 'host', '', 'tls plain plain tls tls refused refused'],
  [named, 'hostssl', '', 'tls refused tls tls tls refused refused'],
  [named, 'hostnossl', '', 'plain plain plain plain refused refused refused'],
  [named, 'hostssl', 'ours', 'tls refused tls tls tls tls tls'],
  [named, 'host', 'other', 'plain plain plain plain refused refused refused'],
  [misnamed, 'hostssl', 'ours', 'tls refused tls tls tls tls refused'],
  [authority.issue('127.0.0.1'), 'hostssl', 'ours', 'tls refused tls tls tls tls tls'],
  [authority.issue('127.0.0.1', '10.0.0.1'), 'hostssl', 'ours', 'tls refused tls tls tls tls refused'],
];

async function expectLikePsql(tryUrl) {
  const setup = await setUp();
  for (const [index, [identity, kind, root, expected]] of LIKE_PSQL.entries()) {
    await setup.configure(identity, `${kind} all app all password`);
    const queries = MODES.map((mode) =>
      [mode && `sslmode=${mode}`, root && `sslrootcert=${setup[root]}`].filter(Boolean).join('&'),
    );
    const outcomes = await Promise.all(queries.map((query) => tryUrl(setup.urlOf(query))));
    expect(outcomes.map((text) => text.split(':')[0]).join(' '), `row ${index}`).toBe(expected);
  }
}

test('each sslmode does what the table says of psql', () => expectLikePsql(outcomeOf));

/** The server's own copy, if it has one. Debian's on PATH is a Perl wrapper that is slow to start. */
function psql() {
  const own = join(inject('postgres').installation.bin, 'psql');
  return existsSync(own) ? own : 'psql';
}

needing('psql')('psql itself does what that table says', () =>
  expectLikePsql(
    (url) =>
      new Promise((resolve) =>
        execFile(psql(), ['-XAtwc', USES_TLS, url], (error, stdout) =>
          resolve(error ? 'refused' : stdout === 't\n' ? 'tls' : 'plain'),
        ),
      ),
  ),
);

test('a URL that the driver verified is still verified, unless it asks for psql’s meaning', async () => {
  const { configure, urlOf, ours } = await setUp();
  const at = (query, host = 'db.example.com') => outcomeOf(urlOf(query, host));
  await configure(misnamed);
  for (const mode of ['allow', 'prefer', 'require', 'verify-ca']) {
    expect(await at(`sslmode=${mode}&sslrootcert=${ours}`)).toMatch(/altnames.*uselibpqcompat=true/);
  }
  for (const query of ['sslmode=prefer', 'sslmode=require', 'ssl=true', 'sslrootcert=system']) {
    expect(await at(query)).toMatch(/^refused.*certificate/);
  }
  expect(await at(`sslmode=verify-ca&sslrootcert=${ours}&uselibpqcompat=true`)).toBe('tls');
  for (const query of ['sslmode=require&uselibpqcompat=true', 'sslmode=no-verify', 'ssl=no-verify', '']) {
    expect(await at(query)).toBe('tls');
  }

  // Such a name has no certificate that Node.js trusts, until it is given authorities of one's own.
  expect(await at('sslmode=require', 'db.internal')).toBe('tls');
  vi.stubEnv('NODE_EXTRA_CA_CERTS', ours);
  expect(await at('sslmode=require', 'db.internal')).toMatch(/^refused/);
  expect(await at('sslmode=require', 'localhost')).toBe('tls');

  await configure(named);
  expect(await at(`sslmode=require&sslrootcert=${ours}`)).toBe('tls');
  await configure(undefined);
  expect(await at('sslmode=prefer')).toMatch(/does not support SSL.*uselibpqcompat=true/);
});

test('the environment, the home folder and client certificates count as they do for psql', async () => {
  const { configure, urlOf, home, file, ours, other } = await setUp();
  await configure(named);
  vi.stubEnv('PGSSLMODE', 'disable');
  expect([await outcomeOf(urlOf('')), await outcomeOf(urlOf('sslmode=require'))]).toEqual(['plain', 'tls']);
  vi.stubEnv('PGSSLMODE', 'require');
  expect(await outcomeOf(urlOf(''))).toBe('tls');
  mkdirSync(join(home, '.postgresql'));
  file('.postgresql/root.crt', authority.cert);
  expect(await outcomeOf(urlOf('sslmode=verify-full'))).toBe('tls');
  vi.stubEnv('PGSSLROOTCERT', other);
  expect(await outcomeOf(urlOf(''))).toMatch(/^refused.*certificate/);
  vi.stubEnv('PGSSLROOTCERT', ours);

  await configure(named, 'hostssl all app all cert');
  const { cert, key } = authority.issue('app');
  expect(await outcomeOf(urlOf(''))).toMatch(/^refused.*client certificate/);
  expect(await outcomeOf(urlOf(`sslcert=${file('c', cert)}&sslkey=${file('k', key)}`))).toBe('tls');

  expect(await outcomeOf(urlOf('sslmode=required'))).toMatch(/takes disable, allow/);
  expect(await outcomeOf(urlOf(`sslrootcert=${home}/none`))).toMatch(
    /Cannot read the database's sslrootcert/,
  );
  expect(await outcomeOf(urlOf(`sslrootcert=${file('empty', '')}`))).toMatch(/is empty/);
});

test('sslnegotiation=direct is accepted by a server that knows it', async () => {
  const { configure, urlOf, ours } = await setUp({ since: 17 });
  await configure(named);
  expect(await outcomeOf(urlOf(`sslnegotiation=direct&sslrootcert=${ours}`))).toBe('tls');
});

test('sslnegotiation=direct opens with TLS and names the protocol, as a proxy sees', async () => {
  const { server, urlOf, ours, configure } = await setUp();
  await configure(undefined);
  const protocols = new Set();
  const proxy = createTlsServer({ ...named, ALPNProtocols: ['postgresql'] }, (near) => {
    protocols.add(near.alpnProtocol);
    const far = connect(server.port, '127.0.0.1');
    for (const socket of [near, far]) socket.on('error', () => undefined);
    near.pipe(far).pipe(near);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close());
  const url = urlOf(`sslnegotiation=direct&sslrootcert=${ours}`, '127.0.0.1', proxy.address().port);
  // TLS ends at the proxy.
  expect(await outcomeOf(url)).toBe('plain');
  expect([...protocols]).toEqual(['postgresql']);
});

test('a server that proved its name once must always do so, by a root file that may be renewed', async () => {
  const { server, configure, urlOf, file } = await setUp();
  await configure(named);
  const store = await openTestStore({
    database: urlOf(`sslmode=prefer&sslrootcert=${file('root', authority.cert)}`),
  });
  const successor = newAuthority('Successor');
  await configure(successor.issue('db', '127.0.0.1'));
  await sql(server.url, "SELECT pg_terminate_backend(pid, 9000) FROM pg_stat_activity WHERE usename = 'app'");
  await expect.poll(() => store.listLogs().catch(reasonOf)).toMatch(/certificate/);
  file('root', successor.cert);
  await expect.poll(() => store.listLogs()).toHaveLength(1);
});

test('a statement on a TLS connection is cancelled, over TLS', async () => {
  const { server, configure, urlOf } = await setUp();
  await configure(named);
  const openings = [];
  const relay = createServer((near) => {
    const far = connect(server.port, '127.0.0.1');
    near.once('data', (bytes) => openings.push(bytes.readInt32BE(4)));
    for (const socket of [near, far]) socket.on('error', () => undefined);
    near.pipe(far).pipe(near);
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  const database = new Database(parseAddress(urlOf('sslmode=require', '127.0.0.1', relay.address().port)));
  onTestFinished(() => database.close(new Error('closed')).then(() => void relay.close()));

  const leaver = new AbortController();
  const sleeping = database.snapshot(
    'count',
    (session) => session.rows('SELECT pg_sleep(60)'),
    leaver.signal,
  );
  await expect.poll(() => activity(server, "wait_event = 'PgSleep'")).toHaveLength(1);
  leaver.abort(new Error('left'));
  await expect(sleeping).rejects.toThrow('left');
  await expect.poll(() => activity(server, "wait_event = 'PgSleep'")).toEqual([]);
  const SSL_REQUEST = 80_877_103;
  expect(openings).toEqual([SSL_REQUEST, SSL_REQUEST]);
});
