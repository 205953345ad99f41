import { Command, Option } from 'commander';
import type { InputFormat } from '../formats/formats.js';
import { logOption, urlOption } from './connect.js';
import type { ImportOptions } from './import/run.js';
import { zoneOption } from './local-zone.js';
import { wholeNumber } from './serve-options.js';

/**
 * The names in FORMATS, repeated because importing it would load every reader for every command. The type keeps
 * them in step.
 */
const FORMAT_NAMES: Record<InputFormat, true> = {
  csv: true,
  errpt: true,
  'errpt-a': true,
  json: true,
  ndjson: true,
  syslog: true,
};

const HELP = `
The input is errpt's output, JSON, CSV or syslog lines, of any size, plain or gzipped. Importing it again
adds nothing twice. A large file needs about its own size in TMPDIR, and a summary up to four times that.

Examples:
  errlogd import --dry-run errpt-a.txt.gz
  errlogd import --tz America/Chicago errpt-a.txt.gz
  ssh aixprod01 errpt | errlogd import --node aixprod01
  ssh aixprod01 errpt -ac | errlogd import --follow`;

/** Adds the files to read and how to read them. */
export function withInputs(command: Command): Command {
  return command
    .argument('[file...]', 'read in the order given; none, or -, is standard input')
    .option('-n, --node <host>', 'the host of entries that name none')
    .addOption(zoneOption())
    .addOption(
      new Option('--format <name>', 'overrides what the content suggests').choices(Object.keys(FORMAT_NAMES)),
    )
    .option('--charset <name>', 'the encoding, such as gb18030, if it is not Unicode or Windows-1252');
}

export function importCommand(): Command {
  const command = new Command('import').description('store the entries in files or standard input');
  return withInputs(command)
    .addOption(
      new Option('--dry-run', 'show how the input is read, and store nothing; needs no service').conflicts(
        'follow',
      ),
    )
    .option('-f, --follow', 'store each entry of a pipe as it appears, and outlast any outage')
    .option(
      '--pause <ms>',
      'with --follow, the silence that ends an errpt -a entry',
      wholeNumber(1, 3_600_000),
      500,
    )
    .addOption(
      new Option(
        '--retries <count>',
        'further attempts while the service is down (default: 2 at the start, then 10)',
      )
        .argParser(wholeNumber(0))
        .conflicts('follow'),
    )
    .addOption(urlOption())
    .addOption(logOption())
    .addHelpText('after', HELP)
    .action(async (files: string[], options: ImportOptions) => {
      const { runImport } = await import('./import/run.js');
      await runImport(files, options);
    });
}
