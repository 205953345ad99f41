import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { newStoreLocation } from './stores.js';

/**
 * A store as a release left it, with what that release served from it.
 * Format 1 has `system`, `apps` and `webhooks`. Entries 1-3 are summary rows, 4, 5 and 1107 came from errpt -a, 6 from
 * errpt -A, and the rest are JSON.
 * Format 2 has `replies` by path, `webhooks`, and a `token` that reads the hosts `db*`.
 */
export async function releasedStore(format = 1) {
  const read = (name) =>
    gunzipSync(readFileSync(join(import.meta.dirname, `../fixtures/format-${format}`, name)));
  const location = await newStoreLocation();
  if (location.data) {
    writeFileSync(join(location.data, 'errlogd.db'), read('sqlite.db.gz'));
  } else {
    const { sql } = await import('./postgres-server.js');
    const schema = new URL(location.database).searchParams.get('schema');
    await sql(location.database, String(read('postgres.sql.gz')).replace(/\berrlogd(?=[.;])/g, schema));
  }
  return {
    location,
    served: JSON.parse(String(read(location.data ? 'sqlite.json.gz' : 'postgres.json.gz'))),
  };
}
