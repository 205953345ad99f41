import type { Range } from '../contract.js';
import type { Dictionary } from '../engine/dictionaries/dictionaries.js';
import type { Block } from './block.js';
import { BLOCK_SIZE } from './summary.js';

/*
 * A page of a rare label takes an entry or two from each of a hundred blocks. So that it need not go through their
 * columns, each entry is linked to the next whose id ends in the same byte.
 */

const CHAINS = 256;
const END = BLOCK_SIZE;

/** For each entry, the index of the next in its chain. Then the first of each chain. */
function link(ids: Uint32Array): Uint16Array {
  const links = new Uint16Array(BLOCK_SIZE + CHAINS).fill(END);
  for (let index = BLOCK_SIZE - 1; index >= 0; index--) {
    const head = BLOCK_SIZE + ((ids[index] ?? 0) % CHAINS);
    links[index] = links[head] ?? END;
    links[head] = index;
  }
  return links;
}

/** A function that gives a block's entries, rising, that have one of a few ids and lie within a range. */
export function chainFollower(
  dictionary: Dictionary,
  wanted: number[],
  { low, high }: Range,
): (block: Block) => number[] {
  const name = `${dictionary} chains`;
  return (block) => {
    const { start, flags } = block;
    const ids = block.ids(dictionary);
    const links = block.derived(name, () => link(ids));
    const sequences: number[] = [];
    for (const id of wanted) {
      for (let index = links[BLOCK_SIZE + (id % CHAINS)] ?? END; index < END; index = links[index] ?? END)
        if (ids[index] === id && flags[index] && start + index >= low && start + index <= high)
          sequences.push(start + index);
    }
    return wanted.length > 1 ? sequences.sort((a, b) => a - b) : sequences;
  };
}
