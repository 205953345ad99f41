import { isDiskFull } from '../health.js';
import { usageOf } from './catalog.js';
import type { Database } from './connection/database.js';

/*
 * Removing entries has to write before it frees anything. The table `reserve` holds space back for that, and gives
 * it to the disk when a removal finds the disk full.
 */

const KB = 1024;
/** The reserve is as large as the store, within these limits. */
const SIZE = { least: 512 * KB, most: 8 * KB * KB };
const ROW_BYTES = 92;
/** The disk counts as having room again once it takes this much. */
const PROBE_BYTES = 256 * KB;

/** Fills the reserve, and notices when a full disk has room again. */
export async function fillReserve(database: Database): Promise<void> {
  const { health } = database;
  const { diskFull } = health.report;
  const wanted = Math.min(SIZE.least + (await usageOf(database)).bytes, SIZE.most);
  const [[size] = [0]] = await database.read<[number]>(`SELECT pg_relation_size('reserve')`);
  const lacking = Math.max(wanted - size, diskFull ? PROBE_BYTES : 0);
  if (lacking <= 0) return;
  // The pages of an attempt that fails stay in the table, so it takes as much as the disk has.
  const sql = `INSERT INTO reserve SELECT '' FROM generate_series(0, ${Math.ceil(lacking / ROW_BYTES)})`;
  await database.write('write', (session) => session.rows(sql));
  health.setDiskFull(false);
}

/** Runs a removal, and again with the reserve's space if the disk is full. */
export async function withReserve<Result>(
  database: Database,
  remove: () => Promise<Result>,
): Promise<Result> {
  try {
    return await remove();
  } catch (error) {
    if (!isDiskFull(error)) throw error;
  }
  await database.write('write', (session) => session.rows('TRUNCATE reserve'));
  return remove();
}
