import { entriesOf, linesOf } from '../../../entry/batch.js';
import type { PackedRow } from '../../../entry/packed.js';
import { replacedLine, type Pairing, type Replacement } from '../../../versions/pairing.js';
import type { Replaced } from '../backend.js';
import type { Log } from '../log.js';
import { loadAll } from '../read/load.js';
import { removeEntries } from './edit.js';
import { findNeighbours } from './neighbours.js';

/** Remembers the rows' identities, and returns those that the log had not seen. */
function recordIdentities(log: Log, pairing: Pairing, rows: PackedRow[]): Set<string> {
  const unseen = new Set<string>();
  for (const { identity } of rows) if (identity !== undefined) unseen.add(identity);
  const doubtful = unseen.size > 0 ? log.backend.addIdentitiesWithNewPrefix([...unseen]) : [];
  if (doubtful.length === 0) return unseen;
  for (const identity of doubtful) unseen.delete(identity);
  for (const row of rows)
    if (row.identity !== undefined && !unseen.has(row.identity)) pairing.checkOtherIdentities(row);
  // One recall serves both, so rows that are all repeats cost no further statement.
  const known = log.backend.knownIdentities([...pairing.identitiesToCheck, ...doubtful]);
  pairing.applyKnown(known);
  const seen = new Set(known);
  const others = doubtful.filter((identity) => !seen.has(identity));
  if (others.length > 0) for (const identity of log.backend.addIdentities(others)) unseen.add(identity);
  return unseen;
}

/**
 * Tells the pairing what the log already holds of these rows' events. It remembers their identities, and returns
 * those that the log had not seen.
 */
export function preparePairing(log: Log, pairing: Pairing, rows: PackedRow[]): Set<string> {
  pairing.identify(rows);
  const unseen = recordIdentities(log, pairing, rows);
  const neighbours = pairing.unknownOf(findNeighbours(log, pairing.neighbourhoodOf(rows)));
  for (const batch of loadAll(log, neighbours)) pairing.addStored(entriesOf(batch));
  const { identitiesToCheck } = pairing;
  if (identitiesToCheck.length > 0) pairing.applyKnown(log.backend.knownIdentities(identitiesToCheck));
  return unseen;
}

/** Takes entries out of the log for their fuller versions. `first` stays, so that no follower sees a gap. */
export function replaceEntries(log: Log, replacements: Replacement[]): void {
  const bySequence = new Map(replacements.map((replacement) => [replacement.sequence, replacement]));
  const gone = [...bySequence.keys()].sort((a, b) => a - b);
  for (const batch of loadAll(log, gone)) {
    log.backend.addReplaced(
      linesOf(batch).map((line, index): Replaced => {
        const { sequence = 0, by = 0, successor = 0 } = bySequence.get(batch.sequences[index] ?? 0) ?? {};
        return [sequence, successor, replacedLine(line, by)];
      }),
    );
  }
  removeEntries(log, gone);
}
