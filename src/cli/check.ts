import { Command, Option } from 'commander';
import type { Client, Stats } from '../client/index.js';
import { messageOf } from '../entry/status.js';
import { connect } from './connect.js';
import { checkFleet } from './fleet/check.js';
import { explainNothing } from './hints.js';
import {
  describeFindings,
  EXIT_CODES,
  stateFor,
  MOST_NAMED,
  printResult,
  requireCount,
  type Finding,
  type Ranges,
  type CheckResult,
} from './nagios.js';
import { selection, withSelectors, type SelectorOptions } from './selectors.js';
import { wholeNumber } from './serve-options.js';
import { counted } from './terminal.js';
import { parseThreshold } from './thresholds.js';

interface CheckOptions extends SelectorOptions, Ranges {
  incidents?: boolean;
  situations?: boolean;
  timeout: number;
}

const HELP = `
A range is as in any Nagios plugin: -w 0 warns of any entry, and -c 9 is critical from ten on. With neither,
any count above 0 is a warning, and an incident or situation of severity crit or worse is critical. With
--incidents or --situations, a silent host is always critical.
Exit status: 0 OK, 1 WARNING, 2 CRITICAL, 3 UNKNOWN.`;

/**
 * Each group with the decoded summary of its latest entry. If those cannot be fetched, the counts are still
 * returned.
 */
async function findingsOf(client: Client, groups: Stats['groups'], signal: AbortSignal): Promise<Finding[]> {
  const sequence = groups.map(({ lastSequence }) => lastSequence);
  const page = groups.length > 0 ? await client.page({ sequence, signal }).catch(() => undefined) : undefined;
  return groups.map(({ key, count, lastSequence }) => ({
    words: [key.node, [key.label, key.identifier].find(Boolean), key.resource],
    count,
    sentence: page?.entries.find((entry) => entry.sequence === lastSequence)?.decoded?.summary,
  }));
}

async function checkEntries(
  client: Client,
  options: CheckOptions,
  signal: AbortSignal,
): Promise<CheckResult> {
  const by = ['node', 'label', 'identifier', 'resource'];
  const query = { ...selection(options), acknowledged: false, by, limit: MOST_NAMED, signal };
  const { total, groups, truncated } = await client.stats(query);
  requireCount(client, total);
  const names = describeFindings(await findingsOf(client, groups, signal), truncated);
  const text = counted(total, 'unacknowledged entry', 'unacknowledged entries') + names;
  const { state, ranges } = stateFor(total, options);
  return { state, text, performance: `unacknowledged=${total};${ranges};0` };
}

async function check(options: CheckOptions): Promise<void> {
  const { timeout } = options;
  const signal = AbortSignal.timeout(timeout * 1000);
  try {
    const client = connect(options);
    const subject = options.situations ? 'situation' : options.incidents && 'incident';
    const result = await (subject
      ? checkFleet(client, subject, options, signal)
      : checkEntries(client, options, signal));
    await printResult(result);
    // A mistyped selector would report OK for ever, so print a hint if there is one.
    if (result.state === 'OK') await explainNothing(client, options, signal);
  } catch (error) {
    const text = signal.aborted ? `errlogd did not answer within ${timeout} s.` : messageOf(error);
    await printResult({ state: 'UNKNOWN', text });
  }
  // A connection that is still being made would keep the process past its timeout.
  if (signal.aborted) process.stdout.write('', () => process.exit());
}

export function checkCommand(): Command {
  const command = new Command('check')
    .description('count unacknowledged entries, or open incidents or situations, as a Nagios plugin')
    .option('--incidents', 'count incidents that are neither acknowledged nor silenced, and silent hosts')
    .addOption(
      new Option('--situations', 'count situations instead, so that one cause counts once').conflicts(
        'incidents',
      ),
    )
    .option('-w, --warning <range>', 'the counts that are not a warning', parseThreshold)
    .option('-c, --critical <range>', 'the counts that are not critical', parseThreshold)
    .option('-t, --timeout <seconds>', 'how long to wait for the service', wholeNumber(1, 3600), 10)
    .addHelpText('after', HELP)
    .configureOutput({
      outputError: (text) =>
        void printResult({
          state: 'UNKNOWN',
          text: text
            .replace(/^error: /, '')
            .trim()
            .replaceAll('\n', ' '),
        }),
    })
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : EXIT_CODES.UNKNOWN));
  return withSelectors(command).action(check);
}
