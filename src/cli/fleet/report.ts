import { Command, Option } from 'commander';
import { connect, withService } from '../connect.js';
import { localZone } from '../local-zone.js';
import { filled, hostSelection, withHostSelectors, type SelectorOptions } from '../selectors.js';
import { wholeNumber } from '../serve-options.js';
import { printJson, withListing, type ListOptions } from '../table.js';
import { print } from '../terminal.js';

interface ReportOptions extends SelectorOptions, ListOptions {
  html?: boolean;
  limit?: number;
}

const EXAMPLES = `
Example, for a crontab:
  0 7 * * *  errlogd report 2>&1 | mail -s 'AIX errors' ops@example.com`;

async function report(options: ReportOptions): Promise<void> {
  const { since, severity, limit, tz = localZone() } = options;
  const client = connect(options);
  const query = { ...hostSelection(options), since, severity, limit, tz };
  if (options.json) return printJson([await client.report(query)]);
  await print(await client.report({ ...query, format: options.html ? 'html' : 'text' }));
}

export function reportCommand(): Command {
  const command = new Command('report')
    .description('say what is new, what is still open and what ended, for a daily mail')
    .option('--since <time>', 'a time, a date or an age', filled, '24h')
    .option('--severity <name>', 'only situations and errors of this severity or worse', filled)
    .option('--limit <count>', 'at most this many in each list (default: 50)', wholeNumber(1))
    .addOption(new Option('--html', 'print a page of HTML').conflicts('json'))
    .addHelpText('after', EXAMPLES);
  return withService(withListing(withHostSelectors(command))).action(report);
}
