import type { Entry } from '../../entry/entry.js';
import type { Standing } from '../../fleet/standing.js';
import type { Update } from '../messages/notification.js';
import type { Report, Tracked } from '../records.js';

export type Incidents = Pick<Standing, 'incident' | 'incidentOf'>;

type Stage = Tracked['stage'];

/** What one webhook has told, or has still to tell, of each incident. It only decides, and neither sends nor saves. */
export class Outbox {
  readonly #tracked: Map<string, Tracked>;
  readonly #changed = new Set<string>();

  constructor(tracked: Tracked[]) {
    this.#tracked = new Map(tracked.map((one) => [one.report.id, one]));
  }

  get hasChanges(): boolean {
    return this.#changed.size > 0;
  }

  /** Takes up the incident of an entry that the webhook wants. */
  notice(entry: Entry, wasSilenced: boolean, standing: Standing): void {
    const report = standing.incidentOf(entry);
    if (!report) return;
    const stage = this.#tracked.get(report.id)?.stage;
    if (stage === 'held' && !wasSilenced) this.#set('waiting', report);
    if (stage) return;
    // A late entry of an incident that is over is no news.
    if (report.state !== 'resolved' || standing.openedBy(report.id) === entry.sequence)
      this.#set(wasSilenced ? 'held' : 'waiting', report);
  }

  /** Holds and releases by the silences, and gives what there is to tell. */
  review(standing: Incidents): Update[] {
    const updates: Update[] = [];
    for (const [id, { stage, report: known }] of this.#tracked) {
      const report = standing.incident(id) ?? { ...known, state: 'resolved' };
      const isResolved = report.state === 'resolved';
      if (stage === 'told') {
        if (isResolved) updates.push({ report, told: known, isOpened: false, isResolved });
      } else if (isResolved && stage === 'held') {
        this.#drop(id);
      } else {
        const now = report.silenced && !isResolved ? 'held' : 'waiting';
        if (now !== stage) this.#set(now, report);
        if (now === 'waiting') updates.push({ report, isOpened: true, isResolved });
      }
    }
    return updates;
  }

  /** For each incident that has ended, the entry by which it was known. */
  entriesBehind(updates: Update[]): number[] {
    return updates.flatMap(({ report, isResolved }) =>
      isResolved ? (this.#tracked.get(report.id)?.report.lastSequence ?? []) : [],
    );
  }

  /** A late entry can merge or split incidents. The trouble then goes on under another id, and must not pass for over. */
  follow(entry: Entry, standing: Incidents): void {
    const report = standing.incidentOf(entry);
    if (report && report.state !== 'resolved' && !this.#tracked.has(report.id)) this.#set('waiting', report);
  }

  /** Those that were told and are still open. */
  open(standing: Incidents): Update[] {
    return [...this.#tracked].flatMap(([id, { stage, report: told }]) => {
      const report = stage === 'told' ? standing.incident(id) : undefined;
      return report && report.state !== 'resolved'
        ? [{ report, told, isOpened: true, isResolved: false }]
        : [];
    });
  }

  /** The receiver has taken these. */
  markSent(updates: Update[]): void {
    for (const { report, isResolved } of updates) {
      if (isResolved) this.#drop(report.id);
      else this.#set('told', report);
    }
  }

  counts(): Record<Stage, number> {
    const counts = { waiting: 0, held: 0, told: 0 };
    for (const { stage } of this.#tracked.values()) counts[stage]++;
    return counts;
  }

  /** What has changed since this was last called. */
  takeChanges(): [string, Tracked | undefined][] {
    const ids = [...this.#changed];
    this.#changed.clear();
    return ids.map((id) => [id, this.#tracked.get(id)]);
  }

  #set(stage: Stage, report: Report): void {
    this.#tracked.set(report.id, { stage, report });
    this.#changed.add(report.id);
  }

  #drop(id: string): void {
    this.#tracked.delete(id);
    this.#changed.add(id);
  }
}
