import { randomBytes } from 'node:crypto';
import { formatTime } from '../entry/rfc3339.js';
import { excerpt, invalid, LogError } from '../entry/status.js';
import type { Fleet } from '../fleet/fleet.js';
import { runExclusively, type Job, type JobLogger } from '../log/leadership.js';
import type { Logs } from '../log/logs.js';
import type { Change } from '../log/store.js';
import { pause } from '../runtime/pause.js';
import { Backlog } from './backlog.js';
import type { Outcome } from './delivery/channel.js';
import { entryMessages } from './notifiers/entry-notifier.js';
import { Transport, type TransportOptions } from './delivery/transport.js';
import { FORMATS } from './formats/table.js';
import { lastMessages } from './notifiers/last-messages.js';
import { ChangeNotifier } from './notifiers/change-notifier.js';
import { consoleAt } from './messages/links.js';
import { progressOf, WebhookRecords, type RecordedError, type Progress, type Webhook } from './records.js';
import { samplesFor } from './messages/sample.js';
import { Sender, type Services } from './delivery/sender.js';

/** How soon an instance learns of a webhook that another one added or deleted. */
const POLL_MS = 1000;
/** How long a deleted webhook tries to end its alerts. Its secrets stay in the store until then. */
const CLOSING_MS = 86_400_000;

export type Registration = Omit<Webhook, 'id' | 'createdAt' | 'secret' | 'after'> & {
  secret: string | undefined;
  after: number | undefined;
};

export interface AlertOptions extends TransportOptions {
  /** Where people reach the console, for links. */
  publicUrl?: string | undefined;
}

/** Makes the audit record that is committed with a change. */
export type Auditor = (webhook: Webhook) => Promise<Change[]>;

export interface State extends Progress {
  disabled: RecordedError | undefined;
}

/** The registered webhooks, and their delivery. */
export class Webhooks {
  readonly #services: Services;
  readonly #backlog: Backlog;
  readonly #jobs = new Map<string, { job: Job; isClosing: boolean }>();
  readonly #stopper = new AbortController();
  #polling: Promise<void> | undefined;
  #reconciling = Promise.resolve();

