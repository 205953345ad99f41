import { severityBefore } from '../../entry/severity.js';
import type { Expression } from '../../match/expression.js';
import type { Sender } from '../delivery/sender.js';
import { admitsSeverity } from '../filter.js';
import type { Update } from '../messages/notification.js';
import type { Progress, Subject, Tracked } from '../records.js';
import type { Subjects } from './subjects.js';

/** Whether it is worse than it was told, or has fallen and risen again since. */
function isStillEscalated({ report: told, escalation }: Tracked, { severity }: Subject): boolean {
  if (!escalation) return false;
  const isNewer = (escalation.version ?? 0) > (told.version ?? 0);
  return (
    !severityBefore(told.severity, severity) || (isNewer && severityBefore(severity, escalation.severity))
  );
}

/** What is left to tell of an incident or situation, given how it stands now. Undefined when the webhook is done with it. */
function reviewed(
  tracked: Tracked,
  current: Subject | undefined,
  filter: Expression | undefined,
): Tracked | undefined {
  const { stage, wasSent, report } = tracked;
  const isOver = !current || current.state === 'resolved';
  const isBadEnough = current !== undefined && admitsSeverity(filter, current.severity);
  if (stage === 'told') {
    if (isOver) return { ...tracked, due: 'resolved' };
    if (!isBadEnough || !isStillEscalated(tracked, current))
      return { ...tracked, due: undefined, escalation: undefined };
    return { ...tracked, due: current.silenced ? undefined : 'escalated' };
  }
  if (!wasSent && (!isBadEnough || (isOver && stage === 'held'))) return undefined;
  const latest = { ...tracked, report: current ?? report };
  if (!isOver && current.silenced) return { ...latest, stage: 'held', due: undefined };
  return { ...latest, stage: 'waiting', due: isOver ? 'resolved' : 'opened' };
}

function updateOf(
  { stage, due, report, firstSeverity, into }: Tracked,
  current: Subject | undefined,
): Update {
  const isResolved = due === 'resolved';
  const told = stage === 'told' ? report : undefined;
  const latest = current ?? (isResolved ? { ...report, state: 'resolved', into } : report);
  return {
    report: latest,
    told,
    firstSeverity,
    isOpened: !told,
    isEscalated: due === 'escalated',
    isResolved,
  };
}

/** What one webhook has told of each incident or situation, and has still to tell. It is in the store, and read by id. */
export class Outbox {
  /** While the fleet's tables are being filled, what they lack is not gone. */
  areTablesComplete = false;
  readonly #sender: Sender;
  readonly #subjects: Subjects;

  constructor(sender: Sender, subjects: Subjects) {
    this.#sender = sender;
    this.#subjects = subjects;
  }

  async tracked(ids: string[]): Promise<Map<string, Tracked>> {
    if (ids.length === 0) return new Map();
    return this.#sender.services.records.tracked(this.#sender.webhook.id, ids);
  }

  pages(which: 'all' | 'due'): AsyncGenerator<Tracked[], void> {
    return this.#sender.services.records.pagesOfTracked(this.#sender.webhook.id, which);
  }

  /**
   * Applies `edit` to the record of each id, compares it with the fleet's tables, and saves it in one commit
   * with `advance`. Returns what is due.
   */
  async review(
    ids: string[],
    edit: (id: string, tracked: Tracked | undefined) => Tracked | undefined = (_id, tracked) => tracked,
    advance: Partial<Progress> = {},
  ): Promise<Update[]> {
    const before = await this.tracked(ids);
    const after = new Map(ids.map((id) => [id, edit(id, before.get(id))]));
    const found = await this.#subjects.follow(
      [...after.values()].flatMap((tracked) => tracked?.report ?? []),
    );
    const survivors = [...found].flatMap(([id, subject]) => (subject.id === id ? [] : [subject.id]));
    const trackedSurvivors = await this.tracked(survivors);
    const { filter } = this.#sender.webhook;
    const handedOn = new Map<string, Tracked | undefined>();
    const updates: Update[] = [];
    for (const [id, tracked] of after) {
      if (!tracked) continue;
      const subject = found.get(id);
      const [current, into] = subject?.id === id ? [subject] : [undefined, subject?.id];
      let next =
        subject || this.areTablesComplete ? reviewed({ ...tracked, into }, current, filter) : tracked;
      // It must not just end if the situation that goes on is unknown to the webhook, since that would hide the trouble.
      if (
        into &&
        subject &&
        subject.state !== 'resolved' &&
        !trackedSurvivors.has(into) &&
        !after.get(into)
      ) {
        if (tracked.stage === 'told') next = { ...tracked, into, due: undefined };
        else handedOn.set(into, reviewed({ stage: tracked.stage, report: subject }, subject, filter));
      }
      after.set(id, next);
      if (next?.due) updates.push(updateOf(next, current));
    }
    await this.#save(before, new Map([...after, ...handedOn]), advance);
    return updates;
  }

  #save(
    before: Map<string, Tracked>,
    after: Map<string, Tracked | undefined>,
    advance: Partial<Progress>,
  ): Promise<void> {
    const { progress, webhook } = this.#sender;
    const changed = [...after].filter(
      ([id, tracked]) => JSON.stringify(tracked) !== JSON.stringify(before.get(id)),
    );
    const counts = (progress.incidents ??= { waiting: 0, held: 0, told: 0 });
    const count = (tracked: Tracked | undefined, step: number): void => {
      if (tracked) counts[tracked.stage] += step;
      if (tracked?.stage === 'told' && tracked.due) counts.waiting += step;
    };
    for (const [id, tracked] of changed) {
      count(before.get(id), -1);
      count(tracked, 1);
    }
    const merged = [
      ...(progress.merged ?? []).filter((id) => !after.has(id)),
      ...[...after].flatMap(([id, tracked]) => (tracked?.into && !tracked.due ? [id] : [])),
    ];
    Object.assign(progress, advance, { merged: merged.length > 0 ? merged : undefined });
    // The minimum also covers a clock that was set back.
    const groupEndsAt = Math.min(progress.groupEndsAt ?? Infinity, Date.now() + (webhook.groupWaitMs ?? 0));
    progress.groupEndsAt = counts.waiting > 0 ? groupEndsAt : undefined;
    return this.#sender.save(changed);
  }
}
