import { saveIncidents } from '../projection/incidents.js';
import { isEmpty, type FleetUpdate, type Tracked, type TrackedIncident } from '../projection/update.js';
import { countStatus, groupBy } from '../tables/counts.js';
import { INCIDENTS, type IncidentRow } from '../tables/incidents.js';
import { TALLIED_SITUATIONS, type SituationRow, type TalliedSituation } from '../tables/situations.js';
import { causesOf } from './causes.js';
import { describeSituation, MOST_NAMED, worstFirst } from './describe.js';
import { clustersOf, type Cluster, type Span } from './grouping.js';
import { attentionOf, emptyTally, mergeTallies, statusOf, tallyIncident } from './tally.js';

export interface TrackedSituation extends Tracked<SituationRow> {
  row: TalliedSituation;
  /** An incident has left it or now covers less time, so it may have to be split. */
  hasShrunk?: boolean;
}

export function hasIncidents({ tally }: TalliedSituation): boolean {
  return Object.keys(tally.statuses).length > 0;
}

export function newSituation(id: number): TalliedSituation {
  // prettier-ignore
  return {
    id, mergedInto: null, version: 1, state: 'open', isSilenced: false, attention: null, urgency: 0,
    groupKey: null, groupFrom: 0, groupTo: 0, first: Infinity, last: -Infinity, resolvedAt: null, resolvedBy: null, note: null,
    description: { title: '', because: '', hosts: 0, incidents: 0, unresolved: 0, worstIncident: '' }, tally: emptyTally(),
  };
}

/** Counts an incident in a situation. */
export function addIncident(situation: TalliedSituation, incident: IncidentRow): void {
  tallyIncident(situation.tally, incident, 1);
  extend(situation, incident);
}

function extend(
  situation: SituationRow,
  { first, last, resolvedAt, resolvedBy }: IncidentRow | SituationRow,
): void {
  situation.first = Math.min(situation.first, first);
  situation.last = Math.max(situation.last, last);
  if (resolvedAt !== null && resolvedAt >= (situation.resolvedAt ?? -Infinity))
    Object.assign(situation, { resolvedAt, resolvedBy });
}

function coversLess(before: IncidentRow, row: IncidentRow): boolean {
  if (isEmpty(row) || row.groupKey !== before.groupKey) return true;
  return (
    row.groupFrom > before.groupFrom ||
    row.groupTo < before.groupTo ||
    row.first > before.first ||
    row.last < before.last
  );
}

function textOfGroup({ groupKey, groupFrom, groupTo }: IncidentRow): string {
  return `${groupFrom} ${groupTo} ${groupKey}`;
}

function isInside(incident: IncidentRow, situation: SituationRow): boolean {
  return situation.first < incident.first && incident.last < situation.last;
}

/** Keeps the situations up with the incidents that one update has changed. */
export class SituationProjection {
  readonly situations = new Map<number, TrackedSituation>();
  readonly #update: FleetUpdate;
  readonly #created = new Set<number>();

  constructor(update: FleetUpdate) {
    this.#update = update;
  }

