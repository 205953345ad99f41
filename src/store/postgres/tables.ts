import type { Change } from '../../log/store.js';
import type { Cell, Layout, Sql, SqlParameters, Tables, Transaction } from '../../log/tables.js';
import { bind, escapeNul, isList, keyOf, unescapeRows, upsert } from '../portable-sql.js';
import { lossMarkIn } from './catalog.js';
import type { Database, Work } from './connection/database.js';
import { literal, type Session } from './connection/session.js';
import type { LossDetector } from './timeline.js';

/** What the tables need of the store. */
interface Host {
  database: Database;
  write: <Result>(work: Work<Result>) => Promise<Result>;
  apply: (session: Session, changes: Change[]) => Promise<unknown>;
  /** Called when a transaction that applied changes has ended, however it ended. */
  announce: (changes: Change[]) => void;
}

/** Values are written into the statement, so that it takes one trip and the planner sees them. */
function spell(value: SqlParameters[string]): string {
  if (isList(value)) return `(${value.length > 0 ? value.map(spell).join() : 'NULL'})`;
  return typeof value === 'string' ? literal(escapeNul(value)) : String(value);
}

function valuesOf(rows: Cell[][]): string {
  return rows.map((row) => `(${row.map(spell).join()})`).join();
}

function sqlOver(execute: <Row extends Cell[]>(sql: string) => Promise<Row[]>): Sql {
  return {
    rows: async (sql, parameters = {}) => unescapeRows(await execute(bind(sql, parameters, spell))),
    async rowsForEach(sql, sets) {
      const [first] = sets;
      if (!first) return [];
      const names = Object.keys(first);
      const given = valuesOf(sets.map((set) => names.map((name) => set[name] ?? null)));
      // OFFSET keeps the planner from turning the look-ups into one join over the whole table.
      return unescapeRows(
        await execute(`SELECT found.* FROM (VALUES ${given}) given (${names.map((name) => `"$${name}"`).join()}),
          LATERAL (SELECT * FROM (${bind(sql, first, (_, name) => `given."$${name}"`)}) query OFFSET 0) found`),
      );
    },
  };
}

export async function saveRows(session: Session, layout: Layout, rows: Cell[][]): Promise<void> {
  if (rows.length > 0) await session.rows(upsert(layout, valuesOf(rows)));
}

function transactionIn(session: Session, losses: LossDetector, apply: Transaction['apply']): Transaction {
  return {
    ...sqlOver((sql) => session.rows(sql)),
    apply,
    lossMark: (log) => lossMarkIn(session, log, losses),
    save: (layout, rows) => saveRows(session, layout, rows),
    async remove(layout, keys) {
      if (keys.length > 0)
        await session.rows(
          `DELETE FROM ${layout.table} WHERE (${keyOf(layout)}) IN (VALUES ${valuesOf(keys)})`,
        );
    },
  };
}

export function postgresTables({ database, write, apply, announce }: Host): Tables {
  function transaction<Result>(work: (transaction: Transaction) => Promise<Result>): Promise<Result> {
    const applied: Change[] = [];
    return write((session) =>
      work(
        transactionIn(session, database.losses, async (changes) => {
          applied.push(...changes);
          await apply(session, changes);
        }),
      ),
    ).finally(() => announce(applied));
  }
  return {
    ...sqlOver((sql) => database.read(sql)),
    write: (sql, parameters) => transaction((own) => own.rows(sql, parameters)),
    transaction,
  };
}
