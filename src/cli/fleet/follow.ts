import type { Command } from 'commander';
import type { FleetChange, Incident } from '../../client/index.js';
import { connect } from '../connect.js';
import { localTimes } from '../local-zone.js';
import { reportOutages } from '../outages.js';
import { withSelectors } from '../selectors.js';
import { wholeNumber } from '../serve-options.js';
import { jsonOption, printJson, type ListOptions } from '../table.js';
import { complain, oneLine, print } from '../terminal.js';
import { checkBehind, queryOf, stateOption, withNote, type FilterOptions } from './listing.js';

interface FollowOptions extends FilterOptions, ListOptions {
  after?: number;
}

export function namesOf({ node, label, identifier, resource }: Incident): (string | undefined)[] {
  return [node, label ?? identifier, resource];
}

function describe(change: FleetChange): string {
  const how = `${change.action}${change.into === undefined ? '' : ` into ${change.into}`} by ${change.by}`;
  if ('situation' in change) {
    const { id, severity, title } = change.situation;
    return `situation ${id} ${how}: ${severity} ${title}`;
  }
  const { id, severity, summary } = change.incident;
  return `incident ${id} ${how}: ${[severity, ...namesOf(change.incident)].filter(Boolean).join(' ')}: ${summary}`;
}

async function follow(subject: 'incident' | 'situation', options: FollowOptions): Promise<void> {
  const client = connect(options);
  const time = localTimes(options.tz);
  await checkBehind(client);
  const changes = client.followChanges({
    ...queryOf(options),
    after: options.after,
    onState: reportOutages(),
    onGap: ({ from, to }) => complain(`Changes ${from} to ${to} were removed before they could be read.`),
    onReset: ({ position }) =>
      complain(`The changes after ${position} were lost in a restore or a failover.`),
  });
  for await (const change of changes) {
    if (!(subject in change)) continue;
    if (options.json) await printJson([change]);
    else await print(`${time(change.at)} ${oneLine(withNote(describe(change), change.note))}\n`);
  }
}

export function addFollowCommand(parent: Command, subject: 'incident' | 'situation'): void {
  const command = parent
    .command('follow')
    .description(`print a line for each change to any ${subject}, until it is stopped`)
    .option('--after <number>', 'start after this change; 0 replays all that are kept', wholeNumber(0))
    .addOption(stateOption('all'))
    .addOption(jsonOption());
  withSelectors(command, 'incidents').action((options: FollowOptions) => follow(subject, options));
}
