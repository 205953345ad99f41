/** The fleet's tables, as format 3 creates them on both stores. docs/storage.md says what each holds. */

/** How a database spells what the two do not share. */
export interface Dialect {
  /** Compared byte by byte. */
  text: string;
  /** A primary key that rises, and is never given twice. */
  serial: string;
  /** Follows a table that is best stored in the order of its primary key. */
  clustered: string;
}

/** The tables that `errlogd migrate` copies row for row. Each has a column `log`. */
export const FLEET_TABLES = [
  'fleets',
  'removals',
  'hosts',
  'series',
  'occurrences',
  'endings',
  'restarts',
  'incidents',
  'former_incidents',
  'situations',
  'silences',
  'rules',
  'changes',
];

/** Times are milliseconds since the epoch, flags are 0 or 1, and lists and maps are JSON text. */
export function fleetSchema({ text, serial, clustered }: Dialect): string {
  return `
  CREATE TABLE fleets (
    log ${text} PRIMARY KEY, revision ${text} NOT NULL, settings_revision ${text} NOT NULL DEFAULT '', judged_by ${text},
    position bigint NOT NULL DEFAULT 0, due_at bigint, silences_due_at bigint,
    last_series bigint NOT NULL DEFAULT 0, last_incident bigint NOT NULL DEFAULT 0, last_situation bigint NOT NULL DEFAULT 0,
    first_change bigint NOT NULL DEFAULT 1, last_change bigint NOT NULL DEFAULT 0,
    numbering ${text} NOT NULL DEFAULT '{}', loss_mark ${text} NOT NULL DEFAULT '',
    incident_counts ${text} NOT NULL DEFAULT '{}', situation_counts ${text} NOT NULL DEFAULT '{}',
    rebuild ${text}, rule_review ${text}, silence_review ${text},
    watched_at bigint NOT NULL DEFAULT 0, overflowed_at bigint NOT NULL DEFAULT 0
  );

  CREATE TABLE removals (id ${serial}, log ${text} NOT NULL, count bigint NOT NULL, entries ${text});
  CREATE INDEX removals_by_log ON removals (log, id, count);

  CREATE TABLE hosts (
    log ${text}, node ${text},
    entries bigint NOT NULL DEFAULT 0, open_incidents bigint NOT NULL DEFAULT 0, entry_at bigint NOT NULL DEFAULT 0,
    machine_id ${text}, machine_id_at bigint NOT NULL DEFAULT 0,
    heartbeat_at bigint NOT NULL DEFAULT 0, every ${text}, every_ms bigint,
    quiet_since bigint NOT NULL DEFAULT 0, silent_after bigint, tags ${text},
    PRIMARY KEY (log, node)
  ) ${clustered};

  CREATE TABLE series (
    log ${text}, id bigint, key ${text} NOT NULL, node ${text} NOT NULL, resource ${text} NOT NULL,
    ending ${text}, is_routine integer NOT NULL,
    PRIMARY KEY (log, id)
  ) ${clustered};
  CREATE UNIQUE INDEX series_by_key ON series (log, key);
  CREATE INDEX series_by_ending ON series (log, node, ending, resource) WHERE ending IS NOT NULL;

  CREATE TABLE occurrences (
    log ${text}, series bigint, time bigint, sequence bigint, incident bigint NOT NULL, count bigint NOT NULL,
    urgency integer NOT NULL, first bigint, idle_ms bigint, path ${text}, down ${text},
    PRIMARY KEY (log, series, time, sequence)
  ) ${clustered};
  CREATE UNIQUE INDEX occurrences_by_sequence ON occurrences (log, sequence);

  CREATE TABLE endings (
    log ${text}, node ${text}, resource ${text}, name ${text}, time bigint, sequence bigint,
    path ${text}, resolved_by ${text}, resolved_at bigint,
    PRIMARY KEY (log, node, resource, name, time, sequence)
  ) ${clustered};
  CREATE INDEX endings_by_sequence ON endings (log, sequence);

  CREATE TABLE restarts (
    log ${text}, sequence bigint, node ${text} NOT NULL, machine_id ${text} NOT NULL, time bigint NOT NULL,
    PRIMARY KEY (log, sequence)
  ) ${clustered};
  CREATE INDEX restarts_by_frame ON restarts (log, machine_id, time);

  CREATE TABLE incidents (
    log ${text}, id bigint, series bigint NOT NULL, version bigint NOT NULL,
    state ${text} NOT NULL, is_resolved integer NOT NULL, is_silenced integer NOT NULL, urgency integer NOT NULL,
    node ${text} NOT NULL, resource ${text} NOT NULL, named_by ${text} NOT NULL, name ${text} NOT NULL, by_values ${text},
    label ${text}, identifier ${text}, class ${text}, type ${text}, machine_id ${text}, summary ${text} NOT NULL,
    family ${text}, rules ${text},
    count bigint NOT NULL, tally ${text} NOT NULL, down ${text},
    first bigint NOT NULL, start bigint NOT NULL, last bigint NOT NULL, last_sequence bigint NOT NULL,
    lowest_sequence bigint NOT NULL, highest_sequence bigint NOT NULL,
    idle_at bigint, resolved_at bigint, resolution ${text}, resolved_by ${text},
    acknowledgement ${text}, note ${text}, last_batch bigint,
    situation bigint NOT NULL, group_key ${text} NOT NULL, group_from bigint NOT NULL, group_to bigint NOT NULL,
    PRIMARY KEY (log, id)
  );
  CREATE INDEX incidents_by_rank ON incidents (log, is_resolved, urgency, last, id);
  CREATE INDEX incidents_by_host ON incidents (log, node, family, last);
  CREATE INDEX incidents_by_situation ON incidents (log, situation, is_resolved, urgency DESC, first, last_sequence);
  CREATE INDEX incidents_by_idle ON incidents (log, idle_at) WHERE idle_at IS NOT NULL;
  CREATE INDEX incidents_by_end ON incidents (log, resolved_at, id) WHERE resolved_at IS NOT NULL;

  CREATE TABLE former_incidents (
    log ${text}, last_sequence bigint, id bigint NOT NULL, handling ${text} NOT NULL,
    PRIMARY KEY (log, last_sequence)
  ) ${clustered};

  CREATE TABLE situations (
    log ${text}, id bigint, merged_into bigint, version bigint NOT NULL,
    state ${text} NOT NULL, is_silenced integer NOT NULL, attention integer, urgency integer NOT NULL,
    group_key ${text}, group_from bigint NOT NULL, group_to bigint NOT NULL,
    first bigint NOT NULL, last bigint NOT NULL, resolved_at bigint, resolved_by ${text}, note ${text},
    description ${text} NOT NULL, tally ${text} NOT NULL,
    PRIMARY KEY (log, id)
  );
  CREATE INDEX situations_by_rank ON situations (log, attention, urgency, last, id);
  CREATE INDEX situations_by_group ON situations (log, group_key, group_to);
  CREATE INDEX situations_by_merge ON situations (log, merged_into) WHERE merged_into IS NOT NULL;

  CREATE TABLE silences (
    log ${text}, id ${text}, filter ${text}, scope ${text}, starts_at bigint NOT NULL, ends_at bigint NOT NULL,
    comment ${text}, created_by ${text} NOT NULL,
    PRIMARY KEY (log, id)
  );

  CREATE TABLE rules (
    log ${text}, id ${text}, place bigint NOT NULL, filter ${text}, settings ${text} NOT NULL, ends_with ${text},
    comment ${text}, created_by ${text} NOT NULL, created_at bigint NOT NULL,
    PRIMARY KEY (log, id)
  );

  CREATE TABLE changes (
    log ${text}, number bigint, at bigint NOT NULL, subject ${text}, subject_id bigint NOT NULL,
    action ${text} NOT NULL, author ${text}, note ${text}, merged_into bigint, is_quiet integer NOT NULL,
    batch bigint, undo ${text}, snapshot ${text},
    PRIMARY KEY (log, number)
  );
  CREATE INDEX changes_by_subject ON changes (log, subject, subject_id, number);
  CREATE INDEX changes_by_batch ON changes (log, batch, number) WHERE batch IS NOT NULL;`;
}
