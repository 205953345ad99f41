import type { Cell, Layout, Sql, SqlParameters, Transaction } from '../../log/tables.js';

/** `plain` is a number or text. A `flag` is stored as 0 or 1. */
type ColumnKind = 'plain' | 'flag' | 'json';

/** The database, or a transaction in it, and the log whose rows are meant. */
export interface Db<Connection extends Sql = Sql> {
  sql: Connection;
  log: string;
}

export function columnOf(property: string): string {
  return property.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

function cellOf(kind: ColumnKind, value: unknown): Cell {
  if (kind === 'flag') return Number(value);
  return value === null || kind === 'plain' ? (value as Cell) : JSON.stringify(value);
}

/** Reads and writes one table's rows as objects. Every statement is limited to one log. */
export class Table<Row extends object> {
  readonly name: string;
  readonly #columns: [property: keyof Row & string, kind: ColumnKind][];
  readonly #layout: Layout;
  readonly #select: string;

  /** The primary key is `log` and the first `keyLength` columns. Columns that are not listed are left alone. */
  constructor(name: string, keyLength: number, columns: Record<keyof Row, ColumnKind>) {
    this.name = name;
    this.#columns = Object.entries(columns) as [keyof Row & string, ColumnKind][];
    const names = this.#columns.map(([property]) => columnOf(property));
    this.#layout = { table: name, columns: ['log', ...names], keyLength: keyLength + 1 };
    this.#select = `SELECT ${names.join(', ')} FROM ${name} WHERE log = :log`;
  }

  /** `where` is a condition, which ORDER BY and LIMIT may follow. */
  async select({ sql, log }: Db, where = 'TRUE', parameters: SqlParameters = {}): Promise<Row[]> {
    return this.rowsOf(await sql.rows(`${this.#select} AND ${where}`, { ...parameters, log }));
  }

  async selectForEach(
    { sql, log }: Db,
    where: string,
    sets: Record<string, string | number>[],
  ): Promise<Row[]> {
    const withLog = sets.map((set) => ({ ...set, log }));
    return this.rowsOf(await sql.rowsForEach(`${this.#select} AND ${where}`, withLog));
  }

  /** The rows in which an indexed column has one of the values. */
  selectBy<Key extends keyof Row & string>(
    db: Db,
    property: Key,
    values: Iterable<Row[Key] & (string | number)>,
  ): Promise<Row[]> {
    const sets = [...new Set(values)].map((value) => ({ value }));
    return this.selectForEach(db, `${columnOf(property)} = :value`, sets);
  }

  async count({ sql, log }: Db, where = 'TRUE', parameters: SqlParameters = {}): Promise<number> {
    const query = `SELECT count(*) FROM ${this.name} WHERE log = :log AND ${where}`;
    return (await sql.rows<[number]>(query, { ...parameters, log }))[0]?.[0] ?? 0;
  }

  save({ sql, log }: Db<Transaction>, rows: Row[]): Promise<void> {
    const cells = rows.map((row) => [
      log,
      ...this.#columns.map(([property, kind]) => cellOf(kind, row[property])),
    ]);
    return sql.save(this.#layout, cells);
  }

  remove({ sql, log }: Db<Transaction>, rows: Row[]): Promise<void> {
    const key = this.#columns.slice(0, this.#layout.keyLength - 1);
    const keys = rows.map((row) => [log, ...key.map(([property]) => row[property] as Cell)]);
    return sql.remove(this.#layout, keys);
  }

  async removeWhere(
    { sql, log }: Db<Transaction>,
    where = 'TRUE',
    parameters: SqlParameters = {},
  ): Promise<void> {
    await sql.rows(`DELETE FROM ${this.name} WHERE log = :log AND ${where}`, { ...parameters, log });
  }

  /** Its columns, for a statement that selects more than this table. `rowsOf` reads the result. */
  get columnList(): string {
    return this.#layout.columns.slice(1).join(', ');
  }

  rowsOf(found: Cell[][]): Row[] {
    return found.map((cells) => {
      const row: Record<string, unknown> = {};
      let index = 0;
      for (const [property, kind] of this.#columns) {
        const cell = cells[index++] ?? null;
        if (kind === 'flag') row[property] = cell === 1;
        else row[property] = cell === null || kind === 'plain' ? cell : JSON.parse(cell as string);
      }
      return row as Row;
    });
  }
}
