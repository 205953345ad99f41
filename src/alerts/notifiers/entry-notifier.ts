import { hash } from 'node:crypto';
import { entriesOf } from '../../entry/batch.js';
import type { Entry } from '../../entry/entry.js';
import { LogError } from '../../entry/status.js';
import type { Delivery } from '../../log/source.js';
import { entryMessage, gapMessage, repeatsMessage } from '../messages/messages.js';
import type { Webhook } from '../records.js';
import type { Services } from '../delivery/sender.js';
import { isStale } from '../settings.js';
import { titleOf } from '../messages/text.js';
import { Notifier } from './notifier.js';

/** They are all saved with every step. Past this, the oldest ends early. */
const MOST_QUIET_PERIODS = 1000;
/** Time to look for a backlog before a period that is already over is closed. */
const SHORTEST_WAIT_MS = 250;

const QUIET_PERIOD_OVER = new Error('A quiet period is over.');

/** Without an identifier, only entries that say the same thing count as repeats. */
function repeatKeyOf({ node, identifier, label, resource, description }: Entry): string {
  return hash(
    'sha256',
    JSON.stringify([node, identifier ?? label ?? [resource, description]]),
    'base64',
  ).slice(0, 22);
}

/** Delivers one webhook's entries in order. Progress is saved after each call, so a crash repeats at most one. */
class EntryNotifier extends Notifier {
  protected async round(): Promise<void> {
    const delivery = await this.#wait();
    if (!delivery) {
      await this.#endQuietPeriods(Date.now());
      return;
    }
    if (delivery.gap) await this.sender.send(gapMessage(this.context, delivery.gap));
    const wasSilenced = await this.services.fleet.silencer(this.webhook.log);
    for (const entry of entriesOf(delivery.batch))
      if (!isStale(entry, this.webhook) && !wasSilenced(entry)) await this.#handle(entry);
    this.progress.position = delivery.position;
    await this.sender.save();
  }

  /** The next delivery, or undefined if a quiet period ends first. */
  async #wait(): Promise<Delivery | undefined> {
    const { log, filter } = this.webhook;
    const cursor = this.services.logs.cursor(log, filter, 'forward');
    cursor.moveTo({ gapAfter: this.progress.position });
    const due = this.progress.quiet[0]?.until;
    const delay = due === undefined ? undefined : Math.max(due - Date.now(), SHORTEST_WAIT_MS);
    const timer = delay === undefined ? undefined : setTimeout(() => cursor.close(QUIET_PERIOD_OVER), delay);
    const stop = (): void => cursor.close();
    this.signal.addEventListener('abort', stop);
    try {
      return await cursor.follow();
    } catch (error) {
      if (error === QUIET_PERIOD_OVER) return undefined;
      if (!(error instanceof LogError) || error.code !== 'LE_ERR_NOFILE') throw error;
      await this.sender.backOff({ reason: error.message });
      return undefined;
    } finally {
      clearTimeout(timer);
      this.signal.removeEventListener('abort', stop);
    }
  }

  async #handle(entry: Entry): Promise<void> {
    const progress = this.progress;
    const { quietMs } = this.webhook;
    const { sequence, node, identifier } = entry;
    const receivedAt = Date.parse(entry.receivedAt);
    await this.#endQuietPeriods(receivedAt);
    const key = quietMs > 0 ? repeatKeyOf(entry) : '';
    const period = progress.quiet.find((open) => open.key === key);
    if (period) {
      period.count++;
      period.lastSequence = progress.position = sequence;
      return;
    }
    await this.sender.send(entryMessage(this.context, entry));
    progress.position = sequence;
    if (quietMs > 0) {
      const about = {
        node: node?.slice(0, 255),
        identifier,
        title: titleOf(entry),
        summary: entry.decoded?.summary,
      };
      progress.quiet.push({
        key,
        until: receivedAt + quietMs,
        ...about,
        sequence,
        count: 0,
        lastSequence: sequence,
      });
    }
    await this.sender.save();
  }

  async #endQuietPeriods(now: number): Promise<void> {
    const { quiet } = this.progress;
    for (
      let period = quiet[0];
      period && (period.until <= now || quiet.length > MOST_QUIET_PERIODS);
      period = quiet[0]
    ) {
      if (period.count > 0) await this.sender.send(repeatsMessage(this.context, period));
      quiet.shift();
      if (period.count > 0) await this.sender.save();
    }
  }
}

export async function notifyOfEntries(
  webhook: Webhook,
  services: Services,
  signal: AbortSignal,
): Promise<void> {
  await new EntryNotifier(webhook, await services.records.progressOf(webhook), services, signal).run();
}
