import { strict as assert } from 'node:assert';
import type { Page, Stats } from '../../src/client/index.js';
import { elapsedMs, inTurns } from '../measure.js';
import { openDuckDb, prepareDuckDb, type DuckDb } from '../systems/duckdb.js';
import type { RunSetup } from './setup.js';
import type { Measured } from './results.js';
import type { RowName } from './rows.js';

interface Scan {
  row: RowName;
  path: string;
  sql: string;
}

const AGGREGATES =
  'count(*), min("timestamp"), max("timestamp"), max(sourceSequence) FROM entries GROUP BY ALL';

const COUNTS: Scan[] = [
  { row: 'byLabel', path: '/stats?by=label', sql: `SELECT label, ${AGGREGATES}` },
  {
    row: 'byDay',
    path: '/stats?by=severity&bucket=1d',
    sql: `SELECT date_trunc('day', "timestamp"), severity, ${AGGREGATES}`,
  },
];
/** A count takes milliseconds, so it needs more rounds and can afford them. */
const COUNTS_IN_ROUND = 5;

const SEARCHES: [RowName, string][] = [
  ['hex', 'c0ffee42'],
  ['spacedHex', 'c0ff ee42'],
  ['word', 'zeppelin'],
];

async function searchesIn(duckdb: DuckDb): Promise<Scan[]> {
  const present = (await duckdb.rows('DESCRIBE entries')).map(([name]) => name);
  const columns = ['label', 'resource', 'description', 'detail'].filter((name) => present.includes(name));
  return SEARCHES.map(([row, text]) => {
    const tests = columns.map((column) => `contains(lower(${column}), '${text}')`);
    return {
      row,
      path: `/entries?q=${encodeURIComponent(`"${text}"`)}`,
      sql: `SELECT sourceSequence, label FROM entries WHERE ${tests.join(' OR ')} LIMIT 100`,
    };
  });
}

function linesOf(reply: Page | Stats): string[] {
  return 'groups' in reply
    ? reply.groups.map(({ key, count, first, last }) => [...Object.values(key), count, first, last].join())
    : reply.entries.map(({ sourceSequence }) => String(sourceSequence));
}

/** errlogd's answer must be DuckDB's, apart from the last column. Asking for it also warms both. */
async function measureScan(
  { storesUnderTest }: RunSetup,
  duckdb: DuckDb,
  { row, path, sql }: Scan,
  rounds: number,
): Promise<Measured[]> {
  const text = (value: unknown): string => (value instanceof Date ? value.toISOString() : String(value));
  const wanted = (await duckdb.rows(sql)).map((values) => values.slice(0, -1).map(text).join()).sort();
  for (const { service } of storesUnderTest)
    assert.deepEqual(linesOf(await service.get<Page | Stats>(path)).sort(), wanted);
  const [peer, ...ours] = await inTurns(
    rounds,
    () => elapsedMs(() => duckdb.rows(sql)),
    ...storesUnderTest.map(
      ({ service }) =>
        () =>
          elapsedMs(() => service.get(path)),
    ),
  );
  return storesUnderTest.map(({ store }, side) => ({ row, store, ours: ours[side] ?? [], peer }));
}

export async function measureScans(setup: RunSetup, kind: 'stats' | 'search'): Promise<Measured[]> {
  const duckdb = await openDuckDb(await prepareDuckDb(setup.corpus));
  const [scans, repeats] = kind === 'stats' ? [COUNTS, COUNTS_IN_ROUND] : [await searchesIn(duckdb), 1];
  const measured: Measured[] = [];
  for (const scan of scans)
    measured.push(...(await measureScan(setup, duckdb, scan, setup.rounds * repeats)));
  duckdb.close();
  return measured;
}
