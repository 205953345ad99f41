import { PATH_ENDING } from '../rules/built-in.js';
import { shortened } from '../rules/judge.js';
import {
  compareMoments,
  ENDINGS,
  OCCURRENCES,
  OF_INCIDENT,
  RESTART,
  SERIES,
  spanOf,
} from '../tables/incidents.js';
import type { Ending, Identity, IncidentRow, Moment, Occurrence, SeriesRow } from '../tables/incidents.js';
import { regroup, type Outcome, type Stretch } from './regroup.js';
import { addOccurrence, removeOccurrence, trackNewIncident } from './tally.js';
import { isEmpty, type FleetUpdate, type TrackedIncident } from './update.js';
import { loadWindows, type SeriesChange, type SeriesWork, type Window } from './windows.js';

const SMALLEST_WINDOW = 8;

/**
 * Collects changes to occurrences and endings, and then brings the incidents around each into line. It works in
 * rounds, each of which takes one window of every series that has changes left.
 */
export class SeriesEditor {
  readonly #update: FleetUpdate;
  readonly #changes = new Map<number, SeriesChange[]>();
  readonly #identities = new Map<number, Identity>();

  constructor(update: FleetUpdate) {
    this.#update = update;
  }

  /** `incident` is 0, or the id of an incident without entries, which then goes on with this one. */
  add(added: Occurrence, identity: Identity): void {
    this.#identities.set(added.series, identity);
    this.#note(added.series, { time: added.time, sequence: added.sequence, added });
  }

  async remove(occurrences: Occurrence[]): Promise<void> {
    const update = this.#update;
    await update.trackIds(occurrences.map(({ incident }) => incident));
    await OCCURRENCES.remove(update, occurrences);
    for (const occurrence of occurrences) {
      removeOccurrence(update.incident(occurrence.incident).row, occurrence);
      update.shrunkSeries.add(occurrence.series);
      this.#note(occurrence.series, occurrence);
    }
  }

