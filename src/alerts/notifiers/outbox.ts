import { severityBefore } from '../../entry/severity.js';
import type { Incident } from '../../fleet/types.js';
import type { Expression } from '../../match/expression.js';
import type { Sender } from '../delivery/sender.js';
import { admitsSeverity } from '../filter.js';
import type { Update } from '../messages/notification.js';
import type { Progress, Tracked } from '../records.js';
import { ifDropped } from './log-reader.js';

/** Whether it is worse than it was told, or has fallen and risen again since. */
function isStillEscalated({ report: told, escalation }: Tracked, { severity }: Incident): boolean {
  if (!escalation) return false;
  const isNewer = (escalation.version ?? 0) > (told.version ?? 0);
  return (
    !severityBefore(told.severity, severity) || (isNewer && severityBefore(severity, escalation.severity))
  );
}

/** What is left to tell of an incident, given how it stands now. Undefined when the webhook is done with it. */
function reviewed(
  tracked: Tracked,
  current: Incident | undefined,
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

function updateOf({ stage, due, report }: Tracked, current: Incident | undefined): Update {
  const isResolved = due === 'resolved';
  const told = stage === 'told' ? report : undefined;
  const latest = current ?? (isResolved ? { ...report, state: 'resolved' } : report);
  return { report: latest, told, isOpened: !told, isEscalated: due === 'escalated', isResolved };
}

/** What one webhook has told of each incident, and has still to tell. It is all in the store, and read by id. */
export class Outbox {
  /** While the fleet's tables are being filled, an incident that they lack is not gone. */
  areTablesComplete = false;
  readonly #sender: Sender;

  constructor(sender: Sender) {
    this.#sender = sender;
  }

  tracked(ids: string[]): Promise<Map<string, Tracked>> {
    return this.#sender.services.records.tracked(this.#sender.webhook.id, ids);
  }

  pages(which: 'all' | 'due'): AsyncGenerator<Tracked[], void> {
    return this.#sender.services.records.pagesOfTracked(this.#sender.webhook.id, which);
  }

  current(ids: string[]): Promise<Map<string, Incident>> {
    const { services, webhook } = this.#sender;
    return services.fleet.in(webhook.log).incidentsById(ids).catch(ifDropped(new Map<string, Incident>()));
  }

  /**
   * Applies `edit` to the record of each id, compares it with the incident as it stands, and saves it in one commit
   * with `advance`. Returns what is due.
   */
  async review(
    ids: string[],
    edit: (id: string, tracked: Tracked | undefined) => Tracked | undefined = (_id, tracked) => tracked,
    advance: Partial<Progress> = {},
  ): Promise<Update[]> {
    const before = await this.tracked(ids);
    const after = new Map(ids.map((id) => [id, edit(id, before.get(id))]));
    const current = await this.current(ids.filter((id) => after.get(id)));
    for (const [id, tracked] of after)
      if (tracked && (current.has(id) || this.areTablesComplete))
        after.set(id, reviewed(tracked, current.get(id), this.#sender.webhook.filter));
    await this.#save(before, after, advance);
    return [...after].flatMap(([id, tracked]) => (tracked?.due ? [updateOf(tracked, current.get(id))] : []));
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
    Object.assign(progress, advance);
    // The minimum also covers a clock that was set back.
    const groupEndsAt = Math.min(progress.groupEndsAt ?? Infinity, Date.now() + (webhook.groupWaitMs ?? 0));
    progress.groupEndsAt = counts.waiting > 0 ? groupEndsAt : undefined;
    return this.#sender.save(changed);
  }
}
