import { readFile } from 'node:fs/promises';
import { text as readAll } from 'node:stream/consumers';
import { Command, Option } from 'commander';
import type { NewRule, Rule, RuleEffect, RuleSet } from '../../client/index.js';
import { requireSeverity } from '../../entry/severity.js';
import { invalid, LogError, messageOf } from '../../entry/status.js';
import { connect, withService, type ConnectOptions } from '../connect.js';
import { explainNothing, printWarnings } from '../hints.js';
import { filled, list, selection, withSelectors, type SelectorOptions } from '../selectors.js';
import { jsonOption, printJson, printList, type ListOptions } from '../table.js';
import { counted, oneLine, print } from '../terminal.js';
import { forEachNamed } from './for-each-name.js';
import { checkBehind } from './listing.js';

type DryRunOptions = ConnectOptions & { dryRun?: boolean };

interface AddOptions extends SelectorOptions, DryRunOptions, ListOptions, Omit<RuleSet, 'severity'> {
  setSeverity?: RuleSet['severity'];
  comment?: string;
  all?: boolean;
}

const EXAMPLES = `
Examples:
  errlogd rules add -J CORE_DUMP --match 'decoded.program = "kuxagent"' --no-incident --dry-run
  errlogd rules add -J J2_FS_FULL --tag env=prod --set-severity crit --comment 'Stops the database'
  errlogd rules export > rules.json
  errlogd rules apply rules.json`;

const DRY_RUN = ['--dry-run', 'change nothing, and say what it would do'] as const;

function describeSet(set: RuleSet): string {
  return Object.entries(set)
    .map(([key, value]) => `${key}=${String(value)}`)
    .join(' ');
}

function describeEffect({ matches, ends }: RuleEffect, dryRun = false): string {
  return `That ${dryRun ? 'would affect' : 'affects'} ${counted(matches, 'unresolved incident', 'unresolved incidents')}, and ${dryRun ? 'end' : 'ends'} ${ends}.`;
}

/** A rule as a file holds it: without what the service assigns. */
function portable({ match, set, comment }: Rule): NewRule {
  return { match, set, comment };
}

async function listRules(options: ConnectOptions & ListOptions & { builtIn?: boolean }): Promise<void> {
  await printList(
    await connect(options).rules({ builtIn: options.builtIn ?? false }),
    {
      ID: ({ id }) => id,
      BY: ({ createdBy }) => createdBy,
      SETS: ({ set }) => describeSet(set),
      MATCHES: ({ match, comment, problem }) =>
        [match || 'everything', ...[comment, problem].flatMap((text) => (text ? `(${text})` : []))].join(' '),
    },
    options.builtIn ? 'No built-in rules.' : 'No rules of your own. --built-in lists the others.',
    options,
  );
}

async function add(options: AddOptions): Promise<void> {
  const { setSeverity: severity, incident, by, endsWith, idle, family, comment, dryRun } = options;
  const filter = selection(options);
  if (!options.all && Object.keys(filter).length === 0)
    throw invalid('This rule would match every entry. Add a selector such as -J LABEL, or --all.');
  const set = { severity, incident, by, endsWith, idle, family };
  if (Object.values(set).every((value) => value === undefined))
    throw invalid('Say what the rule sets, such as --no-incident or --set-severity crit.');
  const client = connect(options);
  const rule = await client.addRule({ ...filter, set, comment }, { dryRun });
  const what = `for ${rule.match || 'everything'}: ${describeSet(rule.set)}. ${describeEffect(rule, dryRun)}`;
  if (options.json) await printJson([rule]);
  else await print(`${dryRun ? 'Would add a rule' : `Added rule ${rule.id}`} ${oneLine(what)}\n`);
  if (rule.warnings) printWarnings(rule);
  else if (rule.matches === 0) await explainNothing(client, options);
  await checkBehind(client);
}

function remove(ids: string[], options: DryRunOptions): Promise<void> {
  const client = connect(options);
  return forEachNamed(ids, async (id) => {
    if (!options.dryRun) {
      await client.removeRule(id);
      return print(`Removed rule ${oneLine(id)}.\n`);
    }
    const rule = (await client.rules({ builtIn: false })).find((own) => own.id === id);
    if (!rule)
      throw new LogError('LE_ERR_DONE', 'No rule of your own has that id. errlogd rules lists them.');
    await print(
      `Would remove rule ${oneLine(`${id} for ${rule.match || 'everything'}: ${describeSet(rule.set)}`)}.\n`,
    );
  });
}

