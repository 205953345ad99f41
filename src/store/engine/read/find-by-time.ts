import type { FindRequest, Found } from '../../../log/store.js';
import { allOf, conjunctsOf, type Expression } from '../../../match/expression.js';
import { Block } from '../../blocks/block.js';
import { requireUndamaged } from '../../blocks/damaged-entries.js';
import { timelineOf } from '../../blocks/directory.js';
import { Merge, type IdTest } from '../../blocks/merge.js';
import { byIndex, readsEntries } from '../../blocks/selectors.js';
import { foundByTime, timeSpanOf, type TimePosition } from '../../contract.js';
import { DICTIONARIES, isOn } from '../dictionaries/dictionaries.js';
import { fewIdsIn, wantedIds } from '../dictionaries/value-index.js';
import type { Log } from '../log.js';
import { findInBlocks, STEP_MS } from './find.js';
import { testerOf } from './scan.js';

/** Candidates that are read and tested at a time. */
const BATCH = { least: 16, most: 1024 };

function passing(test: (sequences: number[]) => number[], candidates: TimePosition[]): TimePosition[] {
  const passed = new Set(test(candidates.map(([, sequence]) => sequence).sort((a, b) => a - b)));
  return candidates.filter(([, sequence]) => passed.has(sequence));
}

/** Turns the terms that use one dictionary into sets of ids. `doubtful` is the rest of the filter. */
function plan(
  log: Log,
  filter: Expression | undefined,
): { tests: IdTest[]; doubtful: Expression | undefined } {
  const terms = conjunctsOf(filter);
  const tests = DICTIONARIES.flatMap((dictionary): IdTest[] => {
    const own = allOf(terms.filter((term) => isOn(dictionary, term)));
    if (!own) return [];
    const wanted = wantedIds(log, dictionary, own);
    return [[dictionary, wanted, fewIdsIn(wanted, 1)?.[0]]];
  });
  return {
    tests: tests.sort((a, b) => Number(a[2] === undefined) - Number(b[2] === undefined)),
    doubtful: allOf(terms.filter((term) => !DICTIONARIES.some((dictionary) => isOn(dictionary, term)))),
  };
}

/**
 * One step of a find in order of time. It merges the blocks' timestamp columns, so writes have no time index to
 * maintain. A block is opened only when the merge reaches its first timestamp.
 */
function findByTime(log: Log, request: FindRequest, time: number): Found {
  const { low, high, rest } = timeSpanOf(request.filter);
  const { tests, doubtful } = plan(log, rest);
  if (tests.some(([, wanted]) => !wanted.includes(1))) return foundByTime(request, log, []);
  const [way, near, far] = request.direction === 'forward' ? [1, low, high] : [-1, high, low];
  const from: TimePosition = (near - time) * way > 0 ? [near, -way * Infinity] : [time, request.position];
  const possible = doubtful && byIndex(log, doubtful, true);
  const test = doubtful && readsEntries(doubtful) ? testerOf(log, doubtful) : undefined;
  const merge = new Merge(tests, way, from);
  function add(block: Block): void {
    requireUndamaged(log, block, request.filter);
    const candidates = possible ? possible(block, block.flags) : block.flags;
    if (candidates) merge.add(block, candidates);
  }
  add(new Block(log));

  const headers = timelineOf(log, request.direction);
  let opened = 0;
  function next(): TimePosition | undefined {
    for (let header; (header = headers[opened]); opened++) {
      const [nearest, furthest] =
        way > 0 ? [header.earliest, header.latest] : [header.latest, header.earliest];
      if ((furthest - from[0]) * way < 0) continue;
      if (merge.hasOneBefore(nearest) || (nearest - far) * way > 0) break;
      add(new Block(log, header));
    }
    const timePosition = merge.take();
    return timePosition && (timePosition[0] - far) * way <= 0 ? timePosition : undefined;
  }

  const matches: TimePosition[] = [];
  const started = performance.now();
  let deadline: number | undefined;
  for (let size = BATCH.least; ; size = Math.min(size * 2, BATCH.most)) {
    const missing = request.limit - matches.length;
    const wanted = test ? Math.max(size, Math.min(missing, BATCH.most)) : missing;
    const batch: TimePosition[] = [];
    for (let timePosition; batch.length < wanted && (timePosition = next());) batch.push(timePosition);
    for (const match of test ? passing(test, batch) : batch) matches.push(match);
    if (batch.length < wanted || matches.length >= request.limit) return foundByTime(request, log, matches);
    // The first batch includes opening the blocks. Working at least as long again keeps that from dominating.
    const now = performance.now();
    deadline ??= now + Math.max(STEP_MS, now - started);
    if (now > deadline) return foundByTime(request, log, matches, batch.at(-1));
  }
}

/** One step of any find. */
export function find(log: Log, request: FindRequest): Found {
  return request.time === undefined ? findInBlocks(log, request) : findByTime(log, request, request.time);
}