  constructor(logs: Logs, fleet: Fleet, options: AlertOptions, logger: JobLogger) {
    this.#services = {
      logs,
      fleet,
      logger,
      records: new WebhookRecords(logs.store),
      transport: new Transport(options),
      consoleUrl: consoleAt(options.publicUrl),
    };
    this.#backlog = new Backlog(logs);
  }

  start(): void {
    const poll = async (signal: AbortSignal): Promise<void> => {
      while (!signal.aborted) {
        await this.#reconcile();
        await pause(POLL_MS, signal);
      }
    };
    this.#polling = poll(this.#stopper.signal);
  }

  async stop(): Promise<void> {
    this.#stopper.abort();
    await Promise.all([this.#polling, this.#reconciling]);
    await Promise.all([...this.#jobs.values()].map(({ job }) => job.stop()));
    await this.#services.transport.close();
  }

  list(): Promise<Webhook[]> {
    return this.#services.records.list();
  }

  async get(id: string): Promise<Webhook> {
    const webhook = (await this.list()).find((known) => known.id === id);
    if (webhook) return webhook;
    throw new LogError('LE_ERR_DONE', `There is no webhook ${excerpt(id)}. GET /webhooks lists them.`);
  }

  async stateOf(webhook: Webhook): Promise<State> {
    const { records } = this.#services;
    return {
      ...progressOf(webhook, await records.savedProgress(webhook.id)),
      disabled: await records.disabledOf(webhook.id),
    };
  }

  /** The matching entries after `position`. */
  lagOf(webhook: Webhook, position: number, signal: AbortSignal): Promise<number> {
    return this.#backlog.count(webhook, position, signal);
  }

  /** Delivery goes on with the message that was refused. */
  async enable(webhook: Webhook, audit: Auditor): Promise<void> {
    const { records, logger } = this.#services;
    if (!(await records.disabledOf(webhook.id))) return;
    await records.enable(webhook.id, await audit(webhook));
    logger.info({ webhook: webhook.id }, 'a webhook was enabled');
  }

  /** Sends a sample at once, from this instance, and leaves the webhook's progress as it is. */
  async test(webhook: Webhook, audit: Auditor): Promise<Outcome> {
    const { logs, transport, consoleUrl } = this.#services;
    await logs.store.commit(await audit(webhook));
    // The caller may leave, but what the sample opened must still be resolved.
    const { signal } = this.#stopper;
    const [sample, ending] = samplesFor(webhook, consoleUrl);
    const outcome = await transport.attempt(webhook, sample, signal);
    return outcome.delivered && ending ? transport.attempt(webhook, ending, signal) : outcome;
  }

  async add(registration: Registration, audit: Auditor): Promise<Webhook> {
    const { logs, fleet, records, transport } = this.#services;
    transport.check(registration.url);
    if ((await this.list()).length >= logs.limits.webhooks) {
      throw invalid(`There are already ${logs.limits.webhooks} webhooks, the most allowed. Delete one.`);
    }
    const { log, on } = registration;
    const afterChange = on === 'entries' ? undefined : await fleet.in(log).lastChange();
    const { last } = await logs.store.describeLog(log);
    const webhook: Webhook = {
      ...registration,
      id: randomBytes(8).toString('hex'),
      secret: registration.secret ?? `whsec_${randomBytes(32).toString('base64')}`,
      after: Math.min(registration.after ?? last, last),
      afterChange,
      createdAt: formatTime(Date.now()),
    };
    await records.add(webhook, await audit(webhook));
    await this.#reconcile();
    return webhook;
  }

  async delete(webhook: Webhook, audit: Auditor): Promise<void> {
    const { records } = this.#services;
    const mustClose = FORMATS[webhook.format].keepsAlerts && !(await records.disabledOf(webhook.id));
    await records.delete(webhook, mustClose ? Date.now() + CLOSING_MS : undefined, await audit(webhook));
    await this.#reconcile();
  }

  async #deliver(webhook: Webhook, signal: AbortSignal): Promise<void> {
    const saved = await this.#services.records.savedProgress(webhook.id);
    // Another instance may have deleted it, and its progress, since the last poll.
    if (!(await this.list()).some(({ id }) => id === webhook.id)) return;
    const { on = 'entries' } = webhook;
    const sender = new Sender(webhook, saved, this.#services, signal);
    await sender.run(
      on === 'entries' ? { messages: () => entryMessages(sender) } : new ChangeNotifier(sender),
    );
  }

  async #close(webhook: Webhook, signal: AbortSignal): Promise<void> {
    const { records } = this.#services;
    const sender = new Sender(webhook, await records.savedProgress(webhook.id), this.#services, signal);
    await sender.run({ messages: () => lastMessages(sender) }, 1);
    if (!signal.aborted) await records.forget(webhook.id);
  }

  /** Makes the running jobs match the stored webhooks. */
  #reconcile(): Promise<void> {
    const { logs, records, logger } = this.#services;
    const step = async (): Promise<void> => {
      if (this.#stopper.signal.aborted) return;
      // In this order, one that is deleted between the two reads is still found.
      const stored = [...(await records.list()), ...(await records.listClosing())];
      const webhooks = new Map(stored.map((webhook) => [webhook.id, webhook]));
      for (const id of new Set([...this.#jobs.keys(), ...webhooks.keys()])) {
        const [webhook, running] = [webhooks.get(id), this.#jobs.get(id)];
        const isClosing = webhook?.closingUntil !== undefined;
        const isGivenUp = (webhook?.closingUntil ?? Infinity) < Date.now();
        if (!webhook || isGivenUp) {
          await running?.job.stop();
          await records.forget(id);
          this.#backlog.forget(id);
          this.#jobs.delete(id);
          if (isGivenUp) logger.warn({ webhook: id }, 'a deleted webhook could not end its alerts');
        } else if (running?.isClosing !== isClosing) {
          await running?.job.stop();
          const work = (signal: AbortSignal): Promise<void> =>
            isClosing ? this.#close(webhook, signal) : this.#deliver(webhook, signal);
          this.#jobs.set(id, { job: runExclusively(logs.store, `webhook/${id}`, logger, work), isClosing });
        }
      }
    };
    // A store that is down is reported by /ready and by the jobs; the next poll tries again.
    return (this.#reconciling = this.#reconciling.then(step).catch(() => undefined));
  }
}
