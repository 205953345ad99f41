import { Command, Option } from 'commander';
import { invalid } from '../../entry/status.js';
import { HOST_STATES, type Host } from '../../fleet/types.js';
import { connect, withService, type ConnectOptions } from '../connect.js';
import { localTimes } from '../local-zone.js';
import {
  filled,
  hostSelection,
  list,
  parseTag,
  withHostSelectors,
  type SelectorOptions,
  type Tag,
} from '../selectors.js';
import { printList, withListing, type ListOptions } from '../table.js';
import { oneLine, print } from '../terminal.js';
import { forEachNamed } from './for-each-name.js';
import { checkBehind, csvOption, printAsCsv } from './listing.js';

interface HostOptions extends SelectorOptions, ListOptions {
  csv?: boolean;
  state?: Host['state'];
}

const SHOWN_FIRST: Host['state'][] = ['silent', 'ok', 'unwatched'];

function describeTags({ tags = {} }: Host): string {
  return Object.entries(tags)
    .map((tag) => tag.join('='))
    .join(' ');
}

async function listHosts(options: HostOptions): Promise<void> {
  const time = localTimes(options.tz);
  const client = connect(options);
  const query = { ...hostSelection(options), state: options.state };
  if (options.csv) return printAsCsv(client, '/hosts', query);
  const hosts = await client.hosts(query);
  await printList(
    SHOWN_FIRST.flatMap((wanted) => hosts.filter(({ state }) => state === wanted)),
    {
      NODE: ({ node }) => node,
      STATE: ({ state }) => state,
      LAST_SEEN: ({ lastSeen }) => time(lastSeen) ?? 'never',
      EVERY: ({ every }) => every,
      INCIDENTS: ({ openIncidents }) => openIncidents,
      ENTRIES: ({ entries }) => entries,
      MACHINE_ID: ({ machineId }) => machineId,
      ...(hosts.some(({ tags }) => tags) && { TAGS: describeTags }),
    },
    'No hosts.',
    options,
  );
  await checkBehind(client);
}

function expectHosts(nodes: string[], options: ConnectOptions & { every: string }): Promise<void> {
  const client = connect(options);
  return forEachNamed(nodes, async (node) => {
    const { every } = await client.expectHost(node, options.every);
    await print(`Expecting ${oneLine(node)} every ${every}.\n`);
  });
}

function forgetHosts(nodes: string[], options: ConnectOptions): Promise<void> {
  const client = connect(options);
  return forEachNamed(nodes, async (node) => {
    await client.forgetHost(node);
    await print(`No longer expecting ${oneLine(node)}.\n`);
  });
}

function tagHosts(
  nodes: string[],
  options: ConnectOptions & { set?: Tag[]; remove?: string[] },
): Promise<void> {
  const { set = [], remove = [] } = options;
  if (set.length + remove.length === 0) throw invalid('Give --set NAME=VALUE or --remove NAME.');
  const tags = Object.fromEntries<string | null>([...remove.map((name) => [name, null] as const), ...set]);
  const client = connect(options);
  return forEachNamed(nodes, async (node) => {
    const host = await client.tagHost(node, tags);
    await print(`${oneLine(`${node} has ${describeTags(host) || 'no tags'}`)}.\n`);
  });
}

export function hostsCommand(): Command {
  const hosts = new Command('hosts').description('list and tag the hosts, and say which to expect');
  withListing(withService(withHostSelectors(hosts.command('list', { isDefault: true }))))
    .description('list the hosts, silent ones first (the default)')
    .addOption(csvOption())
    .addOption(new Option('--state <state>', 'only hosts in this state').choices(HOST_STATES))
    .action(listHosts);
  withService(hosts.command('expect'))
    .description('report a host when it falls silent, even one never heard from')
    .argument('<host...>', 'their names')
    .requiredOption('--every <time>', 'how often it sends something, such as 10m', filled)
    .action(expectHosts);
  withService(hosts.command('forget'))
    .description('stop expecting a host; its entries stay')
    .argument('<host...>', 'their names')
    .action(forgetHosts);
  withService(hosts.command('tag'))
    .description('set or remove tags, by which --tag selects')
    .argument('<host...>', 'their names')
    .option(
      '--set <name=value>',
      'such as env=prod; it may be repeated',
      (text, earlier: Tag[] | undefined) => [...(earlier ?? []), parseTag(text)],
    )
    .option('--remove <list>', 'the names of tags', list)
    .action(tagHosts);
  return hosts;
}
