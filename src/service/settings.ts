import type { Ability } from '../access/types.js';

/** The flags of `errlogd serve` that shape the service. Times are milliseconds, and sizes bytes. */
export interface Settings {
  host: string;
  port: number;
  data: string;
  database?: string;
  tz: string;
  syslogUdp?: number;
  syslogTcp?: number;
  syslogTls?: number;
  syslogCert?: string;
  syslogKey?: string;
  syslogCa?: string;
  syslogHost?: string;
  syslogAllow?: string[];
  maxAge?: number;
  maxEntries?: number;
  maxSize?: number;
  auditMaxAge?: number;
  incidentIdle?: number;
  /** False turns the catalogue of AIX's errors off. */
  builtinRules?: boolean;
  /** False lets the service listen beyond loopback with no token. */
  auth?: boolean;
  allowHost?: string[];
  corsOrigin?: string[];
  tlsCert?: string;
  tlsKey?: string;
  trustProxy?: string[];
  userHeader?: string;
  userCan?: Ability[];
  rateLimit?: number;
  webhookAllow?: string[];
  smtp?: string;
  mailFrom?: string;
  publicUrl?: string;
}
