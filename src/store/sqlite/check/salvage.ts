import { LogError } from '../../../entry/status.js';
import { hashText } from '../../blocks/bloom.js';
import { Chunk } from '../../chunks/chunk.js';
import { checkFormat } from '../../contract.js';
import type { Progress } from '../../engine/check/check-log.js';
import { FLEET_TABLES } from '../../fleet-schema.js';
import { fixStatistics } from '../planner.js';
import { Connection, isOutsideTheFile, type Parameter } from '../connection.js';
import { readSchema, readTree, type Row, type SchemaObject } from '../pages/btree.js';
import { SCHEMA_DAMAGE } from '../pages/damage.js';
import type { PageFile } from '../pages/page-file.js';
import { APPLICATION_ID, MIGRATIONS } from '../schema.js';

/** What each table's rows are to a user. The tables that are not listed are derived, or are checked with their log. */
const CONTENTS: Record<string, string> = {
  logs: 'the numbering of logs',
  records: 'tokens, webhooks and their positions',
  writes: 'idempotency keys, so that a retry of a recent write may be stored again',
  identities: 'identities, so that a listing that is sent again may store old entries again',
  replaced: 'entries that a fuller version had replaced',
  entries: 'entries',
  history: 'earlier notes and acknowledgements of entries',
  hosts: 'heartbeats, tags and expected intervals of hosts',
  incidents: 'the ids, states and notes of incidents',
  former_incidents: 'the ids, states and notes of incidents',
  situations: 'the ids and notes of situations',
  endings: 'the record of incidents that were resolved by hand',
  silences: 'silences',
  rules: 'rules',
  changes: 'history, and alerts that were not yet sent',
};

/** A log's tables are named by its id. */
function kindOf(table: string): string {
  return table.replace(/_\d+$/, '');
}

/** A row from a damaged page is kept only if it has a checksum of its own, and passes it. */
function provesItself(table: string, { rowid, values }: Row): boolean {
  const kind = kindOf(table);
  if (kind === 'definitions') return typeof values[2] === 'string' && hashText(values[2]) === values[1];
  const [, first, count, size, bytes] = values;
  if (kind !== 'runs' || !(bytes instanceof Uint8Array) || typeof size !== 'number') return false;
  return Boolean(Chunk.unpack({ first: Number(first), last: rowid ?? 0, count: Number(count), size, bytes }));
}

/** Returns a function that inserts a row as it is stored, and gives its key. */
function inserterFor(connection: Connection, { name, sql }: SchemaObject): (row: Row) => Parameter[] {
  const all = connection.rows<[string, string, number, number]>(
    'SELECT name, type, pk, hidden FROM pragma_table_xinfo(?)',
    name,
  );
  const keys = all.filter(([, , place]) => place > 0).sort((a, b) => a[2] - b[2]);
  const hasRowid = !/WITHOUT ROWID\s*$/i.test(sql ?? '');
  const columns = hasRowid ? all : [...keys, ...all.filter(([, , place]) => place === 0)];
  const alias = hasRowid && keys.length === 1 && /^integer$/i.test(keys[0]?.[1] ?? '') ? keys[0] : undefined;
  return ({ rowid = null, values }) => {
    // A row that is older than a column lacks it, and a generated column cannot be given.
    const given = columns.slice(0, values.length).filter((column) => column !== alias && column[3] === 0);
    const names = [...(hasRowid ? ['rowid'] : []), ...given.map(([column]) => `"${column}"`)];
    const cellOf = (column: (typeof all)[number]): Parameter =>
      column === alias ? rowid : (values[columns.indexOf(column)] ?? null);
    const cells = [...(hasRowid ? [rowid] : []), ...given.map(cellOf)];
    connection.run(
      `REPLACE INTO "${name}" (${names.join()}) VALUES (${names.map(() => '?').join()})`,
      ...cells,
    );
    return keys.length > 0 ? keys.map(cellOf) : [rowid];
  };
}

