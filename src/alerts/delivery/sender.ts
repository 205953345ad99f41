import { formatTime } from '../../entry/rfc3339.js';
import { LogError } from '../../entry/status.js';
import type { Fleet } from '../../fleet/fleet.js';
import type { JobLogger } from '../../log/leadership.js';
import type { Logs } from '../../log/logs.js';
import { pause } from '../../runtime/pause.js';
import { contextOf } from '../messages/messages.js';
import type { MessageContext } from '../messages/notification.js';
import type { Failure, Message } from './channel.js';
import type { Transport } from './transport.js';
import {
  progressOf,
  type RecordedError,
  type Progress,
  type Tracked,
  type Webhook,
  type WebhookRecords,
} from '../records.js';

const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 300_000;
/** One wrong Retry-After must not silence alerts for days. */
const LONGEST_ASKED_MS = 3_600_000;
/** How often a webhook that may not send reads ahead, and looks whether it was enabled. */
const POLL_MS = 1000;
/** A failure that may have other causes is blamed on size only after this many in a row. */
const FAILURES_BEFORE_SHORTENING = 2;
/** And a group is split for it only above this size, or an outage would end in a burst of messages. */
const LARGE_BODY = 65_536;

export interface Services {
  logs: Logs;
  fleet: Fleet;
  records: WebhookRecords;
  transport: Transport;
  /** Where the console is. */
  consoleUrl: string | undefined;
  logger: JobLogger;
}

/** Decides what one webhook sends. */
export interface Notifier {
  /** The messages of one round. It is resumed once a message is delivered, and then saves, so a crash repeats at most one. */
  messages(): AsyncIterable<Message>;
  /** Called while nothing can be sent, to keep the count of what is waiting up to date. */
  readAhead?(): Promise<void>;
}

function recordedError(message: string): RecordedError {
  return { at: formatTime(Date.now()), message };
}

/** The delivery loop of one webhook. It retries, shortens or splits what is too large, and disables it on a 410. */
export class Sender {
  readonly progress: Progress;
  readonly context: MessageContext;
  #savedProgress: string | undefined;
  #notifier: Notifier | undefined;

  constructor(
    readonly webhook: Webhook,
    savedProgress: string | undefined,
    readonly services: Services,
    readonly signal: AbortSignal,
  ) {
    this.#savedProgress = savedProgress;
    this.progress = progressOf(webhook, savedProgress);
    this.context = contextOf(webhook, services.consoleUrl);
  }

  /** Runs `rounds` rounds, or until the signal is aborted. A 410 or a Retry-After from before a restart still holds. */
  async run(notifier: Notifier, rounds = Infinity): Promise<void> {
    this.#notifier = notifier;
    await this.#whileDisabled();
    const { retryAt } = this.progress;
    if (retryAt) await this.#wait(Math.min(Date.parse(retryAt) - Date.now(), LONGEST_ASKED_MS));
    for (let round = 0; round < rounds && !this.signal.aborted; round++)
      for await (const message of notifier.messages()) await this.#send(message);
  }

  /** Returns only once the receiver has taken the message, or has shown that it never will. */
  async #send(message: Message): Promise<void> {
    const progress = this.progress;
    let failure = await this.#offer(message);
    while (failure) {
      const isLikelyTooLarge = this.#mayBeTooLarge(failure) && message.body.length > LARGE_BODY;
      if (message.halves && (failure.kind === 'too-large' || isLikelyTooLarge)) {
        for (const half of message.halves()) await this.#send(half);
        return;
      }
      if (failure.kind === 'too-large') break;
      await (failure.kind === 'gone' ? this.#disable(failure) : this.backOff(failure));
      failure = await this.#offer(message);
    }
    progress.failures = 0;
    progress.retryAt = undefined;
    if (!failure) {
      progress.lastDeliveryAt = formatTime(Date.now());
      return;
    }
    progress.skipped = (progress.skipped ?? 0) + 1;
    progress.lastSkipped = recordedError(`${message.id} was skipped as too large. ${failure.reason}`);
    this.#warn({ message: message.id, reason: failure.reason }, 'a webhook message was skipped');
  }

