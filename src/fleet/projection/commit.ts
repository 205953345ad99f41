import { saveHosts } from '../hosts/projection.js';
import { assignGroups } from '../situations/assign-groups.js';
import { SituationProjection } from '../situations/projection.js';
import { FLEETS } from '../tables/state.js';
import { recordChanges } from './changes.js';
import {
  countIncidents,
  hasChanged,
  removeEmptySeries,
  saveIncidents,
  settleIncidents,
} from './incidents.js';
import type { FleetUpdate } from './update.js';

/** Works out all that follows from an update, and saves it. Every change to a fleet ends here. */
export async function saveUpdate(update: FleetUpdate): Promise<void> {
  const { sql, log, state } = update;
  await settleIncidents(update);
  await assignGroups(update);
  const incidents = [...update.incidents.values()].filter(hasChanged);
  const situations = new SituationProjection(update);
  await situations.place(incidents);
  await saveIncidents(update, incidents);
  await situations.save();
  await removeEmptySeries(update);
  await recordChanges(update, incidents, [...situations.situations.values()]);
  if (incidents.length > 0 || (state.dueAt ?? Infinity) <= update.now) {
    const query = 'SELECT min(idle_at) FROM incidents WHERE log = :log AND idle_at IS NOT NULL';
    state.dueAt = (await sql.rows<[number | null]>(query, { log }))[0]?.[0] ?? null;
  }
  // Hosts come late, because on PostgreSQL a host's heartbeat waits from here until the commit.
  await countIncidents(update, incidents);
  await saveHosts(update);
  await update.changeLogs();
  await FLEETS.save(update, [state]);
}
