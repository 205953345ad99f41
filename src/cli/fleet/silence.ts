import { Command, Option } from 'commander';
import { formatTime } from '../../entry/rfc3339.js';
import { invalid } from '../../entry/status.js';
import type { Silence } from '../../fleet/types.js';
import { parseDuration, timeReader } from '../../formats/time/instant.js';
import { parseZone } from '../../formats/time/zone.js';
import { connect, withService, type ConnectOptions } from '../connect.js';
import { explainNothing, printWarnings } from '../hints.js';
import { localTimes, localZone } from '../local-zone.js';
import { filled, selection, withSelectors, type SelectorOptions } from '../selectors.js';
import { jsonOption, printJson, printList, withListing, type ListOptions } from '../table.js';
import { oneLine, print } from '../terminal.js';
import { forEachNamed } from './for-each-name.js';

interface AddOptions extends SelectorOptions, ListOptions {
  for?: string;
  startsAt?: string;
  endsAt?: string;
  comment?: string;
  all?: boolean;
}

const EXAMPLES = `
Examples:
  errlogd silence add -n aixprod01 --for 2h --comment 'firmware update'
  errlogd silence add -N 'fscsi*' --starts-at '2030-03-02 22:00' --for 4h`;

/** In a filter `2h` means two hours ago. A silence is in the future, so here it means in two hours. */
function instantOf(text: string | undefined, tz: string | undefined): string | undefined {
  if (text === undefined) return undefined;
  const ahead = parseDuration(text);
  const readTime = timeReader(parseZone(tz ?? localZone()), Date.now);
  return formatTime(ahead === undefined ? readTime(text) : Date.now() + ahead);
}

function describeMatch({ match }: Silence): string {
  return match || 'everything';
}

async function add(options: AddOptions): Promise<void> {
  const { startsAt, endsAt, comment, tz } = options;
  const filter = selection(options);
  if (!options.all && Object.keys(filter).length === 0)
    throw invalid('This would silence every host. Add a selector such as -n HOST, or --all.');
  if ((options.for ?? endsAt) === undefined) throw invalid('Say how long, with --for 2h or --ends-at.');
  const time = localTimes(tz);
  const window = { for: options.for, startsAt: instantOf(startsAt, tz), endsAt: instantOf(endsAt, tz) };
  const client = connect(options);
  const silence = await client.addSilence({ ...filter, ...window, comment });
  // Otherwise a mistyped name would be noticed only when someone is paged.
  if (silence.warnings) printWarnings(silence);
  else await explainNothing(client, options);
  if (options.json) return printJson([silence]);
  await print(
    `Silence ${silence.id} covers ${oneLine(describeMatch(silence))} from ${time(silence.startsAt)} to ${time(silence.endsAt)}.\n`,
  );
}

async function listSilences(options: ConnectOptions & ListOptions): Promise<void> {
  const time = localTimes(options.tz);
  await printList(
    await connect(options).silences(),
    {
      ID: ({ id }) => id,
      STATE: ({ state }) => state,
      STARTS: ({ startsAt }) => time(startsAt),
      ENDS: ({ endsAt }) => time(endsAt),
      BY: ({ createdBy }) => createdBy,
      COMMENT: ({ comment, problem }) => (problem ? `${comment ?? ''} (${problem})`.trimStart() : comment),
      COVERS: describeMatch,
    },
    'No silences.',
    options,
  );
}

function end(ids: string[], options: ConnectOptions): Promise<void> {
  const client = connect(options);
  return forEachNamed(ids, async (id) => {
    await client.removeSilence(id);
    await print(`Ended silence ${oneLine(id)}.\n`);
  });
}

export function silenceCommand(): Command {
  const silence = new Command('silence')
    .description('keep alerts quiet during maintenance')
    .addHelpText('after', EXAMPLES);
  withListing(withService(silence.command('list', { isDefault: true })))
    .description('list the silences that have not ended (the default)')
    .action(listSilences);
  const adding = silence
    .command('add')
    .description('store the selected entries as usual, but send no alerts for them')
    .option('--for <time>', 'how long it lasts, such as 2h', filled)
    .option('--starts-at <time>', 'a time, or how long from now (default: now)', filled)
    .addOption(
      new Option('--ends-at <time>', 'a time, or how long from now').argParser(filled).conflicts('for'),
    )
    .option('--comment <text>', 'why')
    .option('--all', 'needed when there is no selector')
    .addOption(jsonOption());
  withSelectors(adding, 'future entries').action(add);
  withService(silence.command('end'))
    .description('end a silence now; alerts are then sent for what is still open')
    .argument('<id...>', 'as errlogd silence lists them')
    .action(end);
  return silence;
}
