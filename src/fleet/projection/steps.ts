import { randomUUID } from 'node:crypto';
import type { Removal } from '../../log/tables.js';
import { projectHosts, trackEntries } from '../hosts/projection.js';
import { nextBoundary } from '../rules/silences.js';
import { countWhere, surplusOfResolved } from '../tables/counts.js';
import { FORMER_INCIDENTS, INCIDENTS } from '../tables/incidents.js';
import { SITUATIONS } from '../tables/situations.js';
import { forgetIncidents } from './incidents.js';
import { STEP, type Step } from './log-reader.js';
import { projectOccurrences } from './occurrences.js';
import { reviewRules, startFullReview } from './rule-review.js';
import type { FleetUpdate } from './update.js';

/** The kinds of work that the projector does, each in steps of one commit. */

/** The tables that a dropped log leaves empty. Its changes stay, so that alerts can end. */
const DROPPED_TABLES = ['hosts', 'series', 'endings', 'restarts', 'former_incidents', 'silences', 'rules'];

/** `entries` is null for the removal of the whole log. */
type RemovalRow = [id: number, count: number, entries: string | null];

function readRemovals({ sql, log }: FleetUpdate, upTo: number): Promise<RemovalRow[]> {
  return sql.rows('SELECT id, count, entries FROM removals WHERE log = :log AND id <= :upTo ORDER BY id', {
    log,
    upTo,
  });
}

async function deleteRemovals({ sql, log }: FleetUpdate, upTo: number): Promise<void> {
  await sql.rows('DELETE FROM removals WHERE log = :log AND id <= :upTo', { log, upTo });
}

/** The removals that fit in one step, and whether they are all. */
async function nextRemovals({
  sql,
  log,
}: FleetUpdate): Promise<{ upTo: number; isAll: boolean; isDrop: boolean }> {
  const rows = await sql.rows<[id: number, count: number, isDrop: number]>(
    `SELECT id, count, CASE WHEN entries IS NULL THEN 1 ELSE 0 END FROM removals WHERE log = :log ORDER BY id LIMIT ${STEP + 1}`,
    { log },
  );
  // A drop deletes the removals before it.
  if (rows[0]?.[2] === 1) return { upTo: rows[0][0], isAll: false, isDrop: true };
  let total = 0;
  const fitting = rows.filter(([, count], index) => (total += count) <= STEP || index === 0);
  return { upTo: fitting.at(-1)?.[0] ?? 0, isAll: fitting.length === rows.length, isDrop: false };
}

async function eraseFleet(update: FleetUpdate, removal: number): Promise<void> {
  const { sql, log, state } = update;
  const incidents = await INCIDENTS.select(update, `TRUE ORDER BY id LIMIT ${STEP}`);
  await forgetIncidents(
    update,
    incidents.map((row) => update.track(row)),
  );
  if (incidents.length === STEP) return;
  for (const table of DROPPED_TABLES) await sql.rows(`DELETE FROM ${table} WHERE log = :log`, { log });
  await deleteRemovals(update, removal);
  Object.assign(state, {
    settingsRevision: randomUUID(),
    rebuild: null,
    ruleReview: null,
    silenceReview: null,
  });
}

/** Each removed entry with the version that stands for it now. A version may itself have been replaced since. */
function successorsIn(removals: Removal[]): Map<number, number | undefined> {
  const successors = new Map<number, number | undefined>();
  for (const [sequence, , successor] of removals.toReversed())
    successors.set(
      sequence,
      successor !== undefined && successors.has(successor) ? successors.get(successor) : successor,
    );
  return successors;
}

