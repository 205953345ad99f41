import type { Severity } from '../entry/severity.js';
import type { Incident, Situation } from '../fleet/types.js';
import type { Change, Store, StoredRecord } from '../log/store.js';
import type { Expression } from '../match/expression.js';

/** These shapes are part of the stored format, so what is added to them must be optional. */

export const BODY_FORMATS = ['json', 'slack', 'teams', 'pagerduty', 'alertmanager', 'mail'] as const;

export const TOPICS = ['entries', 'incidents', 'situations'] as const;

export interface Webhook {
  id: string;
  url: string;
  log: string;
  filter?: Expression | undefined;
  format: (typeof BODY_FORMATS)[number];
  secret: string;
  /** Without it, entries. */
  on?: (typeof TOPICS)[number] | undefined;
  /** PagerDuty's integration key. */
  routingKey?: string | undefined;
  /** Entries that were older than this when they arrived are passed over. */
  maxAgeMs?: number | undefined;
  groupWaitMs?: number | undefined;
  /** 0 for a call for every entry. */
  quietMs: number;
  /** The position from which it started. */
  after: number;
  /** The change from which it started. A webhook made before format 3 has none. */
  afterChange?: number | undefined;
  createdAt: string;
  /** It was deleted, and has until this time to end the alerts that it left open. */
  closingUntil?: number | undefined;
}

/** The time after a call during which the same error from the same host is only counted. */
export interface QuietPeriod {
  key: string;
  /** Compared with the entries' receivedAt, so that a backlog is grouped as it would have been live. */
  until: number;
  node?: string | undefined;
  identifier?: string | undefined;
  title: string;
  /** The decoded sentence. */
  summary?: string | undefined;
  /** The entry that was delivered. */
  sequence: number;
  count: number;
  lastSequence: number;
}

/** What an incident's latest entry and the catalogue add to it. */
export interface Advice {
  /** Only where the summary is the decoded sentence, and so does not say it. */
  description?: string | undefined;
  actions?: string[] | undefined;
  /** The catalogue's sentence: what the error means, and what to check first. */
  meaning?: string | undefined;
}

/** What a webhook that is not on entries tells of. */
export type Subject = Incident | Situation;

export type IncidentReport = Incident & Advice;

/** Its advice is that of its worst incident. */
export interface SituationReport extends Situation, Advice {
  /** The first few of its unresolved incidents, worst first. */
  left?: Incident[];
  /** It has ended by becoming part of this one. */
  into?: string | undefined;
}

export type Report = IncidentReport | SituationReport;

export function isSituation<One extends Subject>(subject: One): subject is Extract<One, Situation> {
  return 'title' in subject;
}

/** An incident or situation that a webhook has still to tell, holds back for a silence, or has told and will have to resolve. */
export interface Tracked {
  stage: 'waiting' | 'held' | 'told';
  /** As it was told, or until then as it was last seen. */
  report: Report;
  /** What the next message must say of it. */
  due?: 'opened' | 'escalated' | 'resolved' | undefined;
  /** Its latest escalation, until that is told or has passed. */
  escalation?: Pick<Incident, 'severity' | 'version'> | undefined;
  /** The severity with which it was first told. */
  firstSeverity?: Severity | undefined;
  /** The situation that it became part of. */
  into?: string | undefined;
  /** Its opening was sent but is not confirmed, so the receiver may have it. */
  wasSent?: true | undefined;
}

export interface RecordedError {
  at: string;
  message: string;
}

/** Kept apart from the webhook, so that saving it can never bring a deleted webhook back. */
export interface Progress {
  /** Everything up to here has been delivered or counted. */
  position: number;
  /** The last of the fleet's changes that has been read. */
  change?: number;
  /** For a webhook made before format 3: the log's last entry at the upgrade. */
  lastBeforeUpgrade?: number;
  /** Oldest first. */
  quiet: QuietPeriod[];
  /** Failed attempts since the last success. */
  failures: number;
  lastDeliveryAt?: string;
  lastError?: RecordedError;
  /** The receiver asked to be left alone until then. */
  retryAt?: string | undefined;
  /** All failed attempts, ever. */
  failuresTotal?: number;
  /** Messages that the receiver took only when they were cut down. */
  truncated?: number;
  /** Messages that were given up. */
  skipped?: number;
  lastSkipped?: RecordedError;
  /** Set once its filter has proved too costly to test. */
  problem?: string;
  /** When the incidents that are waiting will be told. */
  groupEndsAt?: number | undefined;
  /** Situations that were told, and stay open at the receiver for the untold ones that they became part of. */
  merged?: string[] | undefined;
  /** Messages about incidents, ever. */
  messages?: number;
  /** How many incidents are at each stage. One that was told and has more to tell also counts as waiting. */
  incidents?: Record<Tracked['stage'], number>;
}

