import type { Entry } from '../entry/entry.js';
import { formatTime } from '../entry/rfc3339.js';
import { isBefore, momentOf } from './moment.js';
import type { Contents } from './revision.js';
import { idleAt, isGistResolved, isResolved, type Run } from './run.js';
import { seriesOf } from './series.js';
import { isCovered } from './silences.js';
import type { Subject } from './subject.js';
import type { Incident, IncidentState } from './types.js';

/**
 * How a log's incidents stand. Time changes that too, so one is made for each revision, and lasts until the next
 * incident falls idle or a silence starts or ends.
 *
 * A reader that starts at the end of the log hears nothing of the incidents that were built from older entries.
 */
export class Standing {
  readonly contents: Contents;
  readonly revision: number;
  /** The entries up to this number have been folded. */
  readonly position: number;
  readonly unresolved: Run[];
  readonly validUntil: number;
  readonly #runsVersion: number;
  readonly #firstIdleAt: number;
  readonly #now: number;
  readonly #idleMs: number;
  /** Whether the latest entry of each unresolved run is covered, and by which silences that was judged. */
  readonly #covered = new Map<number, boolean>();
  #judgedBy = '';

  private constructor(contents: Contents, idleMs: number, previous: Standing | undefined) {
    const now = Date.now();
    this.contents = contents;
    this.revision = contents.head.revision;
    this.position = contents.head.position;
    this.#now = now;
    this.#idleMs = idleMs;
    this.#runsVersion = contents.runs.version;
    // Most revisions are heartbeats.
    if (previous && previous.#runsVersion === contents.runs.version && now < previous.#firstIdleAt) {
      this.unresolved = previous.unresolved;
      this.#firstIdleAt = previous.#firstIdleAt;
    } else {
      this.unresolved = contents.runs.where((gist) => !isGistResolved(gist, now, idleMs));
      this.#firstIdleAt = this.unresolved.reduce(
        (first, run) => Math.min(first, idleAt(run, idleMs)),
        Infinity,
      );
    }
    const turns = [...contents.silences.values()].flatMap(({ startsAt, endsAt }) => [startsAt, endsAt]);
    this.validUntil = Math.min(this.#firstIdleAt, ...turns.filter((time) => time > now));
  }

  /** `previous` saves the work that it has done. */
  static async of(live: Contents, subject: Subject, previous: Standing | undefined): Promise<Standing> {
    const standing = new Standing(live, subject.idleMs, previous);
    const now = standing.#now;
    const active = [...live.silences.values()].filter(
      ({ startsAt, endsAt }) => startsAt <= now && now < endsAt,
    );
    if (active.length === 0) return standing;
    standing.#judgedBy = active
      .map(({ id }) => id)
      .sort()
      .join();
    const known = previous && previous.#judgedBy === standing.#judgedBy ? previous.#covered : undefined;
    const unknown: number[] = [];
    for (const { last } of standing.unresolved) {
      const verdict = known?.get(last[1]);
      if (verdict === undefined) unknown.push(last[1]);
      else standing.#covered.set(last[1], verdict);
    }
    await subject.load(
      unknown.sort((a, b) => a - b),
      (entry) => standing.#covered.set(entry.sequence, isCovered(active, entry, now)),
    );
    return standing;
  }

  /** Undefined once its entries are gone, or it has become part of another. */
  incident(id: string): Incident | undefined {
    const run = this.run(id);
    return run && this.describe(run);
  }

  /** The incident that a folded entry belongs to. */
  incidentOf(entry: Entry): Incident | undefined {
    const run = this.runOf(entry);
    return run && this.describe(run);
  }

  /** The number of the incident's first entry to arrive. */
  openedBy(id: string): number | undefined {
    return this.run(id)?.openedBy;
  }

  run(id: string): Run | undefined {
    return /^[1-9]\d*$/.test(id) ? this.contents.runs.get(Number(id)) : undefined;
  }

  runOf(entry: Entry): Run | undefined {
    const series = seriesOf(entry);
    const moment = momentOf(entry);
    const run = series && this.contents.runs.latestAt(series, moment);
    return run && !isBefore(run.last, moment) ? run : undefined;
  }

  stateOf(run: Run): IncidentState {
    if (isResolved(this.#whole(run), this.#now, this.#idleMs)) return 'resolved';
    return run.acknowledged ? 'acknowledged' : 'open';
  }

  isSilenced(run: Run): boolean {
    const { last } = this.#whole(run);
    // A run that moved on since this was made has not been judged. Holding it back for a moment is the safe guess.
    return this.#judgedBy !== '' && this.stateOf(run) !== 'resolved' && (this.#covered.get(last[1]) ?? true);
  }

  describe(run: Run): Incident {
    const { label, identifier, severity, summary, count, first, last, note, acknowledged, end } = run;
    const state = this.stateOf(run);
    const resolution = end === undefined ? 'idle' : end.by === undefined ? 'recovery' : 'person';
    return {
      id: String(run.id),
      state,
      node: run.node || undefined,
      label,
      identifier,
      resource: run.resource || undefined,
      severity,
      summary,
      count,
      first: formatTime(first[0]),
      last: formatTime(last[0]),
      lastSequence: last[1],
      silenced: this.isSilenced(run),
      note,
      acknowledgedBy: acknowledged?.by,
      acknowledgedAt: acknowledged?.at,
      ...(state === 'resolved' && {
        resolvedAt: formatTime(end?.at ?? idleAt(run, this.#idleMs)),
        resolution,
        resolvedBy: end?.by,
      }),
    };
  }

  /** A caller with a scope may be shown part of a run. Its state is still that of the whole. */
  #whole(run: Run): Run {
    return this.contents.runs.get(run.id) ?? run;
  }
}
