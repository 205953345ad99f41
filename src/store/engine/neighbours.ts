import { allOf } from '../../match/expression.js';
import { blocksDuring } from '../blocks/block.js';
import { matcherOf } from '../blocks/selectors.js';
import { BLOCK_SIZE } from '../blocks/summary.js';
import type { Log } from './log.js';
import type { Neighbourhood } from './pairing.js';
import { MINUTE_MS, minuteOf } from './versions.js';

/** The entries that a write has to look at for other versions of its events. */
export function findNeighbours(log: Log, { minutes, hosts, templates }: Neighbourhood): number[] {
  const [low = 0, high = 0] = [minutes[0], minutes.at(-1)];
  const wanted = new Set(minutes);
  const matchesIn = matcherOf(log, allOf([hosts, templates]), { low: log.first, high: log.last });
  return [...blocksDuring(log, { low, high: high + MINUTE_MS - 1 })].flatMap((block) => {
    const matches = matchesIn(block);
    if (!matches) return [];
    const found: number[] = [];
    const times = block.times('timestamp');
    for (let index = 0; index < BLOCK_SIZE; index++)
      if (matches[index] && wanted.has(minuteOf(times[index] ?? 0))) found.push(block.start + index);
    return found;
  });
}