async function exportRules(options: ConnectOptions): Promise<void> {
  const rules = (await connect(options).rules({ builtIn: false })).map(portable);
  await print(`${JSON.stringify({ rules }, undefined, 2)}\n`);
}

/** The service checks each rule. A file that holds no list must not pass for an empty one, which removes every rule. */
async function readRules(file: string): Promise<NewRule[]> {
  const name = file === '-' ? 'Standard input' : file;
  let parsed: unknown;
  try {
    const text = file === '-' ? await readAll(process.stdin) : await readFile(file, 'utf8');
    parsed = JSON.parse(text.replace(/^\ufeff/, ''));
  } catch (error) {
    throw invalid(`${name} cannot be read as JSON: ${messageOf(error)}`);
  }
  const rules: unknown = Array.isArray(parsed) ? parsed : (Object(parsed) as { rules?: unknown }).rules;
  if (!Array.isArray(rules) || rules.some((rule) => typeof rule !== 'object' || rule === null))
    throw invalid(`${name} must hold {"rules": [...]}, as errlogd rules export prints it.`);
  return rules as NewRule[];
}

async function apply(file: string, options: DryRunOptions): Promise<void> {
  const { dryRun } = options;
  const wanted = await readRules(file);
  const client = connect(options);
  const before = await client.rules({ builtIn: false });
  const result = await client.replaceRules(wanted, { dryRun });
  const textOf = (rule: Rule): string =>
    `${rule.match || 'everything'}: ${describeSet(rule.set)}${rule.comment ? ` (${rule.comment})` : ''}`;
  const [old, next] = [new Set(before.map(textOf)), new Set(result.rules.map(textOf))];
  const lines = [
    ...[...old].filter((text) => !next.has(text)).map((text) => `- ${text}`),
    ...[...next].filter((text) => !old.has(text)).map((text) => `+ ${text}`),
    `${dryRun ? 'Would apply' : 'Applied'} ${counted(wanted.length, 'rule', 'rules')}. ${describeEffect(result, dryRun)}`,
  ];
  if (before.some((rule) => rule.set.incident === false && !next.has(textOf(rule))))
    lines.push('Removing a rule also opens again the incidents that only it had ended.');
  await print(lines.map((line) => `${oneLine(line)}\n`).join(''));
  printWarnings(result);
  await checkBehind(client);
}

export function rulesCommand(): Command {
  const rules = new Command('rules')
    .description('say which errors are noise at your site, and which are worse than they look')
    .addHelpText('after', EXAMPLES);
  withService(rules.command('list', { isDefault: true }))
    .description('list your own rules, oldest first; a later one wins (the default)')
    .option('--built-in', "list the built-in rules for AIX's errors instead")
    .addOption(jsonOption())
    .action(listRules);
  const adding = rules
    .command('add')
    .description('add a rule for the incidents of the selected entries')
    .option('--incident', 'they open incidents, even if a built-in rule calls them routine')
    .option('--no-incident', 'they are routine: stored and searchable, but no incident')
    .addOption(new Option('--set-severity <name>', "the incident's severity").argParser(requireSeverity))
    .option('--by <list>', 'more fields that tell incidents apart, such as decoded.program', list)
    .option('--ends-with <expression>', 'a match expression for the entry that ends the incident', filled)
    .option('--idle <time>', 'it ends after this long without a repeat, such as 1h, or never', filled)
    .option('--family <name>', 'for grouping into situations, such as storage-path', filled)
    .option('--comment <text>', 'why')
    .option('--all', 'needed when there is no selector')
    .option(...DRY_RUN)
    .addOption(jsonOption());
  withSelectors(adding, 'future entries').action(add);
  withService(rules.command('remove'))
    .description('remove rules; the incidents that they ended are open again')
    .argument('<id...>', 'as errlogd rules lists them')
    .option(...DRY_RUN)
    .action(remove);
  withService(rules.command('export'))
    .description('print your own rules as JSON, for keeping in git')
    .action(exportRules);
  withService(rules.command('apply'))
    .description("replace all your own rules by a file's")
    .argument('<file>', 'as export prints it; - is standard input')
    .option(...DRY_RUN)
    .action(apply);
  return rules;
}
