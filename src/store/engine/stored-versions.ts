import { entriesOf, linesOf } from '../../entry/batch.js';
import type { PackedRow } from '../../entry/packed.js';
import { takeOut } from './edit.js';
import { loadAll } from './load.js';
import type { Log } from './log.js';
import { findNeighbours } from './neighbours.js';
import { replacedLine, type Pairing, type Replacement } from './pairing.js';
import type { Replaced } from './shelf.js';

/** Tells the pairing what the log already holds of these rows' events. */
export function preparePairing(log: Log, pairing: Pairing, rows: PackedRow[]): void {
  const neighbourhood = pairing.prepare(rows);
  const neighbours = neighbourhood ? pairing.unknownOf(findNeighbours(log, neighbourhood)) : [];
  for (const batch of loadAll(log, neighbours)) pairing.learn(entriesOf(batch));
  const { questions } = pairing;
  if (questions.length > 0) pairing.recall(log.shelf.recall(questions));
}

/** Takes entries out of the log for their fuller versions. `first` stays, so that no follower sees a gap. */
export function retire(log: Log, replacements: Replacement[]): void {
  const bySequence = new Map(replacements.map((replacement) => [replacement.sequence, replacement]));
  const gone = [...bySequence.keys()].sort((a, b) => a - b);
  for (const batch of loadAll(log, gone)) {
    log.shelf.addReplaced(
      linesOf(batch).map((line, index): Replaced => {
        const { sequence = 0, by = 0, successor = 0 } = bySequence.get(batch.sequences[index] ?? 0) ?? {};
        return [sequence, successor, replacedLine(line, by)];
      }),
    );
  }
  takeOut(log, gone);
}
