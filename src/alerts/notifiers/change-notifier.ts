import { knownError } from '../../catalogue/catalogue.js';
import { SEVERITIES } from '../../entry/severity.js';
import { pause } from '../../runtime/pause.js';
import type { Message } from '../delivery/channel.js';
import type { Notifier, Sender } from '../delivery/sender.js';
import { FORMATS } from '../formats/table.js';
import { incidentsMessage } from '../messages/messages.js';
import type { Update } from '../messages/notification.js';
import { adviceIn } from '../messages/text.js';
import type { Advice, Tracked } from '../records.js';
import { ChangeReader } from './change-reader.js';
import { loadEntries } from './log-reader.js';
import { Outbox } from './outbox.js';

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
    a.report.lastSequence - b.report.lastSequence
  );
}

function afterDelivery(update: Update | undefined, tracked: Tracked | undefined): Tracked | undefined {
  if (update?.isResolved === false)
    return { stage: 'told', report: update.report, escalation: tracked?.escalation };
  // It may have been reopened while its ending was being sent.
  return tracked && tracked.due !== 'resolved' ? { stage: 'waiting', report: tracked.report } : undefined;
}

function slicesOf<Item>(items: Item[], size = items.length): Item[][] {
  const length = items.length && Math.ceil(items.length / size);
  return Array.from({ length }, (_, index) => items.slice(index * size, (index + 1) * size));
}

/** The messages of a webhook on incidents: what is due in its outbox, each time that `groupWait` has passed. */
export class ChangeNotifier implements Notifier {
  readonly #sender: Sender;
  readonly #outbox: Outbox;
  readonly #reader: ChangeReader;
  #refreshedAt = -Infinity;

  constructor(sender: Sender) {
    this.#sender = sender;
    this.#outbox = new Outbox(sender);
    this.#reader = new ChangeReader(sender, this.#outbox);
  }

  readAhead(): Promise<void> {
    return this.#reader.read();
  }

  async *messages(): AsyncGenerator<Message, void> {
    const { webhook, progress, services, signal } = this.#sender;
    await this.#reader.read();
    if ((progress.groupEndsAt ?? Infinity) <= Date.now()) yield* this.#group();
    yield* this.#refreshes();
    const ms = Math.min(Math.max((progress.groupEndsAt ?? Infinity) - Date.now(), 0), ROUND_MS.longest);
    await Promise.all([
      services.fleet.in(webhook.log).waitForChange(signal, ms),
      pause(ROUND_MS.shortest, signal),
    ]);
  }

  async *#group(): AsyncGenerator<Message, void> {
    const { webhook, progress, context } = this.#sender;
    const due: Tracked[] = [];
    for await (const page of this.#outbox.pages('due')) due.push(...page);
    const all = due.sort(mostUrgentFirst).map(({ report }) => report.id);
    for (const ids of slicesOf(all, FORMATS[webhook.format].mostIncidents)) {
      const updates = await this.#withAdvice(await this.#outbox.review(ids));
      if (updates.length === 0) continue;
      const sent = new Map(updates.map((update) => [update.report.id, update]));
      const serial = progress.messages ?? 0;
      await this.#outbox.review([...sent.keys()], (_id, tracked) => tracked && { ...tracked, wasSent: true });
      yield incidentsMessage(context, serial, updates);
      await this.#outbox.review([...sent.keys()], (id, tracked) => afterDelivery(sent.get(id), tracked), {
        messages: serial + 1,
      });
    }
    await this.#outbox.review([], undefined, { groupEndsAt: undefined });
  }

  /** Repeats what is open, for a receiver that would forget it. */
  async *#refreshes(): AsyncGenerator<Message, void> {
    const { webhook, progress, context } = this.#sender;
    const { refreshMs, mostIncidents } = FORMATS[webhook.format];
    if (refreshMs === undefined || Math.abs(Date.now() - this.#refreshedAt) < refreshMs) return;
    this.#refreshedAt = Date.now();
    for await (const page of this.#outbox.pages('all')) {
      const open = page
        .filter(({ stage, due }) => stage === 'told' && due !== 'resolved')
        .map(({ report }) => report);
      const current = await this.#outbox.current(open.map(({ id }) => id));
      const updates = open.map((told) => ({
        report: { ...told, ...current.get(told.id) },
        told,
        isOpened: true,
        isResolved: false,
      }));
      for (const some of slicesOf(updates, mostIncidents)) {
        yield incidentsMessage(context, progress.messages ?? 0, some);
        await this.#sender.save();
      }
    }
  }

  /** Adds what each incident's latest entry says. An ending repeats what was told. */
  async #withAdvice(updates: Update[]): Promise<Update[]> {
    const sequences = updates
      .filter(({ told, isResolved }) => !told || !isResolved)
      .map(({ report }) => report.lastSequence);
    const advice = new Map<number, Advice>();
    for await (const entry of loadEntries(this.#sender, sequences))
      advice.set(entry.sequence, adviceIn(entry));
    return updates.map((update) => {
      const { report, told } = update;
      const { description, actions } = advice.get(report.lastSequence) ?? told ?? {};
      return { ...update, report: { ...report, description, actions, meaning: knownError(report)?.meaning } };
    });
  }
}