const WEBHOOK = 'webhook/';
const CLOSING = 'webhook-closing/';
const PROGRESS = 'webhook-progress/';
/** Any instance may remove this, while only the one that delivers writes the progress. */
const DISABLED = 'webhook-disabled/';
/** A record for each incident, since a webhook may track tens of thousands. */
const TRACKED = 'webhook-incident/';
/** A copy of each tracked record that is due, so that those can be listed without reading the rest. */
const DUE = 'webhook-due/';
const PAGE = 1000;

export function progressOf({ after }: Webhook, saved: string | undefined): Progress {
  return saved ? (JSON.parse(saved) as Progress) : { position: after, quiet: [], failures: 0 };
}

function put(key: string, value: object | undefined): Change {
  return { do: 'record', key, value: value && JSON.stringify(value) };
}

/** Where a method takes `audit`, that is committed together with the change. */
export class WebhookRecords {
  readonly #store: Store;
  readonly #records: Store['records'];

  constructor(store: Store) {
    this.#store = store;
    this.#records = store.records;
  }

  async list(): Promise<Webhook[]> {
    const webhooks = (await this.#records.list(WEBHOOK)).map(({ value }) => JSON.parse(value) as Webhook);
    return webhooks.sort((a, b) => Date.parse(a.createdAt) - Date.parse(b.createdAt));
  }

  async listClosing(): Promise<Webhook[]> {
    return (await this.#records.list(CLOSING)).map(({ value }) => JSON.parse(value) as Webhook);
  }

  async add(webhook: Webhook, audit: Change[]): Promise<void> {
    await this.#store.commit([put(WEBHOOK + webhook.id, webhook), ...audit]);
  }

  async delete(webhook: Webhook, closingUntil: number | undefined, audit: Change[]): Promise<void> {
    const closing = closingUntil === undefined ? undefined : { ...webhook, closingUntil };
    await this.#store.commit([
      put(WEBHOOK + webhook.id, undefined),
      put(CLOSING + webhook.id, closing),
      ...audit,
    ]);
  }

  async savedProgress(id: string): Promise<string | undefined> {
    return (await this.#records.get([PROGRESS + id]))[0];
  }

  /**
   * `tracked` has the incidents that changed, with undefined for those that are done with. It fails with EBUSY unless
   * the store still has `before`, as after a failover that lost writes. Delivery then starts again from what is stored.
   */
  async saveProgress(
    id: string,
    before: string | undefined,
    after: string,
    tracked: [string, Tracked | undefined][],
  ): Promise<void> {
    await this.#store.commit([
      { do: 'expect', key: PROGRESS + id, value: before },
      { do: 'record', key: PROGRESS + id, value: after },
      ...tracked.flatMap(([incident, value]) => [
        put(`${TRACKED}${id}/${incident}`, value),
        put(`${DUE}${id}/${incident}`, value?.due && value),
      ]),
    ]);
  }

  /** Those of the incidents that the webhook tracks, by id. */
  async tracked(id: string, incidents: string[]): Promise<Map<string, Tracked>> {
    const values = await this.#records.get(incidents.map((incident) => `${TRACKED}${id}/${incident}`));
    const found = values.flatMap((value) => (value ? [JSON.parse(value) as Tracked] : []));
    return new Map(found.map((tracked) => [tracked.report.id, tracked]));
  }

  async *pagesOfTracked(id: string, which: 'all' | 'due'): AsyncGenerator<Tracked[], void> {
    for await (const page of this.#pages(`${which === 'due' ? DUE : TRACKED}${id}/`))
      yield page.map(({ value }) => JSON.parse(value) as Tracked);
  }

  /** When and why a webhook was disabled, if it is. */
  async disabledOf(id: string): Promise<RecordedError | undefined> {
    const [record] = await this.#records.list(DISABLED + id);
    return record && (JSON.parse(record.value) as RecordedError);
  }

  disable(id: string, why: RecordedError): Promise<void> {
    return this.#records.put(DISABLED + id, JSON.stringify(why));
  }

  async enable(id: string, audit: Change[]): Promise<void> {
    await this.#store.commit([put(DISABLED + id, undefined), ...audit]);
  }

  /** Removes what was kept for a deleted webhook. */
  async forget(id: string): Promise<void> {
    for (const prefix of [DUE, TRACKED])
      for await (const page of this.#pages(`${prefix}${id}/`))
        await this.#store.commit(page.map(({ key }) => put(key, undefined)));
    await this.#store.commit([PROGRESS, DISABLED, CLOSING].map((prefix) => put(prefix + id, undefined)));
  }

  async *#pages(prefix: string): AsyncGenerator<StoredRecord[], void> {
    for (let after: string | undefined; ;) {
      const page = await this.#records.list(prefix, { after, limit: PAGE });
      if (page.length === 0) return;
      yield page;
      after = page.at(-1)?.key;
    }
  }
}
