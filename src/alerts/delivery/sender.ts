import { formatTime } from '../../entry/rfc3339.js';
import type { Fleet } from '../../fleet/fleet.js';
import type { JobLogger } from '../../log/leadership.js';
import type { Logs } from '../../log/logs.js';
import { pause } from '../../runtime/pause.js';
import type { Failure, Message } from './channel.js';
import type { Transport } from './transport.js';
import type { RecordedError, Progress, Tracked, Webhook, WebhookRecords } from '../records.js';

const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 300_000;
/** One wrong Retry-After must not silence alerts for days. */
const LONGEST_ASKED_MS = 3_600_000;
/** How soon a disabled webhook notices that it was enabled, on whichever instance. */
const ENABLED_POLL_MS = 1000;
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

function recordedError(message: string): RecordedError {
  return { at: formatTime(Date.now()), message };
}

/** Sends one webhook's messages. It retries, shortens or splits what is too large, and disables the webhook on a 410. */
export class Sender {
  readonly #webhook: Webhook;
  readonly #progress: Progress;
  readonly #services: Services;
  readonly #signal: AbortSignal;

  constructor(webhook: Webhook, progress: Progress, services: Services, signal: AbortSignal) {
    this.#webhook = webhook;
    this.#progress = progress;
    this.#services = services;
    this.#signal = signal;
  }

  /** Call before the first message. Waits out a 410 or a Retry-After from before the restart. */
  async resume(): Promise<void> {
    await this.#whileDisabled();
    const { retryAt } = this.#progress;
    const wait = retryAt ? Date.parse(retryAt) - Date.now() : 0;
    if (wait > 0) await pause(Math.min(wait, LONGEST_ASKED_MS), this.#signal);
  }

  /** Returns only once the receiver has taken the message, or has shown that it never will. The caller saves. */
  async send(message: Message): Promise<void> {
    const progress = this.#progress;
    let failure = await this.#offer(message);
    while (failure) {
      const isLikelyTooLarge = this.#mayBeTooLarge(failure) && message.body.length > LARGE_BODY;
      if (message.halves && (failure.kind === 'too-large' || isLikelyTooLarge)) {
        for (const half of message.halves()) await this.send(half);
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
    const usual = Math.min(FIRST_RETRY_MS * 2 ** this.#progress.failures, LONGEST_RETRY_MS);
    const wait = Math.max(usual, Math.min(retryAfterMs, LONGEST_ASKED_MS));
    this.#warn({ reason, retryInMs: wait }, 'a webhook call failed');
    await this.#noteFailure(reason, retryAfterMs > 0 ? formatTime(Date.now() + Math.ceil(wait)) : undefined);
    await pause(wait, this.#signal);
  }

  /** Saves the progress, and in the same commit the incidents that changed. */
  save(tracked: [string, Tracked | undefined][] = []): Promise<void> {
    return this.#persist(() =>
      this.#services.records.saveProgress(this.#webhook.id, this.#progress, tracked),
    );
  }

  #mayBeTooLarge({ kind }: Failure): boolean {
    return (
      kind === 'too-large' ||
      (kind === 'maybe-too-large' && this.#progress.failures >= FAILURES_BEFORE_SHORTENING)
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
      this.#progress.truncated = (this.#progress.truncated ?? 0) + 1;
      this.#warn({ message: message.id, reason }, 'a webhook message was cut down');
      break;
    }
    return failure;
  }

  async #attempt(message: Message): Promise<Failure | undefined> {
    const outcome = await this.#services.transport.attempt(this.#webhook, message, this.#signal);
    return outcome.delivered ? undefined : outcome;
  }

  async #disable({ reason }: Failure): Promise<void> {
    await this.#noteFailure(reason, undefined);
    await this.#persist(() => this.#services.records.disable(this.#webhook.id, recordedError(reason)));
    await this.#whileDisabled();
  }

  async #whileDisabled(): Promise<void> {
    const { id } = this.#webhook;
    const look = (): Promise<RecordedError | undefined> =>
      this.#persist(() => this.#services.records.disabledOf(id));
    const disabled = await look();
    if (!disabled) return;
    const cure = `POST /webhooks/${id}/enable`;
    this.#warn({ reason: disabled.message, since: disabled.at, cure }, 'a webhook is disabled');
    do {
      await pause(ENABLED_POLL_MS, this.#signal);
      this.#signal.throwIfAborted();
    } while (await look());
  }

  #noteFailure(reason: string, retryAt: string | undefined): Promise<void> {
    const progress = this.#progress;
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
      } catch {
        await pause(FIRST_RETRY_MS, this.#signal);
        this.#signal.throwIfAborted();
      }
    }
  }

  #warn(details: object, text: string): void {
    this.#services.logger.warn({ webhook: this.#webhook.id, ...details }, text);
  }
}
