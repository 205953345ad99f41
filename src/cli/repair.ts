import { Command } from 'commander';
import type { Store } from '../log/store.js';
import type { Repair, RepairOptions } from '../store/engine/check/check-log.js';
import type { StoreLocation } from '../store/open.js';
import { chosenStore, printLines, withProgress, withStoreOptions } from './verify.js';

async function repairStore({ data, database }: StoreLocation, options: RepairOptions): Promise<Repair> {
  if (database !== undefined) {
    const { repairDatabase } = await import('../store/postgres/check.js');
    return repairDatabase(database, options);
  }
  const { checkFolder } = await import('../store/open.js');
  const { repairFolder } = await import('../store/sqlite/check/repair.js');
  return repairFolder(checkFolder(data), options);
}

async function repair({ yes = false }: { yes?: boolean }, command: Command): Promise<void> {
  const notes: string[] = [];
  async function rebuild(store: Store): Promise<void> {
    const { requestRebuild } = await import('../fleet/projection/rebuild.js');
    await requestRebuild(store);
    notes.push('The service builds hosts and incidents again from the log.');
  }
  const { damage, losses, isDone, keptIn } = await withProgress((progress) =>
    repairStore(chosenStore(command), { mayLose: yes, progress, rebuild }),
  );
  await printLines(damage);
  if (losses.length > 0) {
    await printLines([isDone ? 'Lost:' : 'A repair would give up:']);
    await printLines(losses, '  ');
  }
  if (!isDone) {
    process.exitCode = 1;
    return printLines(['Nothing was given up. Restore a backup, or run this again with --yes.']);
  }
  const outcome =
    losses.length > 0 ? 'An entry with the label STORE_REPAIRED says what was lost.' : 'Nothing was lost.';
  await printLines([
    damage.length === 0 ? 'No damage was found.' : `The store is repaired. ${outcome}`,
    ...(keptIn === undefined ? [] : [`The damaged data is kept in ${keptIn}.`]),
    ...notes,
  ]);
}

export function repairCommand(): Command {
  return withStoreOptions(new Command('repair'))
    .description('bring a damaged store back into service; stop the service first if the store is a folder')
    .option('--yes', 'give up the data that cannot be saved')
    .action(repair);
}
