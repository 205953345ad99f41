import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSecureContext, type SecureContextOptions } from 'node:tls';
import { invalid, messageOf } from '../entry/status.js';
import type { Settings } from './settings.js';

export interface Certificates {
  http: SecureContextOptions | undefined;
  syslog: SecureContextOptions | undefined;
}

function readPair(
  flags: string,
  cert: string | undefined,
  key: string | undefined,
): SecureContextOptions | undefined {
  if (cert === undefined && key === undefined) return undefined;
  if (cert === undefined || key === undefined) throw invalid(`${flags} go together.`);
  try {
    const pair = { cert: readFileSync(cert, 'utf8'), key: readFileSync(key, 'utf8') };
    createSecureContext(pair);
    return pair;
  } catch (error) {
    throw invalid(`Cannot use ${flags}: ${messageOf(error)}`);
  }
}

function readAuthorities(file: string): string {
  try {
    const ca = readFileSync(file, 'utf8');
    // Node accepts any text as `ca` and would then reject every client, so check that it parses.
    new X509Certificate(ca);
    return ca;
  } catch (error) {
    throw invalid(`Cannot use --syslog-ca, which takes certificates in PEM: ${messageOf(error)}`);
  }
}

/** Reads and checks all the files, so that a renewal takes all of them or none. */
export function readCertificates({
  tlsCert,
  tlsKey,
  syslogTls,
  syslogCert,
  syslogKey,
  syslogCa,
}: Settings): Certificates {
  const http = readPair('--tls-cert and --tls-key', tlsCert, tlsKey);
  if (syslogTls === undefined) {
    if ((syslogCert ?? syslogKey ?? syslogCa) === undefined) return { http, syslog: undefined };
    throw invalid('--syslog-cert, --syslog-key and --syslog-ca are for --syslog-tls. Give that a port.');
  }
  const pair = readPair('--syslog-cert and --syslog-key', syslogCert, syslogKey) ?? http;
  if (!pair) throw invalid('--syslog-tls needs --syslog-cert and --syslog-key, or --tls-cert and --tls-key.');
  return { http, syslog: syslogCa === undefined ? pair : { ...pair, ca: readAuthorities(syslogCa) } };
}
