import type { Entry } from '../../entry/entry.js';
import { evaluate } from '../../match/evaluate.js';
import { allOf, conjunctsOf, leavesOf, type Expression } from '../../match/expression.js';
import { timeSpanOf, type Range } from '../contract.js';
import { chunksWith, unpack, type Log } from '../engine/log.js';
import { blocksDuring, type Block } from './block.js';
import { FLAG } from './columns.js';
import { damagedIndex } from './directory.js';
import { BLOCK_SIZE, blockOf } from './summary.js';

/* Nothing is known of a damaged entry but its number. A read fails only if its answer depends on such an entry. */

export function usesOnlySequence(filter: Expression | undefined): boolean {
  return leavesOf(filter).every((leaf) => 'field' in leaf && leaf.field === 'sequence');
}

/** The damaged entries of a block, within a range, that a filter does not rule out by their number. Rising. */
export function damagedCandidates(
  block: Block,
  filter: Expression | undefined,
  { low, high }: Range,
): number[] {
  if (!block.hasDamage) return [];
  const { start, flags } = block;
  const onSequence = allOf(conjunctsOf(filter).filter(usesOnlySequence));
  const sequences: number[] = [];
  for (let sequence = Math.max(low, start); sequence <= high && sequence < start + BLOCK_SIZE; sequence++) {
    const isDamaged = (flags[sequence - start] ?? 0) & FLAG.damaged;
    if (isDamaged && (!onSequence || evaluate(onSequence, { sequence } as Entry))) sequences.push(sequence);
  }
  return sequences;
}

/** Throws the error that names the damaged chunk, or else the block's index. */
export function throwDamageAt(log: Log, sequence: number): never {
  for (const stored of chunksWith(log, [sequence])) unpack(log, stored);
  throw damagedIndex(log, blockOf(sequence));
}

/** For counts and for order of time, which need every entry that may match. */
export function requireUndamaged(log: Log, block: Block, filter: Expression | undefined): Block {
  const [sequence] = damagedCandidates(block, filter, { low: log.first, high: log.last });
  return sequence === undefined ? block : throwDamageAt(log, sequence);
}

export function* blocksToCount(log: Log, filter: Expression | undefined): Generator<Block> {
  for (const block of blocksDuring(log, timeSpanOf(filter))) yield requireUndamaged(log, block, filter);
}
