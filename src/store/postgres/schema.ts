import { fleetSchema } from '../fleet-schema.js';
import { TIMELINES } from './timeline.js';
import { FORMAT_1 } from './upgrade/format-1.js';

/** Step N takes a schema from format version N to N + 1. A released step never changes. */
export const MIGRATIONS: readonly string[] = [
  FORMAT_1,
  `
  -- A table that is published for logical replication cannot be updated without a key.
  ALTER TABLE errlogd_format ADD PRIMARY KEY (version);
  -- From here on, an instance of format 1 can neither read nor write an entry.
  ALTER TABLE logs DROP templates, DROP hosts, DROP devices,
    ADD explained integer NOT NULL DEFAULT 0, ADD ledger text NOT NULL DEFAULT '{}';
  UPDATE logs SET bytes = 0;
  DROP FUNCTION read_entries;
  DROP TABLE blocks, spans, tallies;
  ALTER TABLE entries RENAME TO former_entries;
  DROP INDEX entries_by_template, entries_by_host, entries_by_device;
  CREATE TABLE former_logs (log integer PRIMARY KEY);
  INSERT INTO former_logs SELECT id FROM logs WHERE NOT dropped;

  -- The bytes are compressed already. Runs are rewritten as they fill, so they are vacuumed early.
  CREATE TABLE runs (
    last bigint, first bigint NOT NULL, log integer, count integer NOT NULL, size integer NOT NULL,
    bytes bytea NOT NULL, PRIMARY KEY (log, last)
  ) WITH (autovacuum_vacuum_scale_factor = 0.02, toast.autovacuum_vacuum_scale_factor = 0.02);
  ALTER TABLE runs ALTER bytes SET STORAGE EXTERNAL;
  CREATE TABLE blocks (block bigint, edit bigint NOT NULL, log integer, header bytea, PRIMARY KEY (log, block));
  CREATE TABLE parts (block bigint, log integer, part integer, bytes bytea NOT NULL, PRIMARY KEY (log, part, block));
  ALTER TABLE parts ALTER bytes SET STORAGE EXTERNAL;
  CREATE TABLE definitions (
    id bigint, log integer, dictionary integer, digest integer NOT NULL, members text NOT NULL,
    PRIMARY KEY (log, dictionary, id)
  );
  CREATE INDEX definitions_by_digest ON definitions (digest);

  -- An entry here goes when its successor, the version that is in the log, does.
  CREATE TABLE replaced (
    log integer, sequence bigint, successor bigint NOT NULL, line text NOT NULL, PRIMARY KEY (log, sequence)
  );
  CREATE INDEX replaced_by_successor ON replaced (log, successor);

  -- The runs that hold the leading numbers, and last a row that says how many numbers those are.
  -- A function, because its plan is kept even behind a pooler.
  CREATE FUNCTION read_runs(log_id integer, wanted bigint[], most_runs integer, most_size integer)
  RETURNS TABLE (run_first bigint, run_last bigint, run_count integer, run_size integer, run_bytes bytea)
  LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan AS $$
  DECLARE
    asked bigint; low bigint := 0; high bigint := -1; seen bigint[] := '{}'; consumed integer := 0;
  BEGIN
    FOREACH asked IN ARRAY wanted LOOP
      IF asked < low OR asked > high THEN
        EXIT WHEN cardinality(seen) >= most_runs OR most_size <= 0;
        SELECT first, last, count, size, bytes INTO run_first, run_last, run_count, run_size, run_bytes
        FROM runs WHERE log = log_id AND last >= asked ORDER BY last LIMIT 1;
        IF run_first <= asked THEN
          low := run_first; high := run_last;
          IF run_last <> ALL (seen) THEN
            seen := seen || run_last; most_size := most_size - run_size;
            RETURN NEXT;
          END IF;
        ELSE
          low := asked; high := coalesce(run_first - 1, 9007199254740991);
        END IF;
      END IF;
      consumed := consumed + 1;
    END LOOP;
    RETURN QUERY SELECT NULL::bigint, NULL::bigint, consumed, NULL::integer, NULL::bytea;
  END $$;`,
  [
    TIMELINES,
    `CREATE TABLE history (
      log integer, block bigint, number integer, json text NOT NULL, PRIMARY KEY (log, block, number)
    );`,
    // Space that is held back for a full disk. Its rows mean nothing.
    'CREATE UNLOGGED TABLE reserve (filler name);',
    // The dictionary of format 1, which is there until its entries have been moved.
    'ALTER TABLE IF EXISTS hosts RENAME TO former_hosts;',
    fleetSchema({ text: 'text COLLATE "C"', serial: 'bigserial PRIMARY KEY', clustered: '' }),
  ].join('\n'),
];
