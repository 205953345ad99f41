import { lookup } from 'node:dns/promises';
import type { Logger } from 'pino';
import type { SingleSignOn } from '../access/authenticator.js';
import { NamedTokens } from '../access/named-tokens.js';
import type { Tokens } from '../access/tokens.js';
import { LIMITS, type Limits } from '../entry/limits.js';
import { packEntries } from '../entry/packed.js';
import { invalid, messageOf } from '../entry/status.js';
import { parseZone } from '../formats/time/zone.js';
import { Metrics } from '../http/plugins/metrics.js';
import { isLoopback } from '../http/plugins/rate-limit.js';
import { startServer } from '../http/server.js';
import { Logs } from '../log/logs.js';
import { startRetention } from '../log/retention.js';
import { SYSTEM_LOG, type Store } from '../log/store.js';
import { openStore } from '../store/open.js';
import { allowList, plainAddress } from '../syslog/allow.js';
import { startSyslog } from '../syslog/listeners.js';
import { readCertificates, type Certificates } from './certificates.js';
import type { Settings } from './settings.js';

/** What the embedding program provides to the service. */
export interface ServiceEnvironment {
  tokens: Tokens;
  logger: Logger;
  /** Runs once the store is open, before anything listens. */
  prepare?: ((logs: Logs) => Promise<void>) | undefined;
}

export interface Service {
  url: string;
  syslogUdp: number | undefined;
  syslogTcp: number | undefined;
  syslogTls: number | undefined;
  logs: Logs;
  /** Reads the certificates again, for new connections. False if it uses none. */
  renewCertificates(): boolean;
  /** Stops taking work, finishes what it took, and closes the store. */
  stop(): Promise<void>;
}

async function staysOnThisMachine(host: string): Promise<boolean> {
  const addresses = host === '' ? [] : await lookup(host, { all: true });
  return addresses.length > 0 && addresses.every(({ address }) => isLoopback(address));
}

function singleSignOnOf({
  userHeader: header,
  userCan: can,
  trustProxy = [],
}: Settings): SingleSignOn | undefined {
  if (header === undefined && can === undefined) return undefined;
  if (header === undefined) throw invalid('--user-can is for --user-header. Name the header too.');
  const cure =
    '--user-header needs --trust-proxy with the addresses or ranges of the proxies, or anyone could name any user.';
  if (trustProxy.length === 0) throw invalid(cure);
  try {
    const isListed = allowList(trustProxy);
    return { header, can: can ?? ['read'], isProxy: (address) => isListed(plainAddress(address)) };
  } catch {
    throw invalid(cure);
  }
}

async function checkClosed({ host, auth }: Settings, store: Store): Promise<void> {
  if (auth === false || (await staysOnThisMachine(host)) || (await NamedTokens.areIn(store))) return;
  throw invalid(
    `Without a token, anyone who can reach ${host} could read and erase the logs. Set ERRLOGD_ADMIN_TOKEN (and ERRLOGD_READ_TOKEN, ERRLOGD_WRITE_TOKEN), or pass --no-auth.`,
  );
}

async function listenForSyslog(
  options: Settings,
  { syslog: certificates }: Certificates,
  logs: Logs,
  metrics: Metrics,
  logger: Logger,
): ReturnType<typeof startSyslog> {
  const {
    syslogHost: host = options.host,
    syslogUdp: udpPort,
    syslogTcp: tcpPort,
    syslogTls: tlsPort,
    syslogAllow: allow = [],
  } = options;
  const isCertifiedOnly = certificates?.ca !== undefined && (udpPort ?? tcpPort) === undefined;
  if (allow.length === 0 && !isCertifiedOnly && !(await staysOnThisMachine(host))) {
    logger.warn('syslog has no tokens, so anyone who can reach its port can write; see --syslog-allow');
  }
  return startSyslog({
    ...{ host, udpPort, tcpPort, allow, logger },
    tls: certificates && tlsPort !== undefined ? { port: tlsPort, certificates } : undefined,
    zone: parseZone(options.tz),
    write: async (drafts, key) => logs.write(SYSTEM_LOG, packEntries(drafts), { key, fingerprint: 'syslog' }),
    onDropped: (reason, count) => metrics.syslogDrops.inc({ reason }, count),
  });
}

/** Changes outlive their entries, at up to about 1 KiB each, and must not crowd the entries out of a small store. */
function limitsUnder(maxBytes = Infinity): Partial<Limits> {
  return { changes: Math.min(LIMITS.changes, Math.max(Math.floor(maxBytes / 8192), 100)) };
}

function explainListenFailure(error: unknown): unknown {
  if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') return error;
  return invalid(`${messageOf(error)}. Stop what is listening there, or choose another port.`);
}

/** Opens the store, and starts the listeners and the background jobs. Signals are left to the caller. */
export async function startService(
  options: Settings,
  { tokens, logger, prepare }: ServiceEnvironment,
): Promise<Service> {
  const {
    host,
    port,
    tz,
    maxAge: maxAgeMs,
    maxEntries,
    maxSize: maxBytes,
    auditMaxAge: auditMaxAgeMs,
  } = options;
  const singleSignOn = singleSignOnOf(options);
  const certificates = readCertificates(options);
  const logs = new Logs(await openStore(options, logger), limitsUnder(maxBytes), options.builtinRules);
  const closers: (() => Promise<void>)[] = [];
  async function stop(): Promise<void> {
    await Promise.all(closers.map((close) => close()));
    await logs.close();
  }
  try {
    if (!tokens.required && !singleSignOn) await checkClosed(options, logs.store);
    await prepare?.(logs);
    const metrics = new Metrics().includeProcess();
    const wantsSyslog = (options.syslogUdp ?? options.syslogTcp ?? options.syslogTls) !== undefined;
    const syslog = wantsSyslog
      ? await listenForSyslog(options, certificates, logs, metrics, logger)
      : undefined;
    if (syslog) closers.push(() => syslog.close());
    const server = await startServer({
      ...{ host, port, logs, tz, tokens, singleSignOn, metrics, logger },
      tls: certificates.http,
      incidentIdleMs: options.incidentIdle,
      allowedHosts: [host, ...(options.allowHost ?? [])],
      corsOrigins: options.corsOrigin,
      trustedProxies: options.trustProxy,
      rateLimit: options.rateLimit,
      webhookTargets: options.webhookAllow,
      smtp: options.smtp,
      mailFrom: options.mailFrom,
      publicUrl: options.publicUrl,
    });
    closers.push(() => server.close());
    if ((maxAgeMs ?? maxEntries ?? maxBytes ?? auditMaxAgeMs) !== undefined) {
      const retention = startRetention(logs.store, { maxAgeMs, maxEntries, maxBytes, auditMaxAgeMs }, logger);
      closers.push(() => retention.stop());
    }
    function renewCertificates(): boolean {
      const renewed = readCertificates(options);
      if (renewed.http) server.renew(renewed.http);
      if (renewed.syslog) syslog?.renew(renewed.syslog);
      return (renewed.http ?? renewed.syslog) !== undefined;
    }
    return {
      url: server.url,
      syslogUdp: syslog?.udpPort,
      syslogTcp: syslog?.tcpPort,
      syslogTls: syslog?.tlsPort,
      logs,
      renewCertificates,
      stop,
    };
  } catch (error) {
    await stop();
    throw explainListenFailure(error);
  }
}
