import { SEARCHED_FIELDS } from '../../../entry/fields.js';
import type { FindRequest, Found } from '../../../log/store.js';
import { isPattern, leavesOf, type Expression } from '../../../match/expression.js';
import { blocksIn, type Block } from '../../blocks/block.js';
import { damagedCandidates, throwDamageAt, usesOnlySequence } from '../../blocks/damaged-entries.js';
import { listerOf, readsEntries } from '../../blocks/selectors.js';
import { BLOCK_SIZE } from '../../blocks/summary.js';
import { foundIn, rangeOf, type Range } from '../../contract.js';
import type { LogState } from '../backend.js';
import { dictionaryOf } from '../dictionaries/dictionaries.js';
import { numbersIn, type Log } from '../log.js';
import { testerOf } from './scan.js';

/** How long one step of a scan may take before the thread serves other requests. */
export const STEP_MS = 25;

/** A find within these bounds runs on the main thread, since a call to a worker would cost more. */
const QUICK = { limit: 1024, weight: 32, dictionaryEntries: 2048, ms: 1 };

/** In a range this short, testing each entry is faster than testing every value of a large dictionary. */
const SHORT_RANGE = 64;

/** The answer, if the log's row alone gives it. */
export function findByCounting(log: LogState, request: FindRequest): Found | undefined {
  const { filter, direction, limit, time } = request;
  if (time !== undefined) return undefined;
  const { low, high } = rangeOf(request, log);
  const hasNoHoles = log.count === log.last - log.first + 1;
  if (low <= high && (filter || !hasNoHoles)) return undefined;
  const [start, step] = direction === 'forward' ? [low, 1] : [high, -1];
  const sequences: number[] = [];
  for (let index = 0; index < limit && index <= high - low; index++) sequences.push(start + index * step);
  return foundIn(request, log, sequences);
}

function isShort(log: Log, request: FindRequest): boolean {
  const { low, high } = rangeOf(request, log);
  return high - low < SHORT_RANGE;
}

/** The first damaged entry on the way that may or may not match. By its number alone it can be found, and so cleared. */
function firstUndecided(block: Block, { filter, direction }: FindRequest, range: Range): number | undefined {
  if (!block.hasDamage || (usesOnlySequence(filter) && !block.hasDamagedHeader)) return undefined;
  return damagedCandidates(block, filter, range).at(direction === 'forward' ? 0 : -1);
}

/** One step of a scan by sequence. `spare` gives the time left, from the time that the first indexed block took. */
export function findInBlocks(
  log: Log,
  request: FindRequest,
  spare = (first: number): number => Math.max(STEP_MS, first),
): Found {
  const { filter, limit } = request;
  const range = rangeOf(request, log);
  const forward = request.direction === 'forward';
  if (filter && isShort(log, request) && !hasSmallDictionaries(log, filter)) {
    const passed = testerOf(log, filter)(numbersIn(range));
    return foundIn(request, log, (forward ? passed : passed.reverse()).slice(0, limit));
  }
  const started = performance.now();
  const matchesIn = listerOf(log, filter, range);
  const sequences: number[] = [];
  let deadline: number | undefined;
  for (const block of blocksIn(log, range, forward)) {
    const found = matchesIn(block);
    const stop = firstUndecided(block, request, range);
    for (const sequence of forward ? found : found.reverse()) {
      if (stop !== undefined && (forward ? sequence >= stop : sequence <= stop)) break;
      if (sequences.push(sequence) === limit) return foundIn(request, log, sequences);
    }
    if (stop !== undefined) {
      // The matches in front of the damage are given first, and the next step fails.
      if (sequences.length === 0) throwDamageAt(log, stop);
      return foundIn(request, log, sequences, forward ? stop - 1 : stop + 1);
    }
    if (!block.isIndexed) continue;
    // The first indexed block includes reading the dictionaries, so the deadline is set after it.
    const now = performance.now();
    deadline ??= now + spare(now - started);
    if (now > deadline) return foundIn(request, log, sequences, block.start + (forward ? BLOCK_SIZE - 1 : 0));
  }
  return foundIn(request, log, sequences);
}

/** Roughly what it costs to test one entry, or one value of a dictionary. */
function weightOf(filter: Expression | undefined): number {
  return leavesOf(filter).reduce(
    (sum, leaf) => sum + (isPattern(leaf) ? Infinity : leaf.op === 'in' ? 1 + leaf.value.length / 16 : 1),
    0,
  );
}

function hasSmallDictionaries({ counters }: Log, filter: Expression | undefined): boolean {
  return leavesOf(filter).every((leaf) => {
    return ('field' in leaf ? [leaf.field] : SEARCHED_FIELDS).every((field) => {
      const dictionary = dictionaryOf(field);
      return !dictionary || counters.ids[dictionary] <= QUICK.dictionaryEntries;
    });
  });
}

/** Does about a millisecond of a find. Undefined if the find is too costly even to start on the main thread. */
export function findQuickly(log: Log, request: FindRequest): Found | undefined {
  const { filter, limit, time } = request;
  // An entry's own text can be a megabyte.
  if (time !== undefined || readsEntries(filter) || weightOf(filter) > QUICK.weight) return undefined;
  if ((limit > QUICK.limit && !isShort(log, request)) || !hasSmallDictionaries(log, filter)) return undefined;
  return findInBlocks(log, request, () => QUICK.ms);
}

/** If `start` is incomplete, continues it with one step of `find`, and returns the matches of both. */
export function continueFind(
  request: FindRequest,
  start: Found | undefined,
  find: (rest: FindRequest) => Promise<Found>,
): Found | Promise<Found> {
  if (!start) return find(request);
  const { sequences, position, done } = start;
  if (done || sequences.length === request.limit) return start;
  return find({ ...request, position, limit: request.limit - sequences.length }).then((rest) => ({
    ...rest,
    sequences: sequences.concat(rest.sequences),
  }));
}
