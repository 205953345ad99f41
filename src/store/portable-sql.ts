import type { Cell, Layout, SqlParameters } from '../log/tables.js';

/** What both stores need to run the statements of log/tables.ts. */

/* eslint-disable no-control-regex -- NUL is what is being escaped. */

/** PostgreSQL refuses a NUL in text, and the SQLite drivers cut text at it. This spelling keeps the order of texts. */
export function escapeNul<Value extends Cell>(value: Value): Value {
  if (typeof value !== 'string') return value;
  return value
    .toWellFormed()
    .replace(/[\0\x01]/g, (found) => (found === '\0' ? '\x01\x01' : '\x01\x02')) as Value;
}

/** Undoes escapeNul, in place. */
export function unescapeRows<Row extends Cell[]>(rows: Row[]): Row[] {
  for (const row of rows)
    for (let index = 0; index < row.length; index++) {
      const cell = row[index];
      if (typeof cell === 'string' && cell.includes('\x01'))
        row[index] = cell.replace(/\x01[\x01\x02]/g, (found) => (found === '\x01\x01' ? '\0' : '\x01'));
    }
  return rows;
}

/** Replaces each `:name` by what `spell` makes of it. */
export function bind(
  sql: string,
  parameters: SqlParameters,
  spell: (value: SqlParameters[string], name: string) => string,
): string {
  return sql.replace(/:(\w+)/g, (_, name: string) => {
    const value = parameters[name];
    if (value === undefined) throw new Error(`No value for :${name} in: ${sql}`);
    return spell(value, name);
  });
}

export function isList(value: SqlParameters[string]): value is readonly (string | number)[] {
  return Array.isArray(value);
}

export function keyOf({ columns, keyLength }: Layout): string {
  return columns.slice(0, keyLength).join(', ');
}

/** `values` is one or more rows in brackets. */
export function upsert(layout: Layout, values: string): string {
  const { table, columns, keyLength } = layout;
  const updates = columns.slice(keyLength).map((column) => `${column} = excluded.${column}`);
  return `INSERT INTO ${table} (${columns.join(', ')}) VALUES ${values}
    ON CONFLICT (${keyOf(layout)}) DO ${updates.length > 0 ? `UPDATE SET ${updates.join(', ')}` : 'NOTHING'}`;
}
