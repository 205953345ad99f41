import {
  closeSync,
  existsSync,
  fsyncSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { type } from 'node:os';
import { basename, dirname, join } from 'node:path';

/*
 * A repair builds its file in a folder of its own. Putting that in place takes several renames, since the damaged
 * file's write-ahead log has to go with it. So a marker is written first, and whoever locks the data folder next
 * finishes what a kill has cut short.
 */

export function draftFolderIn(folder: string): string {
  return join(folder, 'repairing');
}

function markerFor(file: string): string {
  return join(draftFolderIn(dirname(file)), 'finished');
}

function syncFolder(folder: string): void {
  if (type() === 'Windows_NT') return;
  const descriptor = openSync(folder, 'r');
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Puts a finished repair in place of the data file, and removes an unfinished one. The folder must be locked. */
export function settleRepair(file: string): void {
  const folder = dirname(file);
  const draft = join(draftFolderIn(folder), basename(file));
  if (existsSync(markerFor(file)) && existsSync(draft)) {
    const kept = join(folder, readFileSync(markerFor(file), 'utf8'));
    for (const suffix of ['-wal', ''])
      if (existsSync(file + suffix)) renameSync(file + suffix, kept + suffix);
    rmSync(`${file}-shm`, { force: true });
    syncFolder(folder);
    renameSync(draft, file);
    syncFolder(folder);
  }
  rmSync(draftFolderIn(folder), { recursive: true, force: true });
}

/** From here on the repair holds. Returns where the damaged file is kept. */
export function commitRepair(file: string): string {
  const kept = `${file}.damaged-${new Date().toISOString().replace(/[-:.]/g, '')}`;
  const marker = markerFor(file);
  writeFileSync(`${marker}.partial`, basename(kept), { flush: true });
  renameSync(`${marker}.partial`, marker);
  syncFolder(dirname(marker));
  settleRepair(file);
  return kept;
}