  async backOff({ reason, retryAfterMs = 0 }: Failure): Promise<void> {
    const usual = Math.min(FIRST_RETRY_MS * 2 ** this.progress.failures, LONGEST_RETRY_MS);
    const wait = Math.max(usual, Math.min(retryAfterMs, LONGEST_ASKED_MS));
    this.#warn({ reason, retryInMs: wait }, 'a webhook call failed');
    await this.#noteFailure(reason, retryAfterMs > 0 ? formatTime(Date.now() + Math.ceil(wait)) : undefined);
    await this.#wait(wait);
  }

  /** Saves the progress, and in the same commit the incidents that changed. */
  async save(tracked: [string, Tracked | undefined][] = []): Promise<void> {
    const [before, after] = [this.#savedProgress, JSON.stringify(this.progress)];
    if (after === before && tracked.length === 0) return;
    await this.#persist(() => this.services.records.saveProgress(this.webhook.id, before, after, tracked));
    this.#savedProgress = after;
  }

  async #wait(ms: number): Promise<void> {
    const end = performance.now() + ms;
    for (let left = ms; left > 0; left = end - performance.now()) {
      await pause(Math.min(left, POLL_MS), this.signal);
      this.signal.throwIfAborted();
      // A failure here must not cut the wait short. The next round reports it.
      await this.#notifier?.readAhead?.().catch(() => undefined);
    }
  }

  #mayBeTooLarge({ kind }: Failure): boolean {
    return (
      kind === 'too-large' ||
      (kind === 'maybe-too-large' && this.progress.failures >= FAILURES_BEFORE_SHORTENING)
    );
  }

  /** Tries the whole message, then its shorter forms while size may be the cause of the failure. */
  async #offer(message: Message): Promise<Failure | undefined> {
    let failure = await this.#attempt(message);
    if (!failure || !this.#mayBeTooLarge(failure)) return failure;
    let { length } = message.body;
    for (const body of message.shorterBodies?.() ?? []) {
      if (body.length >= length || !this.#mayBeTooLarge(failure)) continue;
      ({ length } = body);
      const { reason }: Failure = failure;
      failure = await this.#attempt({ id: message.id, body });
      if (failure) continue;
      this.progress.truncated = (this.progress.truncated ?? 0) + 1;
      this.#warn({ message: message.id, reason }, 'a webhook message was cut down');
      break;
    }
    return failure;
  }

  async #attempt(message: Message): Promise<Failure | undefined> {
    const outcome = await this.services.transport.attempt(this.webhook, message, this.signal);
    return outcome.delivered ? undefined : outcome;
  }

  async #disable({ reason }: Failure): Promise<void> {
    await this.#noteFailure(reason, undefined);
    await this.#persist(() => this.services.records.disable(this.webhook.id, recordedError(reason)));
    await this.#whileDisabled();
  }

  async #whileDisabled(): Promise<void> {
    const { id } = this.webhook;
    const look = (): Promise<RecordedError | undefined> =>
      this.#persist(() => this.services.records.disabledOf(id));
    const disabled = await look();
    if (!disabled) return;
    const cure = `POST /webhooks/${id}/enable`;
    this.#warn({ reason: disabled.message, since: disabled.at, cure }, 'a webhook is disabled');
    do await this.#wait(POLL_MS);
    while (await look());
  }

  #noteFailure(reason: string, retryAt: string | undefined): Promise<void> {
    const progress = this.progress;
    progress.failuresTotal = (progress.failuresTotal ?? 0) + 1;
    progress.failures++;
    progress.lastError = recordedError(reason);
    progress.retryAt = retryAt;
    return this.save();
  }

  /** Waits for a store that is full or down. Starting over would repeat the last call again and again. */
  async #persist<Result>(work: () => Promise<Result>): Promise<Result> {
    for (;;) {
      try {
        return await work();
      } catch (error) {
        if (error instanceof LogError && error.code === 'EBUSY') throw error;
        await pause(FIRST_RETRY_MS, this.signal);
        this.signal.throwIfAborted();
      }
    }
  }

  #warn(details: object, text: string): void {
    this.services.logger.warn({ webhook: this.webhook.id, ...details }, text);
  }
}
