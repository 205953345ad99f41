import { Command } from 'commander';
import { invalid } from '../entry/status.js';
import { connect } from './connect.js';
import { explainNothing } from './hints.js';
import { selection, withSelectors, type SelectorOptions } from './selectors.js';
import { counted, print } from './terminal.js';

interface AckOptions extends SelectorOptions {
  note?: string;
  undo?: boolean;
  all?: boolean;
  dryRun?: boolean;
}

async function acknowledge(options: AckOptions): Promise<void> {
  const { note, undo = false, all, dryRun } = options;
  const query = selection(options);
  if (!all && Object.keys(query).length === 0)
    throw invalid('This would change every entry. Add a selector such as -n HOST, or --all.');
  const client = connect(options);
  // Only entries whose state changes are selected, so the others keep their notes.
  const { matched } = await client.annotate(
    { ...query, acknowledged: undo, dryRun },
    { acknowledged: !undo, ...(note && { note }) },
  );
  const [done, planned] = undo ? ['Reopened', 'Would reopen'] : ['Acknowledged', 'Would acknowledge'];
  await print(`${dryRun ? planned : done} ${counted(matched)}.\n`);
  if (matched === 0) await explainNothing(client, options);
}

export function ackCommand(): Command {
  const command = new Command('ack')
    .description('acknowledge entries, so that errlogd check stops counting them')
    .option('--note <text>', 'what was done about them')
    .option('--undo', 'make acknowledged entries count again')
    .option('--all', 'needed when there is no selector')
    .option('--dry-run', 'only count the entries');
  return withSelectors(command).action(acknowledge);
}
