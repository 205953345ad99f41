import { SEVERITIES } from '../../entry/severity.js';
import { pause } from '../../runtime/pause.js';
import type { Message } from '../delivery/channel.js';
import type { Notifier, Sender } from '../delivery/sender.js';
import { FORMATS } from '../formats/table.js';
import { updatesMessage } from '../messages/messages.js';
import type { Update } from '../messages/notification.js';
import type { Tracked } from '../records.js';
import { ChangeReader } from './change-reader.js';
import { Outbox } from './outbox.js';
import { Subjects } from './subjects.js';

/** The shortest lets a busy moment's changes share a round. The longest finds those of another instance. */
const ROUND_MS = { shortest: 100, longest: 1000 };

function rankOf({ escalation, report }: Tracked): number {
  return SEVERITIES.indexOf((escalation ?? report).severity);
}

/** Endings come last, so that what goes on under another id is told before the old id ends. */
function mostUrgentFirst(a: Tracked, b: Tracked): number {
  return (
    Number(a.due === 'resolved') - Number(b.due === 'resolved') ||
    rankOf(a) - rankOf(b) ||
    Number(a.report.id) - Number(b.report.id)
  );
}

function afterDelivery(update: Update | undefined, tracked: Tracked | undefined): Tracked | undefined {
  if (update?.isResolved === false) {
    const { report, told = report, firstSeverity = told.severity } = update;
    return { stage: 'told', report, firstSeverity, escalation: tracked?.escalation };
  }
  // It may have been reopened while its ending was being sent.
  return tracked && tracked.due !== 'resolved' ? { stage: 'waiting', report: tracked.report } : undefined;
}

function slicesOf<Item>(items: Item[], size = items.length): Item[][] {
  const length = items.length && Math.ceil(items.length / size);
  return Array.from({ length }, (_, index) => items.slice(index * size, (index + 1) * size));
}

/** The messages of a webhook on incidents or situations: what is due in its outbox, each time that `groupWait` has passed. */
export class ChangeNotifier implements Notifier {
  readonly #sender: Sender;
  readonly #subjects: Subjects;
  readonly #outbox: Outbox;
  readonly #reader: ChangeReader;
  #refreshedAt = -Infinity;

  constructor(sender: Sender) {
    this.#sender = sender;
    this.#subjects = new Subjects(sender);
    this.#outbox = new Outbox(sender, this.#subjects);
    this.#reader = new ChangeReader(sender, this.#outbox, this.#subjects);
  }

  readAhead(): Promise<void> {
    return this.#reader.read();
  }

  async *messages(): AsyncGenerator<Message, void> {
    const { webhook, progress, services, signal } = this.#sender;
    // Started first, so that a change that comes during the round is not missed.
    const changed = services.fleet.in(webhook.log).waitForChange(signal, ROUND_MS.longest);
    await this.#reader.read();
    if ((progress.groupEndsAt ?? Infinity) <= Date.now()) yield* this.#group();
    yield* this.#refreshes();
    const ms = Math.min(Math.max((progress.groupEndsAt ?? Infinity) - Date.now(), 0), ROUND_MS.longest);
    await Promise.all([Promise.race([changed, pause(ms, signal)]), pause(ROUND_MS.shortest, signal)]);
  }

  async *#group(): AsyncGenerator<Message, void> {
    const { webhook, progress, context } = this.#sender;
    const due: Tracked[] = [];
    for await (const page of this.#outbox.pages('due')) due.push(...page);
    const all = due.sort(mostUrgentFirst).map(({ report }) => report.id);
    const { mostUpdates, situationsAlone = 0 } = FORMATS[webhook.format];
    const alone = all.splice(0, webhook.on === 'situations' ? situationsAlone : 0);
    for (const ids of [...slicesOf(alone, 1), ...slicesOf(all, mostUpdates)]) {
      const updates = await this.#subjects.withAdvice(await this.#outbox.review(ids));
      if (updates.length === 0) continue;
      const sent = new Map(updates.map((update) => [update.report.id, update]));
      const serial = progress.messages ?? 0;
      await this.#outbox.review([...sent.keys()], (_id, tracked) => tracked && { ...tracked, wasSent: true });
      yield updatesMessage(context, serial, updates);
      await this.#outbox.review([...sent.keys()], (id, tracked) => afterDelivery(sent.get(id), tracked), {
        messages: serial + 1,
      });
    }
    await this.#outbox.review([], undefined, { groupEndsAt: undefined });
  }

  /** Repeats what is open, for a receiver that would forget it. */
  async *#refreshes(): AsyncGenerator<Message, void> {
    const { webhook, progress, context } = this.#sender;
    const { refreshMs, mostUpdates } = FORMATS[webhook.format];
    if (refreshMs === undefined || Math.abs(Date.now() - this.#refreshedAt) < refreshMs) return;
    this.#refreshedAt = Date.now();
    for await (const page of this.#outbox.pages('all')) {
      const open = page.filter(({ stage, due }) => stage === 'told' && due !== 'resolved');
      const current = await this.#subjects.byId(open.map(({ report }) => report.id));
      const updates = open.map(({ report: told, firstSeverity }): Update => {
        const report = { ...told, ...current.get(told.id) };
        return { report, told, firstSeverity, isOpened: true, isResolved: false };
      });
      for (const some of slicesOf(updates, mostUpdates)) {
        yield updatesMessage(context, progress.messages ?? 0, some);
        await this.#sender.save();
      }
    }
  }
}
