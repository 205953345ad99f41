import type { Connection } from './connection.js';
import { filterBody, pathOf } from './encode.js';
import type { CallOptions, Query, Warned } from './types.js';

type Abortable = Pick<CallOptions, 'signal'>;

export type WebhookFormat = 'json' | 'slack' | 'teams' | 'pagerduty' | 'alertmanager' | 'mail';

/** Times are written like "30s" or "24h". */
export interface WebhookSettings {
  /** An http or https URL, or `mailto:` and one address. */
  url: string;
  on?: 'entries' | 'incidents' | 'situations' | undefined;
  format?: WebhookFormat | undefined;
  /** Pass over entries that are older than this on arrival. */
  maxAge?: string | undefined;
  /** For incidents and situations: how long to gather what happens before it is told. */
  groupWait?: string | undefined;
  /** For entries: after a call, only count that error from that host for this long. */
  quiet?: string | undefined;
}

export interface NewWebhook extends WebhookSettings, Query {
  /** PagerDuty's integration key. */
  routingKey?: string | undefined;
  /** Start after this sequence number, and not at the end of the log. */
  after?: number | undefined;
  secret?: string | undefined;
}

interface RecordedError {
  at: string;
  message: string;
}

/** A webhook and how it is doing. Tokens in its URL are hidden. */
export interface Webhook extends WebhookSettings {
  id: string;
  on: 'entries' | 'incidents' | 'situations';
  format: WebhookFormat;
  log: string;
  match?: string;
  createdAt: string;
  position: number;
  /** Matching entries that it has not come to yet. */
  lag: number;
  /** For a webhook on situations, it counts those. `waiting` is all that is not yet delivered, endings too. */
  incidents?: { waiting: number; held: number; told: number };
  /** Failed attempts since the last success. */
  failures: number;
  lastDeliveryAt?: string;
  lastError?: RecordedError;
  retryAt?: string;
  disabled?: RecordedError;
  truncated: number;
  skipped: number;
  lastSkipped?: RecordedError;
  /** Set once its filter has proved too costly to test. */
  problem?: string;
}

export interface WebhookTest {
  delivered: boolean;
  /** The HTTP status or SMTP code. */
  status?: number;
  message: string;
  /** The start of an HTTP receiver's reply. */
  reply?: string;
}

export interface WebhookClient {
  webhooks: (options?: Abortable) => Promise<Webhook[]>;
  /** `secret` signs its calls, and is never shown again. */
  createWebhook: (webhook: NewWebhook) => Promise<Webhook & Warned & { secret: string }>;
  /** Sends a sample. A receiver's refusal is an answer too, so it does not reject. */
  testWebhook: (id: string, options?: Abortable) => Promise<WebhookTest>;
  enableWebhook: (id: string, options?: Abortable) => Promise<Webhook>;
  deleteWebhook: (id: string, options?: Abortable) => Promise<void>;
}

function registrationOf(webhook: NewWebhook, defaultLog: string | undefined): object {
  const { url, on, format, maxAge, groupWait, quiet, routingKey, after, secret, ...query } = webhook;
  const { log = defaultLog, tz, signal, ...filter } = query;
  return {
    ...filterBody(filter),
    url,
    on,
    format,
    maxAge,
    groupWait,
    quiet,
    routingKey,
    after,
    secret,
    log,
    tz,
  };
}

export function webhookClient(connection: Connection, defaultLog: string | undefined): WebhookClient {
  return {
    webhooks: async ({ signal } = {}) =>
      (await connection.json<{ webhooks: Webhook[] }>('GET', '/webhooks', { signal })).webhooks,
    createWebhook: async (webhook) =>
      connection.json('POST', '/webhooks', {
        body: registrationOf(webhook, defaultLog),
        signal: webhook.signal,
      }),
    testWebhook: async (id, { signal } = {}) =>
      connection.json('POST', `${pathOf('/webhooks', id)}/test`, { signal }),
    enableWebhook: async (id, { signal } = {}) =>
      connection.json('POST', `${pathOf('/webhooks', id)}/enable`, { signal }),
    async deleteWebhook(id, { signal } = {}) {
      await connection.request('DELETE', pathOf('/webhooks', id), { signal });
    },
  };
}
