import { Command } from 'commander';
import type { HistoryItem } from '../../client/index.js';
import { connect, withService, type ConnectOptions } from '../connect.js';
import { localTimes } from '../local-zone.js';
import { filled } from '../selectors.js';
import { wholeNumber } from '../serve-options.js';
import { printList, withListing, type ListOptions } from '../table.js';
import { checkBehind } from './listing.js';

export function printHistory(history: HistoryItem[], options: ListOptions): Promise<void> {
  const time = localTimes(options.tz);
  return printList(
    history,
    {
      TIME: ({ at }) => time(at),
      BY: ({ by }) => by,
      ACTION: ({ action }) => action,
      NOTE: ({ note }) => (note === '' ? '(removed)' : note),
    },
    'No history.',
    options,
  );
}

export function addHistoryCommand(parent: Command, subject: 'incident' | 'situation'): void {
  withListing(withService(parent.command('history')))
    .description('list what happened to it and all its notes, oldest first')
    .argument('<id>', `as errlogd ${subject}s lists it`)
    .action(async (id: string, options: ConnectOptions & ListOptions) => {
      const client = connect(options);
      await printHistory(await client[`${subject}History`](id), options);
      await checkBehind(client);
    });
}

export function entryHistoryCommand(): Command {
  return withListing(withService(new Command('history')))
    .description('list who acknowledged an entry, and all its notes')
    .argument('<sequence>', "the log's sequence number; with -n, the host's own", wholeNumber(0))
    .option('-n, --node <host>', 'the host that gave the number', filled)
    .action(async (sequence: number, options: ConnectOptions & ListOptions & { node?: string }) => {
      await printHistory(await connect(options).entryHistory(sequence, { node: options.node }), options);
    });
}
