import { MINUTE_MS, minuteOf } from '../../../versions/compare.js';
import type { Neighbourhood, SoughtHost } from '../../../versions/pairing.js';
import { blocksDuring, type Block } from '../../blocks/block.js';
import { BLOCK_SIZE } from '../../blocks/summary.js';
import { valueIndexOf } from '../dictionaries/value-index.js';
import type { Log } from '../log.js';

/** Minutes are first looked up by their low bits, which clears most entries without a hash. */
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

/** The entries that a write has to look at for other versions of its events. */
export function findNeighbours(log: Log, neighbourhood: Neighbourhood): number[] {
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
    const times = block.times('timestamp');
    for (let index = Math.max(0, log.first - start); index < end; index++) {
      const minute = minuteOf(times[index] ?? 0);
      const hosts = minuteBits[minute & MINUTE_MASK] && flags[index] && neighbourhood.get(minute);
      if (hosts && (isNeighbour ??= testerOf(log))(block, index, hosts)) found.push(start + index);
    }
  }
  return found;
}
