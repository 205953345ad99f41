import pg from 'pg';
import { invalid } from '../../../entry/status.js';
import { planTls, TLS_PARAMETERS, type TlsPlan } from './tls.js';

const DEFAULT_SCHEMA = 'errlogd';
const SCHEMA_NAME = /^(?!pg_)[a-z_][a-z0-9_]{0,62}$/;

export interface Address {
  /** Without what `tls` covers. May hold a password, so it goes to the driver and nowhere else. */
  url: string;
  tls: TlsPlan;
  schema: string;
  /** `synchronous` is the operator's word that a promoted standby has every write. */
  failover: 'asynchronous' | 'synchronous';
  /** Names the store in messages. */
  label: string;
}

/** Cut out of the text, since the driver reads some URLs that a round trip through URL would change. */
function withoutTls(url: string): string {
  return url.replace(/(?<=\?).*/s, (query) =>
    query
      .split('&')
      .filter((pair) => !TLS_PARAMETERS.test([...new URLSearchParams(pair).keys()].join()))
      .join('&'),
  );
}

/** No refusal quotes the text: in a URL that is wrong, the password could be anywhere. */
export function parseAddress(url: string): Address {
  // The driver takes an empty host after a user's name, for `?host=/socket/folder`. URL does not.
  const parsed = URL.parse(url) ?? URL.parse(url.replace('@/', '@localhost/'));
  if (!parsed || !/^postgres(?:ql)?:\/\//.test(url) || parsed.hostname.includes(',')) {
    throw invalid(
      '--database takes a URL with one host, such as postgres://user:password@host:5432/name. Percent-encode any of @ / ? # % in the password.',
    );
  }
  const { host, pathname, search, hash, searchParams } = parsed;
  if ((pathname + search).includes('@') || hash) {
    throw invalid(
      'The --database URL has a stray "@" or "#". Percent-encode any of @ / ? # % in the password.',
    );
  }
  const schema = searchParams.get('schema') ?? DEFAULT_SCHEMA;
  if (!SCHEMA_NAME.test(schema)) {
    throw invalid(
      'The schema in the --database URL takes up to 63 lower-case letters, digits and "_", and cannot start with a digit or "pg_".',
    );
  }
  const failover = searchParams.get('failover') ?? 'asynchronous';
  if (failover !== 'synchronous' && failover !== 'asynchronous')
    throw invalid('failover in the --database URL is "synchronous" or "asynchronous".');
  const connectionString = withoutTls(url);
  // The driver knows best where it will connect: the URL, its `host` parameter and PGHOST all have a say.
  const server = new pg.Client({ connectionString, ssl: true, sslnegotiation: 'postgres' }).host;
  return {
    url: connectionString,
    tls: planTls(Object.fromEntries([...searchParams].filter(([, value]) => value)), server),
    schema,
    failover,
    label: `schema "${schema}" of ${searchParams.get('host') ?? host}${pathname}`,
  };
}
