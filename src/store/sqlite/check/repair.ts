import { chmodSync, chownSync, closeSync, mkdirSync, openSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { LogError } from '../../../entry/status.js';
import { SYSTEM_LOG, type Store } from '../../../log/store.js';
import { CACHE_MB, Cache } from '../../engine/cache.js';
import {
  checkLog,
  lossEntry,
  type Progress,
  type Repair,
  type RepairOptions,
} from '../../engine/check/check-log.js';
import { checkBlocks, checkShared, finishRepair } from '../../engine/check/check-step.js';
import type { Log } from '../../engine/log.js';
import { changeLog, listLogs, readState } from '../catalog.js';
import { DISK_FULL, translate } from '../connection.js';
import { dataFileIn, lockFolder, openForWriting, requireDataFile } from '../file.js';
import { PageFile } from '../pages/page-file.js';
import { openSqliteStore } from '../store.js';
import { format1Logs, upgradeEntries } from '../upgrade.js';
import { salvage, type Salvage } from './salvage.js';
import { commitRepair, draftFolderIn, settleRepair } from './swap.js';
import { verifyFile } from './verify.js';

function copyWhatIsSound(file: string, draft: string, progress: Progress): Salvage & { lostCommits: number } {
  const descriptor = openSync(file, 'r');
  const pages = new PageFile(file, descriptor);
  try {
    return { ...salvage(pages, draft, progress), lostCommits: pages.commits.unreadable };
  } finally {
    pages.close();
    closeSync(descriptor);
  }
}

/** Builds a sound file from the damaged one, and says what it lacks. */
async function buildDraft(
  file: string,
  draft: string,
  progress: Progress,
): Promise<{ losses: string[]; isWhole: boolean }> {
  const { losses, unnumbered, isWhole, lostCommits } = copyWhatIsSound(file, draft, progress);
  if (lostCommits > 0) losses.push(`The last ${lostCommits} or more commits before the service stopped.`);
  const connection = openForWriting(draft);
  try {
    if (format1Logs(connection).length > 0) upgradeEntries(connection);
    const cache = new Cache(CACHE_MB.writer);
    for (const { name } of listLogs(connection)) {
      const step = <Result>(change: (log: Log) => Result): Result =>
        connection.transaction('write', () => changeLog(connection, cache, name, change));
      const jobs = {
        checkShared: () => step((log) => checkShared(log, true)),
        checkBlocks: (from: number) => step((log) => checkBlocks(log, from, true)),
        finishRepair: (count: number) => step((log) => finishRepair(log, count)),
      };
      losses.push(...(await checkLog(readState(connection, name), jobs, progress)).losses);
      if (lostCommits === 0 && !unnumbered.includes(name)) continue;
      step((log) => (log.counters.numbering.mayHaveLostWrites = true));
      losses.push(
        `The last sequence number of the log "${name}". Its next write leaves numbers unused, as after a restore.`,
      );
    }
    connection.checkpoint();
    return { losses, isWhole: isWhole && losses.length === 0 };
  } finally {
    connection.close();
  }
}

async function withStore(folder: string, use: (store: Store) => Promise<void>): Promise<void> {
  const store = await openSqliteStore(folder);
  await use(store).finally(() => store.close());
}

async function replaceIfDamaged(folder: string, options: RepairOptions): Promise<Repair> {
  const { mayLose, progress } = options;
  const file = dataFileIn(folder);
  const { damage } = await verifyFile(file, progress);
  if (damage.length === 0) return { damage, losses: [], isDone: true };
  const draft = dataFileIn(draftFolderIn(folder));
  mkdirSync(draftFolderIn(folder), { mode: 0o700 });
  const { losses, isWhole } = await buildDraft(file, draft, progress);
  const report = { damage, losses };
  if (report.losses.length > 0 && !mayLose) return { ...report, isDone: false };
  await withStore(draftFolderIn(folder), async (store) => {
    if (report.losses.length > 0) await store.append(SYSTEM_LOG, lossEntry(report));
    if (!isWhole) await options.rebuild(store);
  });
  if (statSync(`${draft}-wal`, { throwIfNoEntry: false })?.size) throw new LogError('ENOSPC', DISK_FULL);
  // Root may be repairing the service's store.
  const { uid, gid, mode } = statSync(file);
  if (statSync(draft).uid !== uid) chownSync(draft, uid, gid);
  chmodSync(draft, mode);
  return { ...report, isDone: true, keptIn: commitRepair(file) };
}

/** Repairs the store of a stopped service. The damaged file is only read, until a sound one takes its place. */
export async function repairFolder(path: string, options: RepairOptions): Promise<Repair> {
  const folder = resolve(path);
  if (!statSync(draftFolderIn(folder), { throwIfNoEntry: false })) requireDataFile(dataFileIn(folder));
  const unlock = lockFolder(folder);
  let repair: Repair;
  try {
    repair = await replaceIfDamaged(folder, options);
  } catch (error) {
    throw translate(error);
  } finally {
    settleRepair(dataFileIn(folder));
    unlock();
  }
  if (repair.damage.length === 0) await withStore(folder, (store) => options.rebuild(store));
  return repair;
}
