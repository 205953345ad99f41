import { contextOf } from '../messages/messages.js';
import type { MessageContext } from '../messages/notification.js';
import type { Progress, Webhook } from '../records.js';
import { Sender, type Services } from '../delivery/sender.js';

/** Decides what one webhook tells, and has it sent, until `signal` is aborted. */
export abstract class Notifier {
  protected readonly context: MessageContext;
  protected readonly sender: Sender;

  constructor(
    protected readonly webhook: Webhook,
    protected readonly progress: Progress,
    protected readonly services: Services,
    protected readonly signal: AbortSignal,
  ) {
    this.context = contextOf(webhook, services.consoleUrl);
    this.sender = new Sender(webhook, progress, services, signal);
  }

  async run(): Promise<void> {
    await this.sender.resume();
    while (!this.signal.aborted) await this.round();
  }

  protected abstract round(): Promise<void>;
}
