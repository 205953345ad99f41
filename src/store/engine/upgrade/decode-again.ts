import { EXPLAIN_VERSION } from '../../../explain/explain.js';
import { BlockBuilder } from '../../blocks/builder.js';
import { BLOCK_SIZE, blockOf } from '../../blocks/summary.js';
import { packRuns } from '../../chunks/chunk.js';
import { numbersIn, runsWith, unpack } from '../chunks.js';
import { idsOf, membersOf } from '../dictionaries/entries.js';
import { cacheKeyOf, type Log } from '../log.js';
import { explanationOf } from '../write/decoded.js';
import { sweep } from '../write/edit.js';

/** Blocks in one commit. */
const STEP = 8;

/** Returns whether anything changed. */
function explainBlock(log: Log, block: number): boolean {
  const { shelf } = log;
  const builder = new BlockBuilder(block);
  const templates = new Map<number, string>();
  let isChanged = false;
  for (const run of runsWith(
    log,
    numbersIn({ low: block * BLOCK_SIZE, high: (block + 1) * BLOCK_SIZE - 1 }),
  )) {
    const before = unpack(log, run).rows();
    const unknown = [...new Set(before.map(({ template }) => template))].filter((id) => !templates.has(id));
    for (const definition of unknown.length > 0 ? shelf.definitions('template', unknown) : [])
      templates.set(definition[0], membersOf(log, 'template', definition));
    const explained = before.map(({ template, body }) =>
      explanationOf({ template: templates.get(template) ?? '', body }),
    );
    const findings = idsOf(
      log,
      'finding',
      explained.map(({ finding }) => finding),
    );
    const rows = before.map((row, index) => ({
      ...row,
      decoded: explained[index]?.decoded,
      finding: findings[index] ?? 0,
    }));
    const packed = packRuns(rows, (again) => builder.add(again));
    if (
      rows.every(
        ({ decoded, finding }, index) =>
          decoded === before[index]?.decoded && finding === before[index]?.finding,
      )
    )
      continue;
    shelf.replaceRuns([run.last], packed);
    isChanged = true;
  }
  if (isChanged && block < blockOf(log.last + 1)) builder.seal(log);
  return isChanged;
}

/**
 * Derives `decoded` again for some entries from `from` on, and says where to go on, if anywhere. Cut short, it
 * starts over, and rewrites only what is left to do.
 */
export function explainAgain(log: Log, from: number): number | undefined {
  let next = log.shelf.firstFrom(from);
  let isChanged = false;
  for (let step = 0; step < STEP && next !== undefined; step++) {
    if (explainBlock(log, blockOf(next))) isChanged = true;
    next = log.shelf.firstFrom((blockOf(next) + 1) * BLOCK_SIZE);
  }
  if (isChanged) {
    log.ledger.generation++;
    log.cache = log.memory.of(cacheKeyOf(log));
  }
  // Until it is done, no version may take the work for its own.
  log.explained = next === undefined ? EXPLAIN_VERSION : 0;
  if (next === undefined) sweep(log);
  return next;
}