/** Projects the next entries of the log, and the removals that the store has listed. */
async function projectEntries(update: FleetUpdate, pending: { upTo: number; isAll: boolean }): Promise<void> {
  const { state, reader } = update;
  const from = state.position;
  // Whether a removed entry was counted is known only until the position moves, so removals go first.
  const step: Step = pending.isAll
    ? await reader.step(undefined, from, state.rebuild?.upTo ?? Infinity)
    : { entries: [], position: from, isLast: false };
  // These are read after the entries. An entry that was read is then either removed here, or counted and removed later.
  const rows = await readRemovals(update, pending.isAll ? Number.MAX_SAFE_INTEGER : pending.upTo);
  if (rows.some(([, , entries]) => entries === null)) return;
  if (rows.length > 0) await deleteRemovals(update, rows.at(-1)?.[0] ?? 0);
  const removals = rows.flatMap(([, , entries]) => JSON.parse(entries ?? '') as Removal[]);
  const removed = successorsIn(removals);
  const added = step.entries.filter(({ sequence }) => !removed.has(sequence));
  state.position = step.position;
  update.mode = state.rebuild ? 'rebuild' : step.isLast ? 'live' : 'backlog';
  await projectHosts(
    update,
    added,
    removals.flatMap(([sequence, node]) => (sequence <= from ? [node] : [])),
  );

  // A fuller version is taken at once, even from beyond the position, so that its incident keeps its id.
  const early = [...removed.values()].flatMap((successor) =>
    successor && successor > step.position ? successor : [],
  );
  const entries = [...added, ...(await reader.loadAll(early))];
  await trackEntries(update, entries);
  await projectOccurrences(update, { entries, removed });
  if (!step.isLast) return;
  if (state.rebuild) await finishRebuild(update);
  else
    for (const row of await INCIDENTS.select(update, `idle_at <= :now ORDER BY idle_at LIMIT ${STEP}`, {
      now: update.now,
    }))
      update.track(row);
}

async function finishRebuild(update: FleetUpdate): Promise<void> {
  const { state } = update;
  await FORMER_INCIDENTS.removeWhere(update);
  // Those that no incident has come back to are dropped when they are next described.
  for (const { id } of await SITUATIONS.select(update, 'attention IS NULL AND merged_into IS NULL'))
    update.situations.set(id, undefined);
  // The incidents of an older release are as it judged them, until the built-in rules have been applied.
  if (state.rebuild?.isUpgrade) await startFullReview(update);
  Object.assign(state, { rebuild: null, settingsRevision: randomUUID() });
}

/** Tests the next unresolved incidents against the silences. */
async function reviewSilences(update: FleetUpdate): Promise<void> {
  const { state, settings, now } = update;
  if (!state.silenceReview || (state.silencesDueAt ?? Infinity) <= now) {
    state.silenceReview = {
      after: 0,
      left: countWhere(state.incidentCounts, (status) => status.state !== 'resolved'),
    };
    state.silencesDueAt = nextBoundary(settings.silences, now);
  }
  const { after, left } = state.silenceReview;
  const rows = await INCIDENTS.select(
    update,
    `id > :after AND state <> 'resolved' ORDER BY id LIMIT ${STEP}`,
    { after },
  );
  for (const row of rows) update.track(row).needsSilenceTest = true;
  const last = rows[STEP - 1];
  state.silenceReview = last ? { after: last.id, left: Math.max(left - STEP, 1) } : null;
}

async function forgetOldest(update: FleetUpdate, surplus: number): Promise<void> {
  const oldest = await INCIDENTS.select(
    update,
    `resolved_at IS NOT NULL ORDER BY resolved_at, id LIMIT ${Math.min(surplus, STEP)}`,
  );
  await forgetIncidents(
    update,
    oldest.map((row) => update.track(row)),
  );
}

/** Does one step of the most pressing work. New entries wait for a review, so that they meet incidents judged alike. */
export async function takeStep(update: FleetUpdate): Promise<void> {
  const { state, now, logs } = update;
  const removals = await nextRemovals(update);
  const surplus = surplusOfResolved(state, logs.limits.resolvedIncidents);
  if (removals.isDrop) await eraseFleet(update, removals.upTo);
  else if (surplus > 0) await forgetOldest(update, surplus);
  else if (state.rebuild) await projectEntries(update, removals);
  else if (state.ruleReview) await reviewRules(update, state.ruleReview);
  else if (state.silenceReview || (state.silencesDueAt ?? Infinity) <= now) await reviewSilences(update);
  else await projectEntries(update, removals);
}
