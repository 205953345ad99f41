import { lookup } from 'node:dns/promises';
import type { SecureContextOptions } from 'node:tls';
import { invalid, messageOf } from '../entry/status.js';
import { allowList } from './allow.js';
import { Drops, type DropReason } from './drops.js';
import type { Listener } from './sink.js';
import { Queue, type QueueOptions } from './queue.js';
import { listenTcp } from './tcp.js';
import { listenTls, type TlsListener } from './tls.js';
import { listenUdp } from './udp.js';

/** Drops are summed up in the log no more often than this. */
const REPORT_MS = 2000;

const CURES = new Map([
  ['EADDRINUSE', 'Stop the syslog daemon that has the port, or choose another.'],
  ['EACCES', 'Ports below 1024 need CAP_NET_BIND_SERVICE; grant it, or choose a higher port.'],
]);

export interface SyslogOptions extends QueueOptions {
  host: string;
  /** Absent for no listener; 0 picks a free port. */
  udpPort?: number | undefined;
  tcpPort?: number | undefined;
  tls?: { port: number; certificates: SecureContextOptions } | undefined;
  /** The addresses and CIDR ranges that may send. Empty allows all. */
  allow: readonly string[];
  onDropped: (reason: DropReason, count: number) => void;
}

export interface SyslogListeners {
  udpPort?: number | undefined;
  tcpPort?: number | undefined;
  tlsPort?: number | undefined;
  /** Gives new TLS connections these certificates. */
  renew(certificates: SecureContextOptions): void;
  /** Stops listening and stores what was received. May be called twice. */
  close(): Promise<void>;
}

async function listen<Opened extends Listener>(
  protocol: 'UDP' | 'TCP' | 'TLS',
  host: string,
  port: number,
  open: (address: string) => Promise<Opened>,
): Promise<Opened> {
  try {
    const { address } = await lookup(host);
    return await open(address);
  } catch (error) {
    const cure = CURES.get((error as NodeJS.ErrnoException).code ?? '') ?? 'Check the address and the port.';
    throw invalid(
      `Cannot listen for syslog on ${protocol} port ${port} of ${host} (${messageOf(error)}). ${cure}`,
    );
  }
}

/** Receives syslog over any of UDP, TCP and TLS, and hands it to `write` in batches. */
export async function startSyslog(options: SyslogOptions): Promise<SyslogListeners> {
  const { host, udpPort, tcpPort, tls: secure, logger } = options;
  const drops = new Drops(options.onDropped, logger);
  const queue = new Queue(options, drops);
  const sink = { queue, drops, logger, isAllowed: allowList(options.allow) };
  const reports = setInterval(() => {
    if (drops.hasNews) queue.recordDrops();
  }, REPORT_MS);

  let udp: Listener | undefined;
  let tcp: Listener | undefined;
  let tls: TlsListener | undefined;
  const stop = async (): Promise<void> => {
    clearInterval(reports);
    await Promise.all([udp?.close(), tcp?.close(), tls?.close()]);
    await queue.close();
  };
  try {
    if (udpPort !== undefined)
      udp = await listen('UDP', host, udpPort, (address) => listenUdp(address, udpPort, sink));
    if (tcpPort !== undefined)
      tcp = await listen('TCP', host, tcpPort, (address) => listenTcp(address, tcpPort, sink));
    if (secure)
      tls = await listen('TLS', host, secure.port, (address) =>
        listenTls(address, secure.port, sink, secure.certificates),
      );
  } catch (error) {
    await stop();
    throw error;
  }
  let stopped: Promise<void> | undefined;
  return {
    udpPort: udp?.port,
    tcpPort: tcp?.port,
    tlsPort: tls?.port,
    renew: (certificates) => tls?.renew(certificates),
    close: () => (stopped ??= stop()),
  };
}
