import { invalid, messageOf } from '../../entry/status.js';
import { isMailto } from './address.js';
import { AllowList } from './allow-list.js';
import { HttpChannel } from './http.js';
import type { Message, Outcome } from './channel.js';
import { MailChannel } from './smtp.js';
import type { Webhook } from '../records.js';
import { hide, secretsOf } from './secrets.js';
import { oneLine } from '../messages/shorten.js';

export interface TransportOptions {
  /** Where alerts may go: hosts, URL prefixes or mailto: globs. */
  webhookTargets?: readonly string[] | undefined;
  /** The mail server, as an smtp: or smtps: URL. */
  smtp?: string | undefined;
  mailFrom?: string | undefined;
}

const TIMEOUT_MS = 15_000;
const LONGEST_ANSWER = 400;

/** Every message goes through this. It checks the allow-list, limits the time, and hides secrets in the answer. */
export class Transport {
  readonly #allowed: AllowList;
  readonly #http = new HttpChannel();
  readonly #mail: MailChannel | undefined;

  constructor({ webhookTargets = [], smtp, mailFrom }: TransportOptions) {
    this.#allowed = new AllowList(webhookTargets);
    this.#mail = smtp === undefined ? undefined : new MailChannel(smtp, mailFrom);
  }

  /** Throws unless messages can go to `url`. */
  check(url: string): void {
    this.#allowed.check(url);
    if (isMailto(url) && !this.#mail)
      throw invalid('Mail needs a mail server. Start the service with --smtp.');
  }

  /** Makes one attempt. It rejects only when `signal` is aborted. */
  async attempt(webhook: Webhook, message: Message, signal: AbortSignal): Promise<Outcome> {
    const outcome = await this.#send(webhook, message, signal);
    const secrets = [...secretsOf(webhook), ...(this.#mail?.secrets ?? [])];
    const shown = (text: string): string => oneLine(hide(text, secrets), LONGEST_ANSWER);
    return {
      ...outcome,
      reason: shown(outcome.reason),
      reply: outcome.reply ? shown(outcome.reply) : undefined,
    };
  }

  close(): Promise<void> {
    return this.#http.close();
  }

  async #send(webhook: Webhook, message: Message, signal: AbortSignal): Promise<Outcome> {
    signal.throwIfAborted();
    const attempt = new AbortController();
    const stop = (): void => attempt.abort();
    const timer = setTimeout(stop, TIMEOUT_MS);
    signal.addEventListener('abort', stop);
    try {
      // The flags may have changed since the webhook was registered.
      this.check(webhook.url);
      const channel = (isMailto(webhook.url) ? this.#mail : undefined) ?? this.#http;
      return await channel.send(webhook, message, attempt.signal);
    } catch (error) {
      signal.throwIfAborted();
      const late = `The receiver did not answer within ${TIMEOUT_MS / 1000} s.`;
      return { delivered: false, reason: attempt.signal.aborted ? late : messageOf(error) };
    } finally {
      clearTimeout(timer);
      signal.removeEventListener('abort', stop);
    }
  }
}
