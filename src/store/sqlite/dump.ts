import { closeSync, existsSync, openSync } from 'node:fs';
import { resolve } from 'node:path';
import { LogError } from '../../entry/status.js';
import type { Numbering } from '../../log/numbering.js';
import type { StoredRecord } from '../../log/store.js';
import type { Cell, Layout } from '../../log/tables.js';
import { BLOCK_SIZE, blockOf } from '../blocks/summary.js';
import type { EarlierWrite } from '../contract.js';
import { parseCounters, type HistoryRow, type Replaced } from '../engine/backend.js';
import { Cache } from '../engine/cache.js';
import { membersOf } from '../engine/dictionaries/entries.js';
import { chunksWith, numbersIn, unpack, type Log } from '../engine/log.js';
import { LINE_DICTIONARIES } from '../engine/read/load.js';
import type { CopiedRow } from '../engine/upgrade/copy-in.js';
import { FLEET_TABLES } from '../fleet-schema.js';
import { logIn } from './catalog.js';
import { Connection, translate } from './connection.js';
import { requireSoundPages } from './copy.js';
import { checkFile, dataFileIn, lockFolder } from './file.js';
import { MIGRATIONS } from './schema.js';
import { format1Logs } from './upgrade.js';

export interface DumpedLog {
  name: string;
  first: number;
  last: number;
  count: number;
  /** A dropped log has nothing left but its numbering. */
  dropped: boolean;
  numbering: Numbering;
  /** In order of sequence. */
  entries(): Iterable<CopiedRow>;
  replaced(): Iterable<Replaced>;
  history(): Iterable<HistoryRow>;
  identities(): Iterable<string>;
  writes(): Iterable<EarlierWrite & { key: string; at: number }>;
}

export interface DumpedTable extends Layout {
  rows(): Iterable<Cell[]>;
}

/** Everything in an embedded store. */
export interface Dump {
  logs: DumpedLog[];
  records: StoredRecord[];
  tables: DumpedTable[];
}

function* entriesOf(log: Log): Generator<CopiedRow> {
  const { backend } = log;
  for (let next = backend.firstFrom(0); next !== undefined;) {
    const end = (blockOf(next) + 1) * BLOCK_SIZE;
    for (const chunk of chunksWith(log, numbersIn({ low: next, high: end - 1 }))) {
      const rows = unpack(log, chunk).rows();
      const [templates, hosts, devices] = LINE_DICTIONARIES.map((dictionary) => {
        const dictionaryEntries = backend.dictionaryEntries(dictionary, [
          ...new Set(rows.map((row) => row[dictionary])),
        ]);
        return new Map(
          dictionaryEntries.map((dictionaryEntry) => [
            dictionaryEntry[0],
            membersOf(log, dictionary, dictionaryEntry),
          ]),
        );
      });
      for (const { decoded, finding, ...row } of rows) {
        const [template, host, device] = [
          templates?.get(row.template),
          hosts?.get(row.host),
          devices?.get(row.device),
        ];
        // One that is left out fails the count at the end.
        if (template !== undefined && host !== undefined && device !== undefined)
          yield { ...row, template, host, device };
      }
    }
    next = backend.firstFrom(end);
  }
}

function tableOf(connection: Connection, table: string): DumpedTable {
  const found = connection.rows<[name: string, placeInKey: number]>(
    'SELECT name, pk FROM pragma_table_info(?) ORDER BY pk = 0, pk',
    table,
  );
  const columns = found.map(([name]) => name);
  return {
    table,
    columns,
    keyLength: found.filter(([, placeInKey]) => placeInKey > 0).length,
    rows: () => connection.iterate<Cell[]>(`SELECT ${columns.join(', ')} FROM ${table}`),
  };
}

function dumpOf(connection: Connection): Dump {
  const logs = connection
    .rows<[number, string, number, number, number, number, string]>(
      'SELECT id, name, first, last, count, dropped, ledger FROM logs ORDER BY name',
    )
    .map(([id, name, first, last, count, dropped, counters]): DumpedLog => ({
      ...{ name, first, last, count, dropped: dropped === 1 },
      numbering: parseCounters(counters).numbering,
      entries: () => (dropped ? [] : entriesOf(logIn(connection, new Cache(1), name))),
      replaced: () => (dropped ? [] : connection.iterate<Replaced>(`SELECT * FROM replaced_${id}`)),
      history: () =>
        connection.iterate<HistoryRow>('SELECT block, number, json FROM history WHERE log = ?', id),
      *identities() {
        if (dropped) return;
        for (const [identity] of connection.iterate<[string]>(`SELECT identity FROM identities_${id}`))
          yield identity;
      },
      *writes() {
        const rows = connection.iterate<[string, string, number | null, number | null, number]>(
          'SELECT key, fingerprint, first, last, at FROM writes WHERE log = ?',
          id,
        );
        for (const [key, fingerprint, firstSequence, lastSequence, at] of rows) {
          yield { key: JSON.parse(key) as string, fingerprint, firstSequence, lastSequence, at };
        }
      },
    }));
  const records = connection.rows<[string, string]>('SELECT key, value FROM records');
  return {
    logs,
    records: records.map(([key, value]) => ({ key, value })),
    tables: FLEET_TABLES.map((table) => tableOf(connection, table)),
  };
}

/** Gives `use` read-only access to a data folder's contents. No service can use the folder meanwhile. */
export async function withDump<Result>(
  folder: string,
  use: (dump: Dump) => Promise<Result>,
): Promise<Result> {
  const file = dataFileIn(resolve(folder));
  if (!existsSync(file)) {
    throw new LogError('LE_ERR_NOFILE', `There is no store in ${folder}. Name the data folder with --data.`);
  }
  const unlock = lockFolder(folder);
  let connection: Connection | undefined;
  let descriptor: number | undefined;
  try {
    checkFile(file);
    connection = new Connection(file, 'read');
    descriptor = openSync(file, 'r');
    requireSoundPages(connection, file, descriptor);
    if (connection.value('PRAGMA user_version') !== MIGRATIONS.length || format1Logs(connection).length > 0) {
      const message = `${file} has an older format. Start and stop "errlogd serve" on it once, then try again.`;
      throw new LogError('LE_ERR_INVFILE', message);
    }
    return await use(dumpOf(connection));
  } catch (error) {
    throw translate(error);
  } finally {
    connection?.close();
    if (descriptor !== undefined) closeSync(descriptor);
    unlock();
  }
}
