import { entriesOf, linesOf } from '../../../entry/batch.js';
import type { PackedRow } from '../../../entry/packed.js';
import { MINUTE_MS, minuteOf } from '../../../versions/compare.js';
import {
  type Neighbourhood,
  type SoughtHost,
  replacedLine,
  type Pairing,
  type Replacement,
} from '../../../versions/pairing.js';
import { blocksDuring, type Block } from '../../blocks/block.js';
import { BLOCK_SIZE } from '../../blocks/summary.js';
import { slotOf } from '../../chunks/chunk.js';
import { unlessDamaged } from '../../health.js';
import type { Replaced } from '../backend.js';
import { valueIndexOf } from '../dictionaries/value-index.js';
import type { Log } from '../log.js';
import { loadAll } from '../read/load.js';
import { removeEntries } from './edit.js';

/** A bitmap of the minutes' low bits rules out most entries without a Map lookup. */
const MINUTE_MASK = 0x3fff;

/** Whether an entry that the index places in one of the minutes can be a version of an event of these hosts. */
function testerOf(log: Log): (block: Block, index: number, hosts: SoughtHost[]) => boolean {
  const nodes = valueIndexOf(log, 'host', 'node');
  const machines = valueIndexOf(log, 'host', 'machineId');
  const types = valueIndexOf(log, 'template', 'type');
  return (block, index, hosts) => {
    const id = block.ids('host')[index] ?? 0;
    const node = nodes.values[nodes.codes[id] ?? 0];
    const machineId = machines.values[machines.codes[id] ?? 0];
    if (!hosts.some((host) => host.node === node || host.machineId === machineId)) return false;
    return Boolean(types.codes[block.ids('template')[index] ?? 0]);
  };
}

/** Groups rising numbers by the slot of their chunk. */
function bySlot(sequences: number[]): Iterable<number[]> {
  const slots = new Map<number, number[]>();
  for (const sequence of sequences)
    if (!slots.get(slotOf(sequence))?.push(sequence)) slots.set(slotOf(sequence), [sequence]);
  return slots.values();
}

/**
 * The entries that a write has to look at for other versions of its events. Those that damage hides are left out: an
 * event stored in two versions is better than a write refused.
 */
function findNeighbours(log: Log, neighbourhood: Neighbourhood): number[] {
  if (neighbourhood.size === 0) return [];
  const minuteBits = new Uint8Array(MINUTE_MASK + 1);
  let [first, last] = [Infinity, -Infinity];
  for (const minute of neighbourhood.keys()) {
    minuteBits[minute & MINUTE_MASK] = 1;
    first = Math.min(first, minute);
    last = Math.max(last, minute);
  }
  const found: number[] = [];
  // Made late, since it reads the dictionaries, and most writes are of minutes that the log has nothing of.
  let isNeighbour: ReturnType<typeof testerOf> | undefined;
  for (const block of blocksDuring(log, { low: first * MINUTE_MS, high: (last + 1) * MINUTE_MS - 1 })) {
    const { start, flags } = block;
    // Those past `last` are the write's own.
    const end = Math.min(BLOCK_SIZE, log.last + 1 - start);
    if (end <= 0) continue;
    unlessDamaged(() => {
      const times = block.times('timestamp');
      for (let index = Math.max(0, log.first - start); index < end; index++) {
        const minute = minuteOf(times[index] ?? 0);
        const hosts = minuteBits[minute & MINUTE_MASK] && flags[index] && neighbourhood.get(minute);
        if (hosts && (isNeighbour ??= testerOf(log))(block, index, hosts)) found.push(start + index);
      }
    });
  }
  return found;
}

/** Stores the rows' identities, and returns those that were new. */
function recordIdentities(log: Log, pairing: Pairing, rows: PackedRow[]): Set<string> {
  const unseen = new Set<string>();
  for (const { identity } of rows) if (identity !== undefined) unseen.add(identity);
  const doubtful = unseen.size > 0 ? log.backend.addIdentitiesWithNewPrefix([...unseen]) : [];
  if (doubtful.length === 0) return unseen;
  for (const identity of doubtful) unseen.delete(identity);
  for (const row of rows)
    if (row.identity !== undefined && !unseen.has(row.identity)) pairing.checkOtherIdentities(row);
  // One query serves both lists, so a batch of repeats needs no further statement.
  const known = log.backend.knownIdentities([...pairing.identitiesToCheck, ...doubtful]);
  pairing.applyKnown(known);
  const seen = new Set(known);
  const others = doubtful.filter((identity) => !seen.has(identity));
  if (others.length > 0) for (const identity of log.backend.addIdentities(others)) unseen.add(identity);
  return unseen;
}

/**
 * Gives the pairing the stored entries that may be versions of these rows. Stores the rows' identities, and returns
 * those that were new.
 */
export function preparePairing(log: Log, pairing: Pairing, rows: PackedRow[]): Set<string> {
  pairing.identify(rows);
  const unseen = recordIdentities(log, pairing, rows);
  const neighbours = pairing.unknownOf(findNeighbours(log, pairing.neighbourhoodOf(rows)));
  for (const inSlot of bySlot(neighbours))
    unlessDamaged(() => {
      for (const batch of loadAll(log, inSlot)) pairing.addStored(entriesOf(batch));
    });
  const { identitiesToCheck } = pairing;
  if (identitiesToCheck.length > 0) pairing.applyKnown(log.backend.knownIdentities(identitiesToCheck));
  return unseen;
}

/** Moves entries that have a fuller version to the replaced entries. `first` stays, so followers see no gap. */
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
  removeEntries(log, gone, new Map(replacements.map(({ sequence, successor }) => [sequence, successor])));
}
