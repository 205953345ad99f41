import { lossMarkOf } from '../../log/numbering.js';
import type { Change } from '../../log/store.js';
import type { Cell, Sql, SqlParameters, Tables, Transaction } from '../../log/tables.js';
import { logsToAnnounce } from '../contract.js';
import { parseCounters } from '../engine/backend.js';
import { bind, escapeNul, isList, keyOf, unescapeRows, upsert } from '../portable-sql.js';
import type { CommitQueue } from './commit-queue.js';
import type { Connection } from './connection.js';

/** Runs a statement once for each list of values. */
type Execute = (sql: string, lists: Cell[][]) => Cell[][] | Promise<Cell[][]>;

/** What the tables need of the store. */
interface Host {
  connection: Connection;
  writer: CommitQueue;
  /** Refuses work once the store is closed, and translates errors. */
  use: <Result>(work: () => Result | Promise<Result>) => Promise<Result>;
  announce: (log: string) => void;
}

/** The statement with `?` for each parameter, and the values of each set in that order. */
function positional(sql: string, sets: SqlParameters[]): Parameters<Execute> {
  const names: string[] = [];
  const text = bind(sql, sets[0] ?? {}, (value, name) => {
    names.push(name);
    return isList(value) ? '(SELECT value FROM json_each(?))' : '?';
  });
  const cellOf = (value: SqlParameters[string] = null): Cell =>
    isList(value) ? JSON.stringify(value.map(escapeNul)) : escapeNul(value);
  // SQLite prepares a statement again each time that a bare LIMIT is bound.
  return [
    text.replace('LIMIT ?', 'LIMIT CAST(? AS integer)'),
    sets.map((set) => names.map((name) => cellOf(set[name]))),
  ];
}

function sqlOver(execute: Execute): Sql {
  async function rowsForEach<Row extends Cell[]>(sql: string, sets: SqlParameters[]): Promise<Row[]> {
    return sets.length === 0 ? [] : unescapeRows((await execute(...positional(sql, sets))) as Row[]);
  }
  return { rowsForEach, rows: (sql, parameters = {}) => rowsForEach(sql, [parameters]) };
}

function transactionOver(execute: Execute, apply: Transaction['apply']): Transaction {
  const marks = (count: number): string => `(${Array<string>(count).fill('?').join(', ')})`;
  async function forEach(sql: string, rows: Cell[][]): Promise<void> {
    if (rows.length === 0) return;
    await execute(
      sql,
      rows.map((row) => row.map(escapeNul)),
    );
  }
  return {
    ...sqlOver(execute),
    apply,
    async lossMark(log) {
      const [[counters] = ['{}']] = await sqlOver(execute).rows<[string]>(
        'SELECT ledger FROM logs WHERE name = :log',
        { log },
      );
      return lossMarkOf(parseCounters(counters).numbering);
    },
    save: (layout, rows) => forEach(upsert(layout, marks(layout.columns.length)), rows),
    remove: (layout, keys) =>
      forEach(`DELETE FROM ${layout.table} WHERE (${keyOf(layout)}) = ${marks(layout.keyLength)}`, keys),
  };
}

/** Reads run on the main thread, so each statement must be short. Writes run on the writer thread. */
export function sqliteTables({ connection, writer, use, announce }: Host): Tables {
  return {
    ...sqlOver((sql, lists) => use(() => connection.rowsForEach(sql, lists))),
    write: (sql, parameters) =>
      sqlOver((...statement) => use(() => writer.submit('execute', statement))).rows(sql, parameters),
    transaction(work) {
      const applied: Change[] = [];
      return use(() =>
        writer.transaction((perform) =>
          work(
            transactionOver(
              (...statement) => perform('execute', statement),
              async (changes) => {
                applied.push(...changes);
                if (changes.length > 0) await perform('commit', [changes]);
              },
            ),
          ),
        ),
      ).finally(() => logsToAnnounce(applied).forEach((log) => announce(log)));
    },
  };
}
