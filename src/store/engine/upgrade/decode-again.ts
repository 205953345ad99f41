import { EXPLAIN_VERSION } from '../../../explain/explain.js';
import { BlockBuilder } from '../../blocks/builder.js';
import { BLOCK_SIZE, blockOf } from '../../blocks/summary.js';
import { packChunks } from '../../chunks/chunk.js';
import { idsOf, membersOf } from '../dictionaries/entries.js';
import { numbersIn, chunksWith, unpack } from '../log.js';
import { cacheKeyOf, type Log } from '../log.js';
import { decodedColumnsOf } from '../write/decoded.js';
import { sweep } from '../write/edit.js';

/** Blocks in one commit. */
const STEP = 8;

/** Returns whether anything changed. */
function decodeBlock(log: Log, block: number): boolean {
  const { backend } = log;
  const builder = new BlockBuilder(block);
  const templates = new Map<number, string>();
  let isChanged = false;
  for (const chunk of chunksWith(
    log,
    numbersIn({ low: block * BLOCK_SIZE, high: (block + 1) * BLOCK_SIZE - 1 }),
  )) {
    const before = unpack(log, chunk).rows();
    const unknown = [...new Set(before.map(({ template }) => template))].filter((id) => !templates.has(id));
    for (const dictionaryEntry of unknown.length > 0 ? backend.dictionaryEntries('template', unknown) : [])
      templates.set(dictionaryEntry[0], membersOf(log, 'template', dictionaryEntry));
    const explained = before.map(({ template, body }) =>
      decodedColumnsOf({ template: templates.get(template) ?? '', body }),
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
    const packed = packChunks(rows, (again) => builder.add(again));
    if (
      rows.every(
        ({ decoded, finding }, index) =>
          decoded === before[index]?.decoded && finding === before[index]?.finding,
      )
    )
      continue;
    backend.replaceChunks([chunk.last], packed);
    isChanged = true;
  }
  if (isChanged && block < blockOf(log.last + 1)) builder.save(log);
  return isChanged;
}

/**
 * Derives `decoded` again for some entries from `from` on, and says where to go on, if anywhere. Cut short, it
 * starts over, and rewrites only what is left to do.
 */
export function decodeAgain(log: Log, from: number): number | undefined {
  let next = log.backend.firstFrom(from);
  let isChanged = false;
  for (let step = 0; step < STEP && next !== undefined; step++) {
    if (decodeBlock(log, blockOf(next))) isChanged = true;
    next = log.backend.firstFrom((blockOf(next) + 1) * BLOCK_SIZE);
  }
  if (isChanged) {
    log.counters.generation++;
    log.cached = log.cache.forLog(cacheKeyOf(log));
  }
  // 0 marks the log as partly decoded, so any version of errlogd starts again after a kill.
  log.explained = next === undefined ? EXPLAIN_VERSION : 0;
  if (next === undefined) sweep(log);
  return next;
}
