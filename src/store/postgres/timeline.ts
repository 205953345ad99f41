import type { Address } from './connection/address.js';

/**
 * Part of format 3. A timeline is "CLUSTER DATABASE TABLE/WAL": a restored dump changes the first part, and a
 * promotion or a point-in-time recovery the second. Where the server hides them, every restart counts as a change.
 */
export const TIMELINES = `
  CREATE FUNCTION current_timeline() RETURNS text LANGUAGE plpgsql AS $$
  DECLARE
    place text := concat_ws(' ', (SELECT oid FROM pg_database WHERE datname = current_database()),
      to_regclass('logs')::oid);
  BEGIN
    RETURN (SELECT system_identifier FROM pg_control_system()) || ' ' || place
      || '/' || left(pg_walfile_name(pg_current_wal_lsn()), 8);
  EXCEPTION WHEN insufficient_privilege OR feature_not_supported OR object_not_in_prerequisite_state THEN
    RETURN place || '/' || extract(epoch FROM pg_postmaster_start_time());
  END $$;
  -- The timeline on which the log's numbers were last handed out.
  ALTER TABLE logs ADD timeline text NOT NULL DEFAULT current_timeline();`;

/** A log's row. */
export interface NumberedRow {
  last: number;
  /** Its column `timeline`, and current_timeline(). */
  notedTimeline: string;
  timeline: string;
}

/** Tells whether the database may have gone back in time since a log last handed out numbers. */
export class LossDetector {
  readonly #trustsPromotions: boolean;
  /** A copy of the server's files that is started in its place keeps its timeline. Only these show that. */
  readonly #highest = new Map<string, number>();

  constructor({ failover }: Address) {
    this.#trustsPromotions = failover === 'synchronous';
  }

  /** `last` must have been committed. */
  see(name: string, last: number): void {
    if (last > this.highestOf(name)) this.#highest.set(name, last);
  }

  highestOf(name: string): number {
    return this.#highest.get(name) ?? 0;
  }

  /** `highest` must have been seen before the row was read or locked. */
  mayHaveLostWrites({ last, notedTimeline, timeline }: NumberedRow, highest: number): boolean {
    const [noted, current] = [notedTimeline, timeline].map((text) =>
      this.#trustsPromotions ? text.split('/')[0] : text,
    );
    return noted !== current || last < highest;
  }
}
