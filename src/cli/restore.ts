import { Command, Option } from 'commander';
import { describeLogs, callInNewThread } from './backup.js';
import { DEFAULT_DATA, wholeNumber } from './serve-options.js';

async function restore(file: string, { data, skip }: { data: string; skip?: number }): Promise<void> {
  const { installStore, verifyCopy } = await import('../store/sqlite/copy.js');
  const logs = verifyCopy(file);
  await installStore(data, (draft) => callInNewThread('draftStore', file, draft, skip));
  process.stdout.write(`Restored ${describeLogs(logs)} into ${data}\n`);
}

export function restoreCommand(): Command {
  return new Command('restore')
    .description('check a backup and make it the store of an empty data folder')
    .argument('<file>', 'a file from errlogd backup')
    .addOption(new Option('--data <dir>', 'the data folder').env('ERRLOGD_DATA').default(DEFAULT_DATA))
    .addOption(
      new Option(
        '--skip <count>',
        'leave this many sequence numbers unused; 0 if nothing was written after the backup (default: more than can have been given out since)',
      ).argParser(wholeNumber(0, 1e12)),
    )
    .action(restore);
}