  async addEndings(endings: Ending[]): Promise<void> {
    await ENDINGS.save(this.#update, endings);
    await this.#noteEndings(endings);
  }

  async removeEndings(endings: Ending[]): Promise<void> {
    await ENDINGS.remove(this.#update, endings);
    await this.#noteEndings(endings);
  }

  async apply(): Promise<void> {
    const update = this.#update;
    const { newSeries } = update;
    const stored = await SERIES.selectBy(
      update,
      'id',
      [...this.#changes.keys()].filter((id) => !newSeries.has(id)),
    );
    let works = [...stored, ...newSeries.values()].map((series): SeriesWork => ({
      series,
      changes: (this.#changes.get(series.id) ?? []).sort(compareMoments),
      size: newSeries.has(series.id) ? 0 : SMALLEST_WINDOW,
    }));
    this.#changes.clear();
    while (works.length > 0) {
      const windows = await loadWindows(update, works);
      await update.trackIds(
        windows.flatMap(({ occurrences, added }) =>
          occurrences.flatMap(({ sequence, incident }) => (added.has(sequence) ? [] : incident)),
        ),
      );
      const changed: Occurrence[] = [];
      works = [];
      for (const window of windows) {
        const left = await this.#regroup(window, changed);
        if (left.length > 0)
          works.push({
            ...window.work,
            changes: left,
            size: Math.max(SMALLEST_WINDOW, 4 * window.changes.length),
          });
      }
      await OCCURRENCES.save(update, changed);
    }
  }

  #note(series: number, change: SeriesChange): void {
    if (!this.#changes.get(series)?.push(change)) this.#changes.set(series, [change]);
  }

  /** Notes a change in each series that the endings answer. */
  async #noteEndings(endings: Ending[]): Promise<void> {
    const { sql, log } = this.#update;
    const lookUp = async (where: string, some: Ending[]): Promise<void> => {
      const found = await sql.rowsForEach<[series: number, time: number, sequence: number]>(
        `SELECT id, :time, :sequence FROM series WHERE log = :log AND ${where}`,
        some.map(({ node, resource, name, time, sequence }) => ({
          log,
          node,
          resource,
          name,
          time,
          sequence,
        })),
      );
      for (const [series, time, sequence] of found) this.#note(series, { time, sequence });
    };
    const logged = endings.filter(({ resolvedAt }) => resolvedAt === null);
    await lookUp(
      'key = :name',
      endings.filter(({ resolvedAt }) => resolvedAt !== null),
    );
    await lookUp(
      `node = :node AND ending = '${PATH_ENDING}'`,
      logged.filter(({ name }) => name === RESTART),
    );
    await lookUp(
      'node = :node AND ending = :name AND resource = :resource',
      logged.filter(({ name }) => name !== RESTART),
    );
  }

  /** Adds the occurrences that have to be saved to `changed`, and returns the changes that are left. */
  async #regroup(window: Window, changed: Occurrence[]): Promise<SeriesChange[]> {
    const { work, head, tail, occurrences, endings, added } = window;
    const stored = new Map(occurrences.map((occurrence) => [occurrence.sequence, occurrence]));
    const stretches = regroup(occurrences, endings, head !== undefined);
    // Where an incident goes on beyond the window, that end of it stays as it is now.
    const [headRow, tailRow] = [head, tail].map(
      (edge) => edge && { ...this.#update.incident(edge.incident).row },
    );
    const taken = new Set<number>();
    // The latest may be the open one, which people have been told of, so it has the first choice of ids.
    const parts = stretches.toReversed().map((stretch, index) => ({
      stretch,
      tracked: this.#incidentFor(stretch, window, taken),
      from: index === stretches.length - 1 ? headRow : undefined,
      to: index === 0 ? tailRow : undefined,
    }));
    for (const { stretch, tracked, from, to } of parts) {
      const { id } = tracked.row;
      const earlier = head && from && from.id !== id ? await this.#beyond(from, '<', head) : [];
      const later = tail && to && to.id !== id ? await this.#beyond(to, '>', tail) : [];
      for (const occurrence of [...earlier, ...stretch.occurrences, ...later]) {
        const isAdded = added.has(occurrence.sequence);
        const isMoved = isAdded || occurrence.incident !== id;
        if (isMoved) this.#move(occurrence, isAdded, tracked);
        if (isMoved || String(occurrence.down) !== String(stored.get(occurrence.sequence)?.down))
          changed.push({ ...occurrence, incident: id });
      }
    }
    for (const { stretch, tracked, from, to } of parts) {
      const [{ row }, [first]] = [tracked, stretch.occurrences];
      row.start = from?.start ?? first.time;
      row.first = Math.min(row.first, row.start, first.first ?? Infinity);
      const { last, lastSequence, down, idleAt, resolvedAt, resolution, resolvedBy } =
        to ?? this.#endOf(stretch, work.series, tracked);
      Object.assign(row, { last, lastSequence, down, idleAt, resolvedAt, resolution, resolvedBy });
    }
    const left = work.changes.slice(window.changes.length);
    const newTail = stretches.at(-1)?.occurrences.at(-1);
    // Other paths are down after the tail now, which may change what follows it.
    if (!tail || String(newTail?.down) === String(tail.down)) return left;
    return [{ time: tail.time, sequence: tail.sequence + 1 }, ...left].sort(compareMoments);
  }

  #endOf(
    { occurrences, outcome }: Stretch,
    { isRoutine }: SeriesRow,
    { before }: TrackedIncident,
  ): Outcome & Pick<IncidentRow, 'last' | 'lastSequence'> {
    const { time: last, sequence: lastSequence } = occurrences.at(-1) ?? occurrences[0];
    if (!isRoutine) return { last, lastSequence, ...outcome };
    const resolvedAt = before?.resolution === 'rule' ? before.resolvedAt : this.#update.now;
    return { last, lastSequence, down: null, idleAt: null, resolvedAt, resolution: 'rule', resolvedBy: null };
  }

  /** Of the incident that its latest entries were in, and those that added entries carry on, the oldest goes on. */
  #incidentFor({ occurrences }: Stretch, { work, added }: Window, taken: Set<number>): TrackedIncident {
    const update = this.#update;
    const own = occurrences.findLast(
      ({ sequence, incident }) => !added.has(sequence) && !taken.has(incident),
    );
    const ids = occurrences.flatMap((one) =>
      one === own || (added.has(one.sequence) && one.incident) ? one.incident : [],
    );
    const identity = this.#identities.get(work.series.id) ?? update.incident(occurrences[0].incident).row;
    const tracked =
      ids.length > 0
        ? update.incident(Math.min(...ids))
        : trackNewIncident(update, ++update.state.lastIncident, identity);
    const { node, resource, namedBy, name, byValues } = identity;
    Object.assign(tracked.row, { series: work.series.id, node, resource, namedBy, name, byValues });
    taken.add(tracked.row.id);
    return tracked;
  }

  #beyond(incident: IncidentRow, side: '<' | '>', { time, sequence }: Moment): Promise<Occurrence[]> {
    const where = `${OF_INCIDENT} AND (time, sequence) ${side} (:time, :sequence)`;
    return OCCURRENCES.select(this.#update, where, { ...spanOf(incident), time, sequence });
  }

  #move(occurrence: Occurrence, isAdded: boolean, { row, before }: TrackedIncident): void {
    const from = this.#update.incidents.get(occurrence.incident);
    if (from && from.row !== row) from.successor = row.id;
    if (from && !isAdded) removeOccurrence(from.row, occurrence);
    const entry = isAdded ? this.#update.entries.get(occurrence.sequence) : undefined;
    if (entry?.acknowledged && isEmpty(row) && !before)
      row.acknowledgement ??= { by: entry.acknowledgedBy, at: entry.acknowledgedAt, isInferred: true };
    else if (entry && !entry.acknowledged && row.acknowledgement?.isInferred) row.acknowledgement = null;
    // Its latest entry may be a summary row, which has no label.
    row.label ??= shortened(entry?.label) || (from?.row.label ?? null);
    addOccurrence(row, occurrence);
  }
}
