import { entriesOf } from '../../entry/batch.js';
import type { Entry } from '../../entry/entry.js';
import { SEVERITIES } from '../../entry/severity.js';
import { LogError } from '../../entry/status.js';
import type { Standing } from '../../fleet/standing.js';
import { pause } from '../../runtime/pause.js';
import { FORMATS } from '../formats/table.js';
import { Outbox, type Incidents } from './outbox.js';
import { incidentsMessage } from '../messages/messages.js';
import type { Update } from '../messages/notification.js';
import type { Advice, Webhook } from '../records.js';
import type { Services } from '../delivery/sender.js';
import { filterOf, isStale } from '../settings.js';
import { adviceIn } from '../messages/text.js';
import { Notifier } from './notifier.js';

/** Incidents also change with no write: by idleness, by a silence's end, or on another instance. */
const ROUND_MS = 1000;
const STEP = 1000;

/** A dropped log has no incidents, so what was told of it is resolved. */
const NO_INCIDENTS: Incidents = { incident: () => undefined, incidentOf: () => undefined };

function worstFirst({ report: a }: Update, { report: b }: Update): number {
  return SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity) || a.lastSequence - b.lastSequence;
}

function isMissingLog(error: unknown): error is LogError {
  return error instanceof LogError && error.code === 'LE_ERR_NOFILE';
}

/**
 * Tells one webhook's incidents. It reads the log like any webhook, but only as far as incidents have been made of
 * it. What it owes is saved with its position, and again after each message, so a crash repeats at most one.
 */
class IncidentNotifier extends Notifier {
  readonly #outbox: Outbox;
  #refreshedAt = -Infinity;

  constructor(outbox: Outbox, ...rest: ConstructorParameters<typeof Notifier>) {
    super(...rest);
    this.#outbox = outbox;
  }

  protected async round(): Promise<void> {
    const standing = await this.#catchUp();
    await this.#tellWhenDue(standing);
    await this.#refresh(standing);
    const { groupEndsAt = Infinity } = this.progress;
    await pause(Math.min(Math.max(groupEndsAt - Date.now(), 0), ROUND_MS), this.signal);
  }

  async #catchUp(): Promise<Incidents> {
    try {
      const standing = await this.services.fleet.standing(this.webhook.log);
      await this.#read(standing);
      return standing;
    } catch (error) {
      if (isMissingLog(error)) return NO_INCIDENTS;
      throw error;
    }
  }

  async #read(standing: Standing): Promise<void> {
    const { log } = this.webhook;
    const { logs, fleet } = this.services;
    const progress = this.progress;
    const end = standing.position;
    const request = { filter: filterOf(this.webhook), direction: 'forward', limit: STEP } as const;
    while (progress.position < end) {
      const found = await logs.store.find(log, { ...request, position: progress.position }, this.signal);
      const sequences = found.sequences.filter((sequence) => sequence <= end);
      progress.position = found.done && found.sequences.length === 0 ? end : Math.min(found.position, end);
      if (sequences.length === 0) continue;
      const isSilenced = await fleet.silencer(log);
      for await (const entry of this.#load(sequences))
        if (!isStale(entry, this.webhook)) this.#outbox.notice(entry, isSilenced(entry), standing);
      await this.#save();
    }
  }

  async #tellWhenDue(standing: Incidents): Promise<void> {
    const updates = this.#outbox.review(standing);
    const progress = this.progress;
    const { groupEndsAt } = progress;
    const latest = Date.now() + (this.webhook.groupWaitMs ?? 0);
    progress.groupEndsAt = updates.length > 0 ? Math.min(groupEndsAt ?? Infinity, latest) : undefined;
    if (this.#outbox.hasChanges || progress.groupEndsAt !== groupEndsAt) await this.#save();
    if ((progress.groupEndsAt ?? Infinity) > Date.now()) return;
    for await (const entry of this.#load(this.#outbox.entriesBehind(updates)))
      this.#outbox.follow(entry, standing);
    await this.#send(this.#outbox.review(standing).sort(worstFirst), async (sent, isLast) => {
      this.#outbox.markSent(sent);
      progress.messages = (progress.messages ?? 0) + 1;
      if (isLast) progress.groupEndsAt = undefined;
      await this.#save();
    });
  }

  async #refresh(standing: Incidents): Promise<void> {
    const { refreshMs } = FORMATS[this.webhook.format];
    if (refreshMs === undefined || Math.abs(Date.now() - this.#refreshedAt) < refreshMs) return;
    this.#refreshedAt = Date.now();
    await this.#send(this.#outbox.open(standing), () => this.#save());
  }

  /** In as few messages as the format allows. */
  async #send(
    updates: Update[],
    onSent: (updates: Update[], isLast: boolean) => Promise<void>,
  ): Promise<void> {
    const { mostIncidents = updates.length } = FORMATS[this.webhook.format];
    for (let start = 0; start < updates.length; start += mostIncidents) {
      const some = await this.#withAdvice(updates.slice(start, start + mostIncidents));
      await this.sender.send(incidentsMessage(this.context, this.progress.messages ?? 0, some));
      await onSent(some, start + mostIncidents >= updates.length);
    }
  }

  /** Adds what each incident's latest entry says, or said when the incident was told. */
  async #withAdvice(updates: Update[]): Promise<Update[]> {
    const untold = updates.filter(({ told }) => !told).map(({ report }) => report.lastSequence);
    const advice = new Map<number, Advice>();
    for await (const entry of this.#load(untold)) advice.set(entry.sequence, adviceIn(entry));
    return updates.map((update) => {
      const { description, actions } = update.told ?? advice.get(update.report.lastSequence) ?? {};
      return { ...update, report: { ...update.report, description, actions } };
    });
  }

  /** Leaves out those that are gone. */
  async *#load(sequences: number[]): AsyncGenerator<Entry, void> {
    const cursor = this.services.logs.cursor(this.webhook.log, undefined, 'forward');
    try {
      for await (const batch of cursor.load(sequences)) {
        this.signal.throwIfAborted();
        yield* entriesOf(batch);
      }
    } catch (error) {
      if (!isMissingLog(error)) throw error;
    }
  }

  #save(): Promise<void> {
    this.progress.incidents = this.#outbox.counts();
    return this.sender.save(this.#outbox.takeChanges());
  }
}

export async function notifyOfIncidents(
  webhook: Webhook,
  services: Services,
  signal: AbortSignal,
): Promise<void> {
  const outbox = new Outbox(await services.records.trackedBy(webhook.id));
  await new IncidentNotifier(
    outbox,
    webhook,
    await services.records.progressOf(webhook),
    services,
    signal,
  ).run();
}
