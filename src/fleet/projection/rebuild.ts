import { randomUUID } from 'node:crypto';
import { isServiceLog, type Store } from '../../log/store.js';
import type { Transaction } from '../../log/tables.js';
import { emptyTally } from '../situations/tally.js';
import { FORMER_INCIDENTS, INCIDENTS, type FormerIncident, type IncidentRow } from '../tables/incidents.js';
import { FLEETS, lockState } from '../tables/state.js';
import type { Db } from '../tables/table.js';
import { STEP } from './log-reader.js';

/** What the projector makes from the log, and can make again. */
const DERIVED_TABLES = ['series', 'occurrences', 'endings', 'restarts', 'incidents'];

function formerOf(row: IncidentRow): FormerIncident {
  const {
    id,
    last,
    lastSequence,
    acknowledgement,
    note,
    resolution,
    resolvedBy,
    resolvedAt,
    version,
    situation,
  } = row;
  const resolved =
    resolution === 'person' ? { by: resolvedBy ?? '', at: resolvedAt ?? last, time: last } : null;
  return { id, lastSequence, handling: { acknowledgement, note, resolved, version, situation } };
}

async function highest({ sql, log }: Db, query: string): Promise<number> {
  return (await sql.rows<[number | null]>(query, { log }))[0]?.[0] ?? 0;
}

async function resetFleet(db: Db<Transaction>, last: number): Promise<void> {
  const { sql, log } = db;
  const state = await lockState(db, randomUUID());
  const isUpgrade = state.rebuild?.isUpgrade ?? false;
  for (let after = 0, count = STEP; count === STEP;) {
    const rows = await INCIDENTS.select(db, `id > :after ORDER BY id LIMIT ${STEP}`, { after });
    await FORMER_INCIDENTS.save(db, rows.map(formerOf));
    [after, count] = [rows.at(-1)?.id ?? 0, rows.length];
  }
  // The row in `fleets` may be among what was lost, and no id or number may be given twice.
  const inChanges = (subject: string): string =>
    `SELECT max(subject_id) FROM changes WHERE log = :log AND subject = '${subject}'`;
  for (const query of [inChanges('incident'), 'SELECT max(id) FROM former_incidents WHERE log = :log'])
    state.lastIncident = Math.max(state.lastIncident, await highest(db, query));
  for (const query of [inChanges('situation'), 'SELECT max(id) FROM situations WHERE log = :log'])
    state.lastSituation = Math.max(state.lastSituation, await highest(db, query));
  state.lastChange = Math.max(
    state.lastChange,
    await highest(db, 'SELECT max(number) FROM changes WHERE log = :log'),
  );
  for (const table of DERIVED_TABLES) await sql.rows(`DELETE FROM ${table} WHERE log = :log`, { log });
  // Situations stay without their incidents, so that each can keep its id and its note when those are back.
  await sql.rows(
    'UPDATE situations SET attention = NULL, group_key = NULL, tally = :tally WHERE log = :log',
    { log, tally: JSON.stringify(emptyTally()) },
  );
  await sql.rows('UPDATE hosts SET entries = 0, open_incidents = 0 WHERE log = :log', { log });
  await FLEETS.save(db, [
    {
      ...state,
      settingsRevision: state.revision,
      position: 0,
      incidentCounts: {},
      situationCounts: {},
      rebuild: { upTo: last, isUpgrade },
      ruleReview: null,
      silenceReview: null,
      silencesDueAt: 0,
    },
  ]);
}

/**
 * Throws away the fleet's derived rows, any of which may be missing. The service projects them again when it next
 * runs, and adds no changes for that. Incidents whose rows survived keep their ids and what people did to them.
 */
export async function requestRebuild(store: Store): Promise<void> {
  for (const { name: log, last } of await store.listLogs())
    if (!isServiceLog(log)) await store.tables.transaction((sql) => resetFleet({ sql, log }, last));
}
