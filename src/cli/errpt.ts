import { Command, Option } from 'commander';
import type { ReportOptions } from './errpt/report.js';
import { filled, withSelectors } from './selectors.js';

const EXAMPLES = `
Examples:
  errlogd errpt -H -d H -T PERM       permanent hardware errors on every host
  errlogd errpt -aj B6267342          one kind of error in full
  errlogd errpt -J 'SC_*' --explain   SCSI errors, and what each means
  errlogd errpt -a -n vios01 -l 46    the entry that this host numbered 46
  errlogd errpt -c --since 1h         the last hour, and then each new entry`;

export function errptCommand(): Command {
  const command = new Command('errpt')
    .description("print entries in errpt's layouts, newest first")
    .option('-a, --detail', 'print each entry in full')
    .addOption(new Option('-A, --short-detail', 'print a shorter form of -a').conflicts('detail'))
    .option('-c, --follow', 'print the entries oldest first, and then each new one')
    .option('-D, --fold', "merge a host's consecutive identical entries into one")
    .option('-P, --duplicates', 'only entries in which the host merged duplicates')
    .option('--incident <id>', 'only the entries of this incident', filled)
    .option('--situation <id>', 'only the entries of this situation', filled)
    .option('-H, --show-host', 'add the host to the summary and to -A')
    .option('--explain', 'say under each entry what its sense data means')
    .addOption(
      new Option(
        '--order <order>',
        "by timestamp, or as stored (default: time, but sequence for one host's entries)",
      ).choices(['time', 'sequence']),
    )
    .option('--extras', 'with -a, add the fields that errpt has no place for')
    .addOption(new Option('--json', 'print one JSON object a line').conflicts(['detail', 'shortDetail']))
    .addHelpText('after', EXAMPLES);
  return withSelectors(command).action(async (options: ReportOptions) => {
    const { report } = await import('./errpt/report.js');
    await report(options);
  });
}