/** Copies the rows that can be trusted, and describes where in the table's order others are missing. */
function copyTable(pages: PageFile, connection: Connection, table: SchemaObject): string[] {
  const insert = inserterFor(connection, table);
  const gaps: { after: Parameter[] | undefined; before?: Parameter[] }[] = [];
  let last: Parameter[] | undefined;
  const addGap = (): void => {
    if (gaps.length === 0 || gaps.at(-1)?.before) gaps.push({ after: last });
  };
  for (const found of readTree(pages, table.root)) {
    if ('page' in found) {
      if (found.isRestored) continue;
      // Only the leaves of a table with rowids hold rows.
      if (/WITHOUT ROWID\s*$/i.test(table.sql ?? '') || pages.childrenOf(found.page).length === 0) addGap();
    } else if (!found.isSuspect || provesItself(table.name, found)) {
      try {
        last = insert(found);
        const gap = gaps.at(-1);
        if (gap) gap.before ??= last;
      } catch (error) {
        if (isOutsideTheFile(error)) throw error;
        addGap();
      }
    }
  }
  const spell = (key: Parameter[]): string => JSON.stringify(key.length === 1 ? key[0] : key);
  return gaps.map(({ after, before }) => {
    const bounds = [after && `after ${spell(after)}`, before && `before ${spell(before)}`].filter(Boolean);
    return bounds.length === 0 ? 'All rows' : `The rows with keys ${bounds.join(' and ')}`;
  });
}

/** Makes rows for the logs that have lost theirs, and returns their names. Those come from the table's index. */
function recoverLogs(pages: PageFile, connection: Connection, schema: SchemaObject[]): string[] {
  const index = schema.find(({ type, table }) => type === 'index' && table === 'logs');
  const names = new Map<Parameter | undefined, Parameter | undefined>([[1, 'system']]);
  for (const found of index ? readTree(pages, index.root) : [])
    if ('values' in found && !found.isSuspect) names.set(found.values[1], found.values[0]);
  return schema.flatMap(({ name: table }) => {
    const id = Number(/^runs_(\d+)$/.exec(table)?.[1]);
    if (!id || connection.value('SELECT 1 FROM logs WHERE id = ?', id)) return [];
    const name = String(names.get(id) ?? `recovered-${id}`);
    connection.run(
      `INSERT INTO logs (id, name, first, last, count, identities)
       SELECT ?, ?, coalesce(min(first), 1), coalesce(max(last), 0), coalesce(sum(count), 0), (SELECT count(*) FROM identities_${id})
       FROM ${table}`,
      id,
      name,
    );
    return name;
  });
}

export interface Salvage {
  /** What is lost besides the entries in chunks, which a check of the logs has to find. */
  losses: string[];
  /** The logs of which it is not known how far their numbering had got. */
  unnumbered: string[];
  /** Every row was copied, the derived ones too. */
  isWhole: boolean;
}

/** Copies all that can be trusted of a damaged database into a new file, and makes every index afresh. */
export function salvage(pages: PageFile, target: string, progress: Progress): Salvage {
  const schema = readSchema(pages);
  const header = pages.read(1).bytes;
  if (!schema || header.readUInt32BE(68) !== APPLICATION_ID)
    throw new LogError(
      'LE_ERR_INVFILE',
      `${SCHEMA_DAMAGE} It cannot be repaired, and was left as it is. Restore a backup.`,
    );
  const version = header.readUInt32BE(60);
  checkFormat('The data file', version, MIGRATIONS.length);
  const connection = new Connection(target, 'write');
  try {
    connection.database
      .exec(`PRAGMA page_size = 4096; PRAGMA auto_vacuum = FULL; PRAGMA journal_mode = MEMORY;
      PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${version}`);
    return connection.transaction('write', () => {
      const own = schema.filter(({ name }) => !name.startsWith('sqlite_'));
      const tables = own.filter(({ type }) => type === 'table');
      for (const { sql } of [...tables, ...own.filter(({ type }) => type !== 'table')])
        connection.database.exec(sql ?? '');
      fixStatistics(connection, FLEET_TABLES);
      const losses: string[] = [];
      let isWhole = true;
      // The counters of AUTOINCREMENT go first, or the rows would make second ones.
      const copied = [...schema.filter(({ name }) => name === 'sqlite_sequence'), ...tables];
      for (const [done, table] of copied.entries()) {
        const contents = CONTENTS[kindOf(table.name)];
        const gaps = copyTable(pages, connection, table);
        isWhole &&= gaps.length === 0;
        for (const rows of gaps)
          if (contents) losses.push(`${rows} of the table ${table.name}, if there were any: ${contents}.`);
        progress('copying tables', done + 1, copied.length);
      }
      return { losses, isWhole, unnumbered: recoverLogs(pages, connection, schema) };
    });
  } finally {
    connection.close();
  }
}
