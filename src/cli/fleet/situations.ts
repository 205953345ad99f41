import { Command } from 'commander';
import { INCIDENT_STATES, type Situation } from '../../fleet/types.js';
import { connect, withService, type ConnectOptions } from '../connect.js';
import { explainNothing } from '../hints.js';
import { localTimes } from '../local-zone.js';
import { wholeNumber } from '../serve-options.js';
import { printJson, printList, withListing, type ListOptions } from '../table.js';
import { complain, counted, oneLine, print } from '../terminal.js';
import { actionCommand, ACTIONS, changeOf, remarkOn, type Action } from './actions.js';
import { addFollowCommand } from './follow.js';
import { forEachNamed } from './for-each-name.js';
import { addHistoryCommand } from './history.js';
import { printIncidents } from './incidents.js';
import {
  printAsCsv,
  queryOf,
  readPages,
  stateCell,
  warnIfBehind,
  withListingOptions,
  withNote,
  type ListingOptions,
} from './listing.js';

const EXAMPLES = `
Examples (errlogd situations list --help has every filter):
  errlogd situations --severity err
  errlogd situations show 12
  errlogd situations ack 12 --note 'SAN team is on it'`;

async function listSituations(options: ListingOptions): Promise<void> {
  const client = connect(options);
  const time = localTimes(options.tz);
  const query = queryOf(options);
  if (options.csv) return printAsCsv(client, '/situations', { ...query, limit: options.limit });
  const { items, hasMore, total, behind } = await readPages(
    (paging) => client.situations({ ...query, ...paging }),
    (page) => page.situations,
    options.limit,
  );
  await printList(
    items,
    {
      ID: ({ id }) => id,
      STATE: stateCell,
      SEVERITY: ({ severity }) => severity,
      HOSTS: ({ hosts }) => hosts,
      LEFT: ({ unresolved, incidents }) => `${unresolved}/${incidents}`,
      LAST: ({ last }) => time(last),
      TITLE: ({ title, note }) => withNote(title, note),
    },
    behind > 0 ? 'No situations so far.' : 'No situations.',
    options,
  );
  if (total === 0) await explainNothing(client, options);
  if (hasMore) complain(`These are the first ${items.length} of ${total}.`);
  warnIfBehind(behind);
}

function describe(situation: Situation, tz: string | undefined): string {
  const time = localTimes(tz);
  const signed = (by: string | undefined, at: string | undefined): string | undefined =>
    at && [time(at), by].filter(Boolean).join(' by ');
  const { id, title, severity, hosts, incidents, unresolved } = situation;
  const facts = {
    State: `${stateCell(situation)}, ${severity}`,
    Why: situation.because,
    'Probable cause': situation.cause && `a restart of ${situation.cause}`,
    Incidents: `${incidents} on ${counted(hosts, 'host', 'hosts')}, ${unresolved} unresolved`,
    When: `${time(situation.first)} to ${time(situation.last)}`,
    Acknowledged: signed(situation.acknowledgedBy, situation.acknowledgedAt),
    Resolved: signed(situation.resolvedBy, situation.resolvedAt),
    Note: situation.note,
  };
  const lines = Object.entries(facts).flatMap(([name, text]) =>
    text ? `${`${name}:`.padEnd(16)}${text}` : [],
  );
  return [`Situation ${id}: ${title}`, ...lines].map((line) => `${oneLine(line)}\n`).join('');
}

async function show(id: string, options: ConnectOptions & ListOptions & { limit: number }): Promise<void> {
  const client = connect(options);
  const situation = await client.situation(id);
  if (options.json) return printJson([situation]);
  await print(`${describe(situation, options.tz)}\n`);
  const state = situation.unresolved > 0 ? undefined : INCIDENT_STATES;
  const { items, behind } = await readPages(
    (paging) => client.incidents({ situation: situation.id, state, ...paging }),
    (page) => page.incidents,
    options.limit,
  );
  await printIncidents(items, 'No incidents.', options);
  if (items.length < situation.incidents)
    await print(`\nAll ${situation.incidents}: errlogd incidents --situation ${situation.id} --state all\n`);
  warnIfBehind(behind);
}

function change(action: Action, ids: string[], options: ConnectOptions & { note?: string }): Promise<void> {
  const client = connect(options);
  return forEachNamed(ids, async (given) => {
    const { id, title, state } = await client.updateSituation(given, changeOf(action, options.note));
    await print(`${action.done} situation ${id}: ${oneLine(title)}.${remarkOn(action, state)}\n`);
  });
}

export function situationsCommand(): Command {
  const situations = new Command('situations')
    .description('list what is broken, grouped by probable cause, and acknowledge or resolve it')
    .addHelpText('after', EXAMPLES);
  withListingOptions(situations.command('list', { isDefault: true }))
    .description('list situations: unhandled ones first, then the worst and newest (the default)')
    .action(listSituations);
  withListing(withService(situations.command('show')))
    .description('say why its incidents belong together, and list those that are left')
    .argument('<id>', 'as errlogd situations lists it')
    .option('--limit <count>', 'at most this many incidents', wholeNumber(1), 20)
    .action(show);
  for (const action of ACTIONS) {
    withService(actionCommand(situations, action))
      .argument('<id...>', 'as errlogd situations lists them')
      .action((ids: string[], options: ConnectOptions) => change(action, ids, options));
  }
  addHistoryCommand(situations, 'situation');
  addFollowCommand(situations, 'situation');
  return situations;
}
