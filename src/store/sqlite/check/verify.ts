import { closeSync, openSync } from 'node:fs';
import { LogError, messageOf } from '../../../entry/status.js';
import { isServiceLog } from '../../../log/store.js';
import { CACHE_MB, Cache } from '../../engine/cache.js';
import { addReport, checkLog, type Progress, type Verification } from '../../engine/check/check-log.js';
import { checkBlocks, checkShared } from '../../engine/check/check-step.js';
import { isDamage, isDiskFull } from '../../health.js';
import { listLogs, logIn } from '../catalog.js';
import { Connection, isOutsideTheFile, translate } from '../connection.js';
import { checkIdentity, requireDataFile } from '../file.js';
import { findPageDamage } from '../pages/damage.js';
import { format1Logs } from '../upgrade.js';

const NO_CHECKSUMS =
  'The file has no page checksums, so only its structure, entries and index were checked. It gets them when this errlogd next serves it.';

async function checkContents(
  connection: Connection,
  file: string,
  found: Verification,
  progress: Progress,
): Promise<void> {
  checkIdentity(connection, file);
  const logs = listLogs(connection);
  found.entries = logs.reduce((sum, { name, count }) => sum + (isServiceLog(name) ? 0 : count), 0);
  // Entries of format 1 have no checksums and no index to check.
  const unchecked = new Set(format1Logs(connection));
  const cache = new Cache(CACHE_MB.reader);
  for (const { name } of logs.filter((log) => !unchecked.has(log.name))) {
    const log = logIn(connection, cache, name);
    const jobs = {
      checkShared: () => checkShared(log, false),
      checkBlocks: (from: number) => checkBlocks(log, from, false),
    };
    addReport(found, await checkLog(log, jobs, progress));
  }
  if (found.damage.length > 0) return;
  progress('tables and indexes', 0, 1);
  const problems = connection.rows<[string]>('PRAGMA integrity_check(20)').flat();
  for (const problem of problems.filter((line) => line !== 'ok'))
    found.damage.push(`The data file is damaged (${problem.replaceAll('\n', ' ')}).`);
  progress('tables and indexes', 1, 1);
}

/** Checks a data file or a backup, and changes nothing. A service may be writing to it meanwhile. */
export async function verifyFile(file: string, progress: Progress): Promise<Verification> {
  requireDataFile(file);
  const found: Verification = { damage: [], losses: [], warnings: [], entries: 0 };
  const descriptor = openSync(file, 'r');
  const connection = new Connection(file, 'read');
  try {
    const damage = findPageDamage(connection, file, descriptor, progress);
    if (damage) found.damage.push(...damage);
    else found.warnings.push(NO_CHECKSUMS);
    try {
      connection.run('BEGIN');
      await checkContents(connection, file, found, progress);
    } catch (error) {
      // Damaged pages can make anything fail, and have been named.
      if (damage?.length) return found;
      // A part of the file that the disk cannot give, or that is missing, is damage too.
      const isUnreadable = messageOf(error) === 'disk I/O error' && !isDiskFull(translate(error));
      if (error instanceof LogError ? !isDamage(error) : isOutsideTheFile(error) && !isUnreadable)
        throw translate(error);
      found.damage.push(`${file} is damaged or is not an errlogd data file (${messageOf(error)}).`);
    }
    return found;
  } finally {
    connection.close();
    closeSync(descriptor);
  }
}
