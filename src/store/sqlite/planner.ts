import type { Connection } from './connection.js';

/*
 * Without statistics, SQLite takes `log = ?` to leave about ten rows, and may then read a whole log's rows where an
 * index would find one. So the fleet's tables get fixed statistics, as the SQLite manual advises for stable plans.
 */

const ROWS = 1_000_000;
/** By how much a column narrows the rows. Any other narrows them a thousandfold. */
const NARROWING: Record<string, number> = { log: 1, is_resolved: 2, subject: 2, attention: 3, urgency: 3 };

export function fixStatistics(connection: Connection, tables: string[]): void {
  connection.database.exec('ANALYZE sqlite_schema');
  for (const table of tables) {
    const [[isClustered] = []] = connection.rows<[number]>('SELECT wr FROM pragma_table_list(?)', table);
    for (const [index, origin] of connection.rows<[string, string]>(
      'SELECT name, origin FROM pragma_index_list(?)',
      table,
    )) {
      let rows = ROWS;
      const counts = connection
        .rows<[string]>('SELECT name FROM pragma_index_info(?) ORDER BY seqno', index)
        .map(([column]) => (rows = Math.ceil(rows / (NARROWING[column] ?? 1000))));
      // The primary key of a table without rowids goes by the table's name.
      const name = isClustered && origin === 'pk' ? table : index;
      connection.run('INSERT INTO sqlite_stat1 VALUES (?, ?, ?)', table, name, [ROWS, ...counts].join(' '));
    }
  }
  connection.database.exec('ANALYZE sqlite_schema');
}
