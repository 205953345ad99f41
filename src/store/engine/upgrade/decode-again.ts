import { EXPLAIN_VERSION } from '../../../explain/explain.js';
import { BlockBuilder } from '../../blocks/builder.js';
import { BLOCK_SIZE, blockOf } from '../../blocks/summary.js';
import { packChunks, type Row } from '../../chunks/chunk.js';
import { unlessDamaged } from '../../health.js';
import { idsOf, membersOf } from '../dictionaries/entries.js';
import { cacheKeyOf, chunksWith, numbersIn, unpack, type Log } from '../log.js';
import { decodedColumnsOf } from '../write/decoded.js';
import { sweep } from '../write/edit.js';

/** Blocks in one commit. */
const STEP = 8;

/** A chunk's rows with `decoded` derived again. `templates` caches the templates' members by id. */
function decodeRows(log: Log, rows: Row[], templates: Map<number, string>): Row[] {
  const unknown = [...new Set(rows.map(({ template }) => template))].filter((id) => !templates.has(id));
  for (const entry of unknown.length > 0 ? log.backend.dictionaryEntries('template', unknown) : [])
    templates.set(entry[0], membersOf(log, 'template', entry));
  const columns = rows.map(({ template, body }) =>
    decodedColumnsOf({ template: templates.get(template) ?? '', body }),
  );
  const findings = idsOf(
    log,
    'finding',
    columns.map(({ finding }) => finding),
  );
  return rows.map((row, index) => ({
    ...row,
    decoded: columns[index]?.decoded,
    finding: findings[index] ?? 0,
  }));
}

/** Returns whether anything changed. A damaged chunk is left as it is, so that it cannot keep the service from starting. */
function decodeBlock(log: Log, block: number): boolean {
  const builder = new BlockBuilder(block);
  const templates = new Map<number, string>();
  let isChanged = false;
  for (const stored of chunksWith(
    log,
    numbersIn({ low: block * BLOCK_SIZE, high: (block + 1) * BLOCK_SIZE - 1 }),
  )) {
    const before = unlessDamaged(() => unpack(log, stored).rows()) ?? [];
    const rows = unlessDamaged(() => decodeRows(log, before, templates)) ?? [];
    if (
      rows.every(
        ({ decoded, finding }, index) =>
          decoded === before[index]?.decoded && finding === before[index]?.finding,
      )
    ) {
      builder.addStored(stored);
      continue;
    }
    log.backend.replaceChunks(
      [stored.last],
      packChunks(rows, (chunk) => builder.add(chunk)),
    );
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
  if (next === undefined) unlessDamaged(() => sweep(log));
  return next;
}
