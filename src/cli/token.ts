import { Command, InvalidArgumentError } from 'commander';
import { ABILITIES, type Ability, type TokenInfo } from '../access/types.js';
import { invalid } from '../entry/status.js';
import { connect, urlOption, type ConnectOptions } from './connect.js';
import { printWarnings } from './hints.js';
import { localTimes } from './local-zone.js';
import { filled, list } from './selectors.js';
import { jsonOption, printJson, printList, withListing, type ListOptions } from './table.js';
import { complain, print } from './terminal.js';

interface CreateOptions {
  url: string;
  can: Ability[];
  log?: string[];
  node?: string[];
  match?: string;
  expires?: string;
  json?: boolean;
}

const EXAMPLES = `
Examples:
  errlogd token create ops --can admin
  errlogd token create aixprod01 --can write --node aixprod01 > aixprod01.token
  errlogd token create team-db --can read,acknowledge --node 'db*' --expires 90d`;

/** Keeping only the last of two would give the token more than was meant. */
function onlyOnce(text: string, earlier: string | undefined): string {
  if (earlier === undefined) return filled(text);
  throw new InvalidArgumentError('Give it once, and join conditions with "and".');
}

async function create(name: string, { url, json, ...grant }: CreateOptions): Promise<void> {
  const created = await connect({ url }).createToken({ name, ...grant });
  printWarnings(created);
  if (json) return printJson([created]);
  // Standard output has the secret alone, for a file or a variable.
  await print(`${created.token}\n`);
  const until = created.expiresAt === undefined ? '' : `, until ${created.expiresAt}`;
  complain(`Created token ${created.id} for ${name}${until}. Keep it now: it is not shown again.`);
}

function scopeOf({ log, node, match }: TokenInfo): string {
  const parts = [log && `log ${log.join()}`, node && `node ${node.join()}`, match && `match ${match}`];
  return parts.filter(Boolean).join('; ') || 'everything';
}

async function listTokens(options: ConnectOptions & ListOptions): Promise<void> {
  const time = localTimes(options.tz);
  const expiry = ({ expiresAt }: TokenInfo): string =>
    expiresAt !== undefined && Date.parse(expiresAt) <= Date.now() ? 'expired' : (time(expiresAt) ?? 'never');
  await printList(
    await connect(options).tokens(),
    {
      ID: ({ id }) => id,
      NAME: ({ name }) => name,
      CAN: ({ can }) => can.join(),
      EXPIRES: expiry,
      LAST_USED: ({ lastUsedAt }) => time(lastUsedAt) ?? 'never',
      SCOPE: scopeOf,
    },
    'No named tokens.',
    options,
  );
}

async function revoke(which: string, options: ConnectOptions): Promise<void> {
  const client = connect(options);
  const tokens = await client.tokens();
  const token = tokens.find(({ id }) => id === which) ?? tokens.find(({ name }) => name === which);
  // It is not quoted, since it may be the secret itself.
  if (!token) throw invalid('No token has that id or name. See errlogd token list.');
  await client.revokeToken(token.id);
  await print(`Revoked token ${token.id} of ${token.name}.\n`);
}

export function tokenCommand(): Command {
  const command = new Command('token')
    .description('create, list and revoke named tokens')
    .addHelpText('after', EXAMPLES);
  command
    .command('create')
    .description('make a token, and print it once')
    .argument('<name>', 'who holds it, as the audit log will say')
    .requiredOption('--can <list>', `what it may do: ${ABILITIES.join(', ')}`, list)
    .option('-n, --node <list>', 'limit it to these hosts; globs work', list)
    .option('--log <list>', 'limit it to these logs; globs work', list)
    .option('--match <expression>', 'limit it to the entries that pass this', onlyOnce)
    .option(
      '--expires <time>',
      'how long it lasts, such as 90d, or a date in UTC (default: for ever)',
      filled,
    )
    .addOption(jsonOption())
    .addOption(urlOption())
    .action(create);
  withListing(command.command('list'))
    .description('list the named tokens, without their secrets')
    .addOption(urlOption())
    .action(listTokens);
  command
    .command('revoke')
    .description('revoke a token, and end its streams')
    .argument('<id>', 'its id or its name')
    .addOption(urlOption())
    .action(revoke);
  return command;
}
