import { Command, Option } from 'commander';
import { invalid } from '../entry/status.js';
import type { Progress, Verification } from '../store/engine/check/check-log.js';
import type { StoreLocation } from '../store/open.js';
import { DEFAULT_DATA } from './serve-options.js';
import { complain, counted, oneLine, print } from './terminal.js';

const PROGRESS_MS = { terminal: 200, elsewhere: 5000 };

/** Shows progress on standard error: on a terminal in one line, and elsewhere in a line every few seconds. */
export async function withProgress<Result>(work: (progress: Progress) => Promise<Result>): Promise<Result> {
  const { stderr } = process;
  const clear = stderr.isTTY ? '\r\x1b[K' : '';
  let due = 0;
  try {
    return await work((what, done, total) => {
      if (performance.now() < due) return;
      due = performance.now() + (clear ? PROGRESS_MS.terminal : PROGRESS_MS.elsewhere);
      stderr.write(`${clear}${oneLine(what)}: ${done} of ${total}${clear ? '' : '\n'}`);
    });
  } finally {
    stderr.write(clear);
  }
}

export function withStoreOptions(command: Command): Command {
  return command
    .addOption(new Option('--data <dir>', 'the data folder').env('ERRLOGD_DATA').default(DEFAULT_DATA))
    .addOption(
      new Option('--database <url>', 'a postgres:// URL, instead of the folder').env('ERRLOGD_DATABASE'),
    );
}

/** A folder that was typed wins over a database in the environment. */
export function chosenStore(command: Command): StoreLocation {
  const { data, database } = command.opts<StoreLocation>();
  if (command.getOptionValueSource('data') !== 'cli') return { data, database };
  if (command.getOptionValueSource('database') === 'cli')
    throw invalid('Give --data or --database, not both.');
  return { data };
}

export function printLines(lines: string[], indent = ''): Promise<void> {
  return print(lines.map((line) => `${indent}${oneLine(line)}\n`).join(''));
}

async function check(
  backup: string | undefined,
  { data, database }: StoreLocation,
  progress: Progress,
): Promise<Verification> {
  if (backup === undefined && database !== undefined) {
    const { verifyDatabase } = await import('../store/postgres/check.js');
    return verifyDatabase(database, progress);
  }
  const { checkFolder } = await import('../store/open.js');
  const { dataFileIn } = await import('../store/sqlite/file.js');
  const { verifyFile } = await import('../store/sqlite/check/verify.js');
  return verifyFile(backup === undefined ? dataFileIn(checkFolder(data)) : checkFolder(backup), progress);
}

async function verify(backup: string | undefined, _: unknown, command: Command): Promise<void> {
  const { damage, warnings, entries } = await withProgress((progress) =>
    check(backup, chosenStore(command), progress),
  );
  warnings.forEach((warning) => complain(warning));
  const what = backup === undefined ? 'store' : 'backup';
  if (damage.length === 0) return print(`The ${what} is sound: ${counted(entries)} checked.\n`);
  process.exitCode = 1;
  const cure =
    backup === undefined
      ? 'Run "errlogd repair" to see what can be saved, or restore a backup.'
      : 'Use another, or copy it into an empty folder as errlogd.db and run "errlogd repair" on that folder.';
  await printLines([...damage, `The ${what} is damaged. ${cure}`]);
}

export function verifyCommand(): Command {
  return withStoreOptions(new Command('verify'))
    .description('check a store or a backup for damage, even while the service runs')
    .argument('[backup]', 'a file from errlogd backup, to check instead of the store')
    .action(verify);
}
