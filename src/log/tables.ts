import type { Change } from './change.js';

/*
 * The ordinary tables that a store keeps beside its logs. Statements are written once, in the SQL that SQLite and
 * PostgreSQL share. `:name` stands for a parameter, and `IN :names` for a list.
 */

export type Cell = string | number | null;

export type SqlParameters = Record<string, Cell | readonly (string | number)[]>;

export interface Sql {
  rows<Row extends Cell[]>(sql: string, parameters?: SqlParameters): Promise<Row[]>;
  /** Runs a query for each set of parameters, in one trip to the database, and gives all the rows found. */
  rowsForEach<Row extends Cell[]>(sql: string, sets: Record<string, string | number>[]): Promise<Row[]>;
}

/** The columns that rows are given in. The first `keyLength` of them are the table's primary key. */
export interface Layout {
  table: string;
  columns: string[];
  keyLength: number;
}

/** Its statements see what it has written. They must be awaited one at a time. */
export interface Transaction extends Sql {
  /** Inserts the rows, or updates these columns of those that exist. */
  save(layout: Layout, rows: Cell[][]): Promise<void>;
  /** Deletes the rows with these primary keys. */
  remove(layout: Layout, keys: Cell[][]): Promise<void>;
  /** Changes logs and records as Store.commit does, as part of this transaction. */
  apply(changes: Change[]): Promise<void>;
  /** A text that changes after each restore or failover that may have lost writes. It is empty before the first. */
  lossMark(log: string): Promise<string>;
}

/** Its own `rows` and `rowsForEach` only read, and see what was committed. */
export interface Tables extends Sql {
  /** One statement that is a commit of its own. */
  write<Row extends Cell[]>(sql: string, parameters: SqlParameters): Promise<Row[]>;
  /** All or nothing. On SQLite every other write waits meanwhile, so `work` must not wait for one. */
  transaction<Result>(work: (transaction: Transaction) => Promise<Result>): Promise<Result>;
}

/**
 * An entry that has left its log, as the store lists it in the table `removals` for the fleet's projector. The host
 * is null where damage hid it. `successor` is the fuller version that replaced it.
 */
export type Removal = [sequence: number, node: string | null, successor?: number];
