import { join } from 'node:path';
import { openForWriting } from '../../src/store/sqlite/file.js';

/**
 * Runs SQL on the tables of a closed store's first log, and gives the rows of a query as arrays. `{runs}` names a
 * table of the log, and `?` stands for `bytes`. The pages' checksums follow the change, so only a value's own can show it.
 */
export async function onTables(location, text, bytes?) {
  if (location.data) {
    const connection = openForWriting(join(location.data, 'errlogd.db'));
    const sql = text.replace(/\{(\w+)\}/g, '$1_1');
    try {
      const rows = connection.rows(sql, ...(bytes ? [bytes] : []));
      connection.checkpoint();
      return rows;
    } finally {
      connection.close();
    }
  }
  const { inStore } = await import('./postgres.js');
  const literal = bytes && `decode('${Buffer.from(bytes).toString('hex')}', 'hex')`;
  return (await inStore(location, text.replace(/[{}]/g, '').replace('?', literal))).map(Object.values);
}
