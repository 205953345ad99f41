import type { Draft, Entry } from '../../entry/entry.js';
import { packEntries } from '../../entry/packed.js';
import type { Logs } from '../../log/logs.js';
import type { Change } from '../../log/store.js';
import type { Transaction } from '../../log/tables.js';
import type { Judge } from '../rules/judge.js';
import type { ChangeRow } from '../tables/changes.js';
import type { HostRow } from '../tables/hosts.js';
import { INCIDENTS, type IncidentRow, type SeriesRow } from '../tables/incidents.js';
import type { SilenceRow } from '../tables/settings.js';
import type { FleetState } from '../tables/state.js';
import type { Db } from '../tables/table.js';
import type { LogReader } from './log-reader.js';

/** The resource of the entries that the service writes. */
export const OWN_RESOURCE = 'errlogd';

/** A log's rules and silences, ready for use. */
export interface Settings {
  judge: Judge;
  silences: SilenceRow[];
}

/** What a person did to one incident or situation. */
export type PersonalChange = Pick<ChangeRow, 'action' | 'note' | 'undo'>;

/** A row that an update may change. */
export interface Tracked<Row> {
  /** As it is stored. Undefined for a new one. */
  before: Row | undefined;
  row: Row;
  /** The one that took over its last entry, or its last incident. */
  successor?: number;
  personal?: PersonalChange;
}

export interface TrackedIncident extends Tracked<IncidentRow> {
  /** Its latest entry must be tested against the silences, even if that entry is not new. */
  needsSilenceTest?: boolean;
}

export interface UpdateContext extends Db<Transaction> {
  logs: Logs;
  reader: LogReader;
  state: FleetState;
  settings: Settings;
}

/** An incident goes with its last entry. */
export function isEmpty({ count }: IncidentRow): boolean {
  return count === 0;
}

/**
 * One transaction on a log's fleet, which holds the lock on its row in `fleets`. Incidents and hosts are changed here
 * in memory, and commit.ts then works out what follows from that and saves it all.
 */
export class FleetUpdate implements UpdateContext {
  readonly sql: Transaction;
  readonly log: string;
  readonly logs: Logs;
  readonly reader: LogReader;
  readonly state: FleetState;
  readonly settings: Settings;
  readonly now = Date.now();
  readonly incidents = new Map<number, TrackedIncident>();
  readonly hosts = new Map<string, Tracked<HostRow>>();
  /** The entries that it has read, by sequence. */
  readonly entries = new Map<number, Entry>();
  /** The series that it has made, by id. */
  readonly newSeries = new Map<number, SeriesRow>();
  /** The series that have lost occurrences, and may now have none. */
  readonly shrunkSeries = new Set<number>();
  /** Situations to describe again though none of their incidents has changed, with what a person did to them. */
  readonly situations = new Map<number, PersonalChange | undefined>();
  /** Changes that are about no incident or situation. */
  readonly hostChanges: PersonalChange[] = [];
  /** What the service itself has noticed, to be written to the log. */
  readonly notices: Draft[] = [];
  /** Acknowledgements of entries and records for the audit log, which are committed with it. */
  readonly logChanges: Change[] = [];
  /** `quiet` pages nobody, `backlog` tells nothing of old incidents, and `rebuild` adds no changes at all. */
  mode: 'live' | 'backlog' | 'quiet' | 'rebuild' = 'live';
  /** Set when a person makes the change. */
  author: { name: string; batch: number } | undefined;

  constructor({ sql, log, logs, reader, state, settings }: UpdateContext) {
    this.sql = sql;
    this.log = log;
    this.logs = logs;
    this.reader = reader;
    this.state = state;
    this.settings = settings;
  }

  /** Starts to track a stored row. If it is tracked already, that version counts. */
  track(before: IncidentRow): TrackedIncident {
    let tracked = this.incidents.get(before.id);
    if (tracked) return tracked;
    const { urgencies, paths } = before.tally;
    tracked = { before, row: { ...before, tally: { urgencies: { ...urgencies }, paths: { ...paths } } } };
    this.incidents.set(before.id, tracked);
    return tracked;
  }

  async trackIds(ids: number[]): Promise<void> {
    const unknown = ids.filter((id) => !this.incidents.has(id));
    for (const row of await INCIDENTS.selectBy(this, 'id', unknown)) this.track(row);
  }

  incident(id: number): TrackedIncident {
    const tracked = this.incidents.get(id);
    if (!tracked) throw new Error(`Incident ${id} of log ${this.log} has occurrences, but no row.`);
    return tracked;
  }

  /** In one call, so that the store can lock the logs in its usual order. */
  async changeLogs(): Promise<void> {
    const drafts = this.notices.map((draft): Draft => ({
      class: 'O',
      facility: 'daemon',
      resource: OWN_RESOURCE,
      ...draft,
    }));
    if (drafts.length > 0)
      this.logChanges.push({ do: 'append', log: this.log, entries: packEntries(drafts) });
    if (this.logChanges.length > 0) await this.sql.apply(this.logChanges);
  }
}
