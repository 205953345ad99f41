import type { Draft } from '../entry/entry.js';
import { LIMITS } from '../entry/limits.js';

/** The reasons for dropping a message, each worded to follow a count. */
const REASONS = {
  queue_full: 'UDP syslog message(s) dropped because the store was not keeping up. Send by TCP, which waits.',
  kernel_buffer:
    'UDP syslog message(s) dropped by the kernel, whose receive buffer was full. Send by TCP, or raise net.core.rmem_max.',
  too_long: `syslog message(s) cut to the first ${LIMITS.syslogFrameBytes} bytes. Send long text with POST /entries.`,
  unstorable: 'syslog message(s) refused by the store.',
  not_allowed:
    'syslog datagram(s) or connection(s) turned away. If the sender is yours, add it to --syslog-allow.',
  tls_handshake:
    'syslog connection(s) failed the TLS handshake. Check that the sender speaks TLS, trusts this certificate, and has one that --syslog-ca accepts.',
  too_many_connections: `syslog connection(s) turned away, as ${LIMITS.syslogConnections} were open. Send through a relay.`,
  shutdown: 'syslog message(s) may be lost: the store did not take them before shutdown.',
} as const;

export type DropReason = keyof typeof REASONS;

export interface SyslogLogger {
  warn(details: object, message: string): void;
  error(details: object, message: string): void;
}

/** Counts dropped messages and reports them in summary entries, so that many drops make few entries. */
export class Drops {
  readonly #unreported = new Map<DropReason, { count: number; example: string | undefined }>();

  constructor(
    private readonly onDropped: (reason: DropReason, count: number) => void,
    private readonly logger: SyslogLogger,
  ) {}

  get hasNews(): boolean {
    return this.#unreported.size > 0;
  }

  /** `example` says who sent the latest, or what was wrong with it. */
  count(reason: DropReason, count: number, example?: string): void {
    if (count <= 0) return;
    this.#unreported.set(reason, { count: count + (this.#unreported.get(reason)?.count ?? 0), example });
    this.onDropped(reason, count);
  }

  /** Logs what was lost since the last call, and returns the entries that record it. */
  report(): Draft[] {
    const notices: Draft[] = [];
    for (const [reason, { count, example }] of this.#unreported) {
      const description = `${count} ${REASONS[reason]}`;
      this.logger.warn({ reason, count, example }, description);
      // Someone who may not write to the log must not be able to fill it with notices either.
      if (reason === 'not_allowed' || reason === 'tls_handshake') continue;
      notices.push({
        label: 'SYSLOG_DROPPED',
        severity: 'warning',
        facility: 'syslog',
        resource: 'errlogd',
        description,
        detail: example && `The latest: ${example}`,
        attributes: { reason, count: String(count) },
      });
    }
    this.#unreported.clear();
    return notices;
  }
}
