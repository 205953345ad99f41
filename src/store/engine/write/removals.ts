import { parseMembers } from '../../../entry/packed.js';
import { isServiceLog } from '../../../log/store.js';
import type { Removal } from '../../../log/tables.js';
import { blocksIn, type Block } from '../../blocks/block.js';
import { BLOCK_SIZE, blockOf } from '../../blocks/summary.js';
import { unlessDamaged } from '../../health.js';
import { membersOf } from '../dictionaries/entries.js';
import type { Log } from '../log.js';

/** The id in the host dictionary of each of the entries that exist. It reads the index, and no entry. */
function hostIdsOf(log: Log, sequences: number[]): Map<number, number | undefined> {
  const ids = new Map<number, number | undefined>();
  let block: Block | undefined;
  let column: Uint32Array | undefined;
  for (const sequence of sequences.toSorted((a, b) => a - b)) {
    if (sequence < log.first || sequence > log.last) continue;
    if (block?.start !== blockOf(sequence) * BLOCK_SIZE) {
      [block] = blocksIn(log, { low: sequence, high: sequence });
      column = unlessDamaged(() => block?.ids('host'));
    }
    if (block?.flags[sequence % BLOCK_SIZE]) ids.set(sequence, column?.[sequence % BLOCK_SIZE]);
  }
  return ids;
}

/** Lists entries that are about to be removed, so that hosts and incidents can follow without reading the log again. */
export function recordRemovals(log: Log, sequences: number[], successors?: Map<number, number>): void {
  if (isServiceLog(log.name)) return;
  const hostIds = hostIdsOf(log, sequences);
  if (hostIds.size === 0) return;
  const wanted = [...new Set(hostIds.values())].filter((id) => id !== undefined);
  const nodes = new Map<number | undefined, string | undefined>(
    log.backend
      .dictionaryEntries('host', wanted)
      .map((host) => [host[0], unlessDamaged(() => parseMembers(membersOf(log, 'host', host)).node ?? '')]),
  );
  const removals = [...hostIds].map(([sequence, id]): Removal => {
    const [node, successor] = [nodes.get(id) ?? null, successors?.get(sequence)];
    return successor === undefined ? [sequence, node] : [sequence, node, successor];
  });
  log.backend.addRemovals(log.name, removals);
}
