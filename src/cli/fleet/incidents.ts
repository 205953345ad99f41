import { Command } from 'commander';
import type { Client, Incident } from '../../client/index.js';
import { invalid } from '../../entry/status.js';
import { connect, withService, type ConnectOptions } from '../connect.js';
import { explainNothing } from '../hints.js';
import { localTimes } from '../local-zone.js';
import { filled, selection, withSelectors } from '../selectors.js';
import { printList, type ListOptions } from '../table.js';
import { complain, counted, oneLine, print } from '../terminal.js';
import { actionCommand, ACTIONS, changeOf, remarkOn, type Action } from './actions.js';
import { addFollowCommand, namesOf } from './follow.js';
import { forEachNamed } from './for-each-name.js';
import { addHistoryCommand } from './history.js';
import {
  checkBehind,
  printAsCsv,
  queryOf,
  readPages,
  stateCell,
  stateOption,
  warnIfBehind,
  withListingOptions,
  withNote,
  type FilterOptions,
  type ListingOptions,
} from './listing.js';

interface ChangeOptions extends FilterOptions {
  note?: string;
  all?: boolean;
  dryRun?: boolean;
}

const EXAMPLES = `
Examples (errlogd incidents list --help has every filter):
  errlogd incidents -n 'db*' --severity err
  errlogd incidents --state resolved --since 7d
  errlogd incidents ack 17 --note 'disk ordered'
  errlogd incidents resolve --tag env=test --until 2d --dry-run`;

const SITUATION = ['--situation <id>', 'only the incidents of this situation', filled] as const;

export function printIncidents(incidents: Incident[], none: string, options: ListOptions): Promise<void> {
  const time = localTimes(options.tz);
  return printList(
    incidents,
    {
      ID: ({ id }) => id,
      STATE: stateCell,
      SEVERITY: ({ severity }) => severity,
      NODE: ({ node }) => node,
      RESOURCE: ({ resource }) => resource,
      LABEL: ({ label, identifier }) => label ?? identifier,
      COUNT: ({ count }) => count,
      LAST: ({ last }) => time(last),
      SUMMARY: ({ summary, note }) => withNote(summary, note),
    },
    none,
    options,
  );
}

async function listIncidents(options: ListingOptions): Promise<void> {
  const client = connect(options);
  const query = queryOf(options);
  if (options.csv) return printAsCsv(client, '/incidents', { ...query, limit: options.limit });
  const { items, hasMore, total, behind } = await readPages(
    (paging) => client.incidents({ ...query, ...paging }),
    (page) => page.incidents,
    options.limit,
  );
  await printIncidents(items, behind > 0 ? 'No incidents so far.' : 'No incidents.', options);
  if (total === 0) await explainNothing(client, options);
  if (hasMore) complain(`These are the worst ${items.length} of ${total}.`);
  warnIfBehind(behind);
}

function changeEach(client: Client, action: Action, ids: string[], note: string | undefined): Promise<void> {
  return forEachNamed(ids, async (id) => {
    const incident = await client.updateIncident(id, changeOf(action, note));
    const names = namesOf(incident).filter(Boolean).join(' ') || incident.summary;
    await print(
      `${action.done} incident ${incident.id}: ${oneLine(names)}.${remarkOn(action, incident.state)}\n`,
    );
  });
}

async function change(action: Action, ids: string[], options: ChangeOptions): Promise<void> {
  const { note, all, dryRun, situation } = options;
  const client = connect(options);
  const hasSelectors = Object.keys(selection(options)).length > 0 || situation !== undefined;
  if (ids.length > 0 && (hasSelectors || all || options.state))
    throw invalid('Give either ids or selectors, not both.');
  if (ids.length > 0 && !dryRun) return changeEach(client, action, ids, note);
  if (ids.length === 0 && !hasSelectors && !all)
    throw invalid('Give the ids of incidents, a selector such as -n HOST, or --all.');

  const query =
    ids.length > 0
      ? { ...queryOf({ ...options, state: ['all'] }), id: ids }
      : queryOf({ state: action.appliesTo, ...options });
  const result = await client.updateIncidents({ ...query, all, dryRun }, changeOf(action, note));
  const incidents = counted(dryRun ? result.matched : result.changed, 'incident', 'incidents');
  const undo = result.change === undefined ? '' : ` To take it back: errlogd incidents undo ${result.change}`;
  await print(`${dryRun ? action.planned : action.done} ${incidents}.${undo}\n`);
  if (result.matched === 0) await explainNothing(client, options);
  await checkBehind(client);
}

async function undo(id: string, options: ConnectOptions): Promise<void> {
  await connect(options).undo(id);
  await print(`Took back change ${oneLine(id)}.\n`);
}

export function incidentsCommand(): Command {
  const incidents = new Command('incidents')
    .description('list what is broken, and acknowledge or resolve it')
    .addHelpText('after', EXAMPLES);
  const listing = incidents
    .command('list', { isDefault: true })
    .description('list incidents, worst and newest first (the default)')
    .option(...SITUATION);
  withListingOptions(listing).action(listIncidents);
  for (const action of ACTIONS) {
    const command = actionCommand(incidents, action)
      .argument('[id...]', 'as errlogd incidents lists them; without any, all that the selectors match')
      .addOption(stateOption(action.appliesTo.join()))
      .option(...SITUATION)
      .option('--all', 'needed when there is no id and no selector')
      .option('--dry-run', 'only count the incidents');
    withSelectors(command, 'incidents').action((ids: string[], options: ChangeOptions) =>
      change(action, ids, options),
    );
  }
  withService(incidents.command('undo'))
    .description('take back a change of many incidents, unless somebody has changed them since')
    .argument('<change>', 'as that command printed it')
    .action(undo);
  addHistoryCommand(incidents, 'incident');
  addFollowCommand(incidents, 'incident');
  return incidents;
}
