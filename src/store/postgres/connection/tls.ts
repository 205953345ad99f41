import { readFileSync } from 'node:fs';
import { BlockList, isIP } from 'node:net';
import { checkServerIdentity, type ConnectionOptions, type PeerCertificate } from 'node:tls';
import { invalid, messageOf } from '../../../entry/status.js';
import { libpqDefaults, mayTrustPrivateAuthorities } from '../../../runtime/tls-environment.js';

/** The URL's parameters that are read here, and so kept from the driver. */
export const TLS_PARAMETERS = /^(?:ssl(?:mode|rootcert|crl|cert|key|password|negotiation)?|uselibpqcompat)$/;

type Parameters = Partial<Record<string, string>>;

/** No TLS, TLS with any certificate, with one from a trusted authority, or with one that also names the host. */
export type Protection = 'none' | 'encrypted' | 'authority' | 'host';

export interface TlsPlan {
  /** To be tried in this order. */
  protections: Protection[];
  /** psql would settle for less. */
  isStricterThanPsql: boolean;
  /** TLS starts at once, without asking the server first. */
  isDirect: boolean;
  /** The driver's `ssl` option for a new connection. */
  optionsFor(protection: Protection): ConnectionOptions | false;
}

/** `no-verify` is the driver's own. */
const MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full', 'no-verify'];

function subnets(...list: string[]): (host: string) => boolean {
  const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIP(address) === 6 ? 'ipv6' : 'ipv4');
  const blocks = new BlockList();
  for (const [address = '', bits] of list.map((subnet) => subnet.split('/')))
    blocks.addSubnet(address, Number(bits), familyOf(address));
  return (host) => blocks.check(host, familyOf(host));
}

const isLoopbackAddress = subnets('127.0.0.0/8', '::1/128');
const isPrivateAddress = subnets('10.0.0.0/8', '172.16.0.0/12', '192.168.0.0/16', 'fc00::/7');

function isLoopback(host: string): boolean {
  return host === 'localhost' || isLoopbackAddress(host);
}

/** No public authority certifies these. */
function isPrivate(host: string): boolean {
  if (isIP(host)) return isLoopbackAddress(host) || isPrivateAddress(host);
  return /^[^.]*$|\.(?:local|internal|home\.arpa)$/i.test(host);
}

/** The mode that the URL asks for, by `sslmode` or by the driver's `ssl`. */
function modeIn({ sslmode, ssl }: Parameters): string | undefined {
  if (sslmode || !ssl) return sslmode || undefined;
  if (ssl === '0' || ssl === 'false') return 'disable';
  return ssl === 'no-verify' ? ssl : 'verify-full';
}

/** Whether the pg driver, left to itself, checks both the authority and the host. */
function driverVerifies(url: Parameters, defaults: Parameters): boolean {
  if (url.sslmode) return url.uselibpqcompat !== 'true' && !['disable', 'no-verify'].includes(url.sslmode);
  if (url.sslrootcert || url.sslcert || url.sslkey) return true;
  if (url.ssl) return modeIn(url) === 'verify-full';
  return url.sslnegotiation === 'direct' || /^(?:prefer|require|verify-)/.test(defaults.sslmode ?? '');
}

function psqlProtections(mode: string, root: string | undefined): Protection[] {
  if (mode === 'disable') return ['none'];
  if (mode === 'no-verify') return ['encrypted'];
  // Anyone can get a certificate from a public authority, so only the name in it proves anything.
  if (mode === 'verify-full' || root === 'system' || (mode === 'verify-ca' && !root)) return ['host'];
  const tls = root ? 'authority' : 'encrypted';
  if (mode === 'allow') return ['none', tls];
  return mode === 'prefer' ? [tls, 'none'] : [tls];
}

/** psql also finds an IP address among a certificate's DNS names, or in its common name. Node.js does not. */
function checkHost(host: string, certificate: PeerCertificate): Error | undefined {
  const names = certificate.subjectaltname?.split(', ') ?? [];
  const isCommonName = certificate.subject.CN === host && !names.some((name) => name.startsWith('IP '));
  if (isIP(host) && (isCommonName || names.includes(`DNS:${host}`))) return undefined;
  return checkServerIdentity(host, certificate);
}

/** Reads the file for each connection, so that a renewed one is used. While it is away, the last content serves. */
function fileReader(name: string, path: string | undefined): () => string | undefined {
  if (!path) return () => undefined;
  let content: string;
  try {
    content = readFileSync(path, 'utf8');
  } catch (error) {
    throw invalid(`Cannot read the database's ${name}: ${messageOf(error)}`);
  }
  // Node.js would take an empty list of authorities for none given, and trust the public ones.
  if (!content) throw invalid(`The database's ${name}, ${path}, is empty.`);
  return () => {
    try {
      return (content = readFileSync(path, 'utf8') || content);
    } catch {
      return content;
    }
  };
}

function optionsFrom(settings: Parameters): TlsPlan['optionsFor'] {
  const { sslrootcert, sslcrl, sslcert, sslkey, sslpassword: passphrase } = settings;
  const ca = fileReader('sslrootcert', sslrootcert === 'system' ? undefined : sslrootcert);
  const crl = fileReader('sslcrl', sslrootcert && sslcrl);
  const cert = fileReader('sslcert', sslcert);
  const key = fileReader('sslkey', sslcert && sslkey);
  return (protection) =>
    protection !== 'none' && {
      ...{ ca: ca(), crl: crl(), cert: cert(), key: key(), passphrase },
      ...(protection === 'encrypted' && { rejectUnauthorized: false }),
      checkServerIdentity: protection === 'host' ? checkHost : () => undefined,
    };
}

/**
 * Gives `sslmode` psql's meaning. The driver instead takes nearly every mode for `verify-full`, and operators may
 * rely on that, so it stays so wherever a server could pass that check.
 */
export function planTls(url: Parameters, host: string): TlsPlan {
  const defaults = libpqDefaults();
  const settings = { ...defaults, ...url };
  const mode = modeIn(url) ?? defaults.sslmode ?? 'prefer';
  if (!MODES.includes(mode))
    throw invalid(`sslmode, in the --database URL or PGSSLMODE, takes ${MODES.join(', ')}.`);
  if (!['postgres', 'direct', undefined].includes(settings.sslnegotiation))
    throw invalid('sslnegotiation, in the --database URL or PGSSLNEGOTIATION, takes postgres or direct.');

  const isDirect = settings.sslnegotiation === 'direct' && mode !== 'disable';
  const likePsql = psqlProtections(mode, settings.sslrootcert).filter((one) => one !== 'none' || !isDirect);
  const couldPass = Boolean(url.sslrootcert) || !isPrivate(host) || mayTrustPrivateAuthorities();
  const staysVerified = couldPass && driverVerifies(url, defaults) && !likePsql.includes('host');
  const isStricterThanPsql = staysVerified && !isLoopback(host);
  let protections = likePsql;
  if (host.startsWith('/')) protections = ['none'];
  else if (staysVerified) protections = isStricterThanPsql ? ['host'] : ['host', ...likePsql];
  const usesTls = protections.some((protection) => protection !== 'none');
  return {
    protections,
    isStricterThanPsql,
    isDirect: isDirect && usesTls,
    optionsFor: usesTls ? optionsFrom(settings) : () => false,
  };
}
