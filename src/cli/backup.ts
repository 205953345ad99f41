import { createWriteStream, existsSync, rmSync, writeFileSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { Command, Option } from 'commander';
import { LogError, messageOf } from '../entry/status.js';
import { isServiceLog, type LogInfo } from '../log/store.js';
import { Thread } from '../runtime/threads.js';
import type { BackupApi } from './backup-thread.js';
import { connect, urlOption, type ConnectOptions } from './connect.js';
import { print } from './terminal.js';

export function describeLogs(all: LogInfo[]): string {
  const logs = all.filter(({ name }) => !isServiceLog(name));
  const entries = logs.reduce((sum, { count }) => sum + count, 0);
  return `${entries} ${entries === 1 ? 'entry' : 'entries'} in ${logs.length} ${logs.length === 1 ? 'log' : 'logs'}`;
}

async function download(options: ConnectOptions, file: string): Promise<void> {
  const { body } = await connect(options).request('GET', '/backup');
  try {
    await pipeline(body ?? [], createWriteStream(file));
  } catch (cause) {
    throw new LogError('LE_ERR_IO', `The backup was cut short, and no file was written: ${messageOf(cause)}`);
  }
}

/** The driver keeps a closed file open until its thread ends, and Windows will not rename or remove an open file. */
export async function callInNewThread<Name extends keyof BackupApi>(
  method: Name,
  ...args: Parameters<BackupApi[Name]>
): Promise<ReturnType<BackupApi[Name]>> {
  const thread = new Thread<BackupApi>('cli/backup-thread.js');
  try {
    return await thread.call(method, args);
  } finally {
    await thread.stop();
  }
}

async function backUp(
  file: string,
  options: ConnectOptions & { data?: string },
  command: Command,
): Promise<void> {
  if (existsSync(file))
    throw new LogError('EEXIST', `${file} already exists. Remove it, or choose another name.`);
  const { copyStore, publish } = await import('../store/sqlite/copy.js');
  const draft = `${file}.${process.pid}.partial`;
  try {
    // It holds every entry, and the secrets of webhooks.
    writeFileSync(draft, '', { mode: 0o600, flag: 'wx' });
    if (options.data === undefined || command.getOptionValueSource('url') === 'cli')
      await download(options, draft);
    else copyStore(options.data, draft);
    const logs = await callInNewThread('verifyCopy', draft);
    publish(draft, file);
    await print(`Backed up ${describeLogs(logs)} to ${file}\n`);
  } finally {
    rmSync(draft, { force: true });
  }
}

export function backupCommand(): Command {
  return new Command('backup')
    .description('copy the embedded store to a file, while the service runs')
    .argument('<file>', 'the file to create')
    .addOption(urlOption())
    .addOption(
      new Option('--data <dir>', 'read this data folder directly, which needs no token').env('ERRLOGD_DATA'),
    )
    .action(backUp);
}
