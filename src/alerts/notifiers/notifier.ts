import { audienceOf } from '../messages/messages.js';
import type { Audience } from '../messages/notification.js';
import type { Progress, Webhook } from '../records.js';
import { Sender, type Surroundings } from '../delivery/sender.js';

/** One webhook's turn on this instance: it decides what to tell, until `signal` is aborted. */
export abstract class Teller {
  protected readonly audience: Audience;
  protected readonly sender: Sender;

  constructor(
    protected readonly webhook: Webhook,
    protected readonly progress: Progress,
    protected readonly around: Surroundings,
    protected readonly signal: AbortSignal,
  ) {
    this.audience = audienceOf(webhook, around.consoleUrl);
    this.sender = new Sender(webhook, progress, around, signal);
  }

  async run(): Promise<void> {
    await this.sender.resume();
    while (!this.signal.aborted) await this.round();
  }

  protected abstract round(): Promise<void>;
}