  /** Takes the incidents out of their situations, and puts each in the one that it belongs to now. */
  async place(incidents: TrackedIncident[]): Promise<void> {
    await this.#trackIds([
      ...incidents.map(({ before, row }) => (before ?? row).situation),
      ...this.#update.situations.keys(),
    ]);
    const remaining = incidents.flatMap(({ row }) => (isEmpty(row) ? [] : row));
    const groups = new Set(remaining.map(textOfGroup));
    for (const { before, row } of incidents) {
      const tracked = before && this.situations.get(before.situation);
      if (!before || !tracked) continue;
      tallyIncident(tracked.row.tally, before, -1);
      // When an incident is split, one part has its old group, and the situation need not be read.
      const leavesNoGap = groups.has(textOfGroup(before)) && isInside(before, tracked.row);
      tracked.hasShrunk ||= coversLess(before, row) && !leavesNoGap;
    }
    const byKey = groupBy(remaining, ({ groupKey }) => groupKey);
    await this.#trackNear(byKey);
    const existing = groupBy(
      [...this.situations.values()].map(({ row }) => row).filter(hasIncidents),
      ({ groupKey }) => groupKey,
    );
    for (const [key, rows] of byKey)
      for (const cluster of clustersOf<IncidentRow | TalliedSituation>(
        [...rows, ...(existing.get(key) ?? [])],
        (span) => span,
      ))
        await this.#join(key, cluster);
  }

  /** Splits, describes and saves the situations. The incidents must have been saved. */
  async save(): Promise<void> {
    const update = this.#update;
    await this.#splitShrunk();
    await this.#describe();
    const all = [...this.situations.values()];
    const gone = all.filter(({ row }) => !hasIncidents(row) && row.mergedInto === null).map(({ row }) => row);
    await TALLIED_SITUATIONS.save(
      update,
      all.map(({ row }) => row).filter((row) => hasIncidents(row) || row.mergedInto !== null),
    );
    // The ids that led to a situation go with it.
    const leading = await TALLIED_SITUATIONS.selectBy(
      update,
      'mergedInto',
      gone.map(({ id }) => id),
    );
    await TALLIED_SITUATIONS.remove(update, [...gone, ...leading]);
    for (const { before, row } of all) {
      if (before) countStatus(update.state.situationCounts, before, -1);
      if (hasIncidents(row)) countStatus(update.state.situationCounts, row, 1);
    }
  }

  #track(rows: TalliedSituation[]): void {
    for (const row of rows) {
      const { tally, ...stored } = row;
      // One that waits for its incidents during a rebuild is not counted or listed.
      const before = row.attention === null ? undefined : stored;
      if (!this.situations.has(row.id) && row.mergedInto === null)
        this.situations.set(row.id, { before, row, personal: this.#update.situations.get(row.id) });
    }
  }

  async #trackIds(ids: number[]): Promise<void> {
    this.#track(
      await TALLIED_SITUATIONS.selectBy(
        this.#update,
        'id',
        ids.filter((id) => id !== 0 && !this.situations.has(id)),
      ),
    );
  }

  /** Tracks the stored situations that these incidents' groups touch. */
  async #trackNear(byKey: Map<string, IncidentRow[]>): Promise<void> {
    const { sql, log } = this.#update;
    const sets = [...byKey].flatMap(([key, rows]) =>
      clustersOf(rows, (span) => span).map(({ groupFrom: low, groupTo: high }) => ({ log, key, low, high })),
    );
    // Situations of one key never overlap, so only the first that ends later can still reach back.
    const ofKey = 'FROM situations WHERE log = :log AND group_key = :key';
    const ids = await sql.rowsForEach<[number]>(
      `SELECT id ${ofKey} AND group_to >= :low AND group_from <= :high
         AND group_to <= coalesce((SELECT min(group_to) ${ofKey} AND group_to >= :high), :high)`,
      sets,
    );
    await this.#trackIds(ids.flat());
  }

  #create(): TalliedSituation {
    const row = newSituation(++this.#update.state.lastSituation);
    this.situations.set(row.id, { before: undefined, row });
    this.#created.add(row.id);
    return row;
  }

  /** Makes one situation of a cluster of incidents and situations. The oldest id stays. */
  async #join(
    groupKey: string,
    { items, groupFrom, groupTo }: Cluster<IncidentRow | TalliedSituation>,
  ): Promise<void> {
    const incidents = items.filter((item) => 'series' in item);
    if (incidents.length === 0) return;
    // A situation that all its incidents have left goes on with the first of them to be placed.
    const vacated = incidents.flatMap(({ situation }) => {
      const row = this.situations.get(situation)?.row;
      return row && !hasIncidents(row) && row.mergedInto === null
        ? Object.assign(row, { first: Infinity, last: -Infinity })
        : [];
    });
    const candidates = new Set([...items.filter((item) => 'description' in item), ...vacated]);
    const [kept = this.#create(), ...others] = [...candidates].sort((a, b) => a.id - b.id);
    for (const other of others) await this.#merge(other, kept);
    Object.assign(kept, { groupKey, groupFrom, groupTo });
    for (const incident of incidents) {
      incident.situation = kept.id;
      addIncident(kept, incident);
    }
  }

  async #merge(other: TalliedSituation, kept: TalliedSituation): Promise<void> {
    const { sql, log, incidents } = this.#update;
    const ids = { log, other: other.id, kept: kept.id };
    await sql.rows('UPDATE incidents SET situation = :kept WHERE log = :log AND situation = :other', ids);
    await sql.rows(
      'UPDATE situations SET merged_into = :kept WHERE log = :log AND merged_into = :other',
      ids,
    );
    for (const { row } of incidents.values()) if (row.situation === other.id) row.situation = kept.id;
    const [from, to] = [other, kept].map(({ id }) => this.situations.get(id)) as [
      TrackedSituation,
      TrackedSituation,
    ];
    to.hasShrunk ||= from.hasShrunk;
    from.successor = kept.id;
    mergeTallies(kept.tally, other.tally);
    extend(kept, other);
    kept.note ??= other.note;
    const { description } = newSituation(other.id);
    Object.assign(other, { mergedInto: kept.id, attention: null, groupKey: null, first: 0, last: 0 });
    Object.assign(other, { note: null, description, tally: emptyTally() });
  }

  /** This reads one row for each span in the situation. Adding an incident never comes here. */
  async #splitShrunk(): Promise<void> {
    const { sql, log } = this.#update;
    const shrunk = [...this.situations.values()].filter(
      ({ row, hasShrunk }) => hasShrunk && hasIncidents(row),
    );
    const found = await sql.rowsForEach<
      [id: number, groupFrom: number, groupTo: number, first: number, last: number]
    >(
      `SELECT :id, group_from, max(group_to), min(first), max(last) FROM incidents
       WHERE log = :log AND situation = :id GROUP BY group_from`,
      shrunk.map(({ row: { id } }) => ({ log, id })),
    );
    const spans = groupBy(found, ([id]) => id);
    for (const { row } of shrunk) {
      const clusters = clustersOf(spans.get(row.id) ?? [], ([, groupFrom, groupTo]): Span => ({
        groupFrom,
        groupTo,
      }));
      const [only, another] = clusters;
      if (!only || another) await this.#split(row);
      else {
        const [first, last] = only.items.reduce(
          ([low, high], [, , , from, to]) => [Math.min(low, from), Math.max(high, to)],
          [Infinity, -Infinity],
        );
        Object.assign(row, { groupFrom: only.groupFrom, groupTo: only.groupTo, first, last });
      }
    }
  }

  /** The part with the worst incident keeps the id. */
  async #split(situation: TalliedSituation): Promise<void> {
    const update = this.#update;
    const incidents = (await INCIDENTS.selectBy(update, 'situation', [situation.id])).sort(worstFirst);
    const { groupKey } = situation;
    Object.assign(situation, { tally: emptyTally(), first: Infinity, last: -Infinity, resolvedAt: null });
    for (const { items, groupFrom, groupTo } of clustersOf(incidents, (span) => span)) {
      const part = items.includes(incidents[0] as IncidentRow) ? situation : this.#create();
      Object.assign(part, { groupKey, groupFrom, groupTo });
      for (const incident of items) addIncident(part, incident);
      if (part === situation) continue;
      const moved = items.map((incident) => update.track(incident));
      for (const { row } of moved) row.situation = part.id;
      await saveIncidents(update, moved);
    }
  }

  async #describe(): Promise<void> {
    const update = this.#update;
    const live = [...this.situations.values()].filter(({ row }) => hasIncidents(row));
    const stored = await INCIDENTS.selectForEach(
      update,
      `situation = :id ORDER BY is_resolved, urgency DESC, first, last_sequence LIMIT ${MOST_NAMED}`,
      live.flatMap(({ row: { id } }) => (this.#created.has(id) ? [] : { id })),
    );
    // The update has all the incidents of a situation that it has made.
    const ofNew = [...update.incidents.values()].flatMap(({ row }) =>
      !isEmpty(row) && this.#created.has(row.situation) ? row : [],
    );
    const worstOf = groupBy([...stored, ...ofNew].sort(worstFirst), ({ situation }) => situation);
    const causes = await causesOf(
      update,
      live.map(({ row }) => row),
    );
    for (const { before, row, personal } of live) {
      settleSituation(row, worstOf.get(row.id)?.slice(0, MOST_NAMED) as [IncidentRow], causes.get(row.id));
      if (before && (personal || before.state !== row.state || before.urgency !== row.urgency)) row.version++;
    }
  }
}

/** Works out a situation's state and words from its tally. */
export function settleSituation(
  row: TalliedSituation,
  worst: [IncidentRow, ...IncidentRow[]],
  cause: string | undefined,
): void {
  const status = statusOf(row.tally);
  Object.assign(row, status, {
    attention: attentionOf(status),
    description: describeSituation({ ...row, worst, cause }),
  });
}
