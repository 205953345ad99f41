import type { Numbering } from '../../log/numbering.js';
import type { Transaction } from '../../log/tables.js';
import type { Expression } from '../../match/expression.js';
import type { Counts } from './counts.js';
import { Table, type Db } from './table.js';

/** One log's row in `fleets`. Every update of the fleet locks it first, and commits it with the rows that it changed. */
export interface FleetState {
  /** Random texts that change with each update, and with each change of rules or silences. Caches are checked against them. */
  revision: string;
  settingsRevision: string;
  /** Identifies the built-in rules and the default idle time that the unresolved incidents were judged by. Null before the first update. */
  judgedBy: string | null;
  /** The entries up to this number have been projected. */
  position: number;
  /** When the next incident falls idle, and when the next silence starts or ends. */
  dueAt: number | null;
  silencesDueAt: number | null;
  lastSeries: number;
  lastIncident: number;
  lastSituation: number;
  /** The changes that can still be streamed. */
  firstChange: number;
  lastChange: number;
  /** Of the changes, and the Transaction.lossMark under which they were last numbered. */
  numbering: Numbering;
  lossMark: string;
  /** By Status. */
  incidentCounts: Counts;
  situationCounts: Counts;
  /** Set while the entries up to `upTo` are being projected again, after an upgrade or a repair. */
  rebuild: { upTo: number; isUpgrade: boolean } | null;
  /** Set while the entries that a change of rules may concern are being judged again. `left` is how many remain. */
  ruleReview: { filter: Expression | null; after: number; left: number } | null;
  /** Set while the unresolved incidents are being tested against the silences again, in order of id. */
  silenceReview: { after: number; left: number } | null;
  /** When the hosts were last known to be watched, and when the limit on open incidents was last reported. */
  watchedAt: number;
  overflowedAt: number;
}

export const FLEETS = new Table<FleetState>('fleets', 0, {
  revision: 'plain',
  settingsRevision: 'plain',
  judgedBy: 'plain',
  position: 'plain',
  dueAt: 'plain',
  silencesDueAt: 'plain',
  lastSeries: 'plain',
  lastIncident: 'plain',
  lastSituation: 'plain',
  firstChange: 'plain',
  lastChange: 'plain',
  numbering: 'json',
  lossMark: 'plain',
  incidentCounts: 'json',
  situationCounts: 'json',
  rebuild: 'json',
  ruleReview: 'json',
  silenceReview: 'json',
  watchedAt: 'plain',
  overflowedAt: 'plain',
});

/** Waits for other updates of this fleet, on any instance, and keeps them out until the transaction ends. */
export async function lockState({ sql, log }: Db<Transaction>, revision: string): Promise<FleetState> {
  const rows = await sql.rows(
    `INSERT INTO fleets (log, revision) VALUES (:log, :revision)
     ON CONFLICT (log) DO UPDATE SET revision = excluded.revision RETURNING ${FLEETS.columnList}`,
    { log, revision },
  );
  return FLEETS.rowsOf(rows)[0] as FleetState;
}
