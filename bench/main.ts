import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Argument, Command, InvalidArgumentError, Option } from 'commander';
import { wholeNumber } from '../src/cli/serve-options.js';
import { prepareCorpus } from './corpus.js';
import { DATA_SETS } from './data.js';
import { errpt } from './data/errpt.js';
import { execute } from './measure.js';
import { measureAgainst } from './parts/against.js';
import { measureProtocols } from './parts/protocols.js';
import { measureFilters } from './parts/filters.js';
import { measureFleet } from './parts/fleet.js';
import { measureDamage } from './parts/damage.js';
import { measureGrowth } from './parts/growth.js';
import { HEAVY_KINDS, measureHeavy, type HeavyOptions } from './parts/heavy.js';
import { measureProjection } from './parts/projection.js';
import { measureRules } from './parts/rules.js';
import { measureSituations } from './parts/situations.js';
import { measureSubscribers } from './parts/subscribers.js';
import { measureTargets, prepareTargets, reportTargets, type TargetOptions } from './parts/targets.js';
import { measureTime } from './parts/time.js';
import { measureWrites } from './parts/writes.js';
import { figure, machine } from './report.js';
import { loadErrlogd, type Storage } from './systems/errlogd-server.js';
import { withStores } from './systems/stores.js';
import { GROUPS } from './targets/rows.js';

const PARTS = [
  'targets',
  'filters',
  'subscribers',
  'writes',
  'time',
  'fleet',
  'projection',
  'rules',
  'situations',
  'protocols',
  'heavy',
  'against',
  'growth',
  'damage',
];

/** With fewer, the parts time and fleet find empty pages and too few incidents. */
const FEWEST_IN_BACKLOGS = 100_000;

interface Options extends TargetOptions, HeavyOptions {
  flips: number;
  work?: string;
  against?: string;
  results?: string;
  prepare?: true;
  report?: true;
}

async function requirePrograms(parts: string[]): Promise<void> {
  const needed = [
    ...(parts.some((part) => part !== 'heavy') ? ['wrk', 'curl'] : []),
    ...(parts.includes('targets') ? ['/lib/systemd/systemd-journal-remote'] : []),
  ];
  for (const program of needed) {
    await execute('which', [program]).catch(() => {
      throw new Error(`${program} is missing. On Debian: apt-get install wrk curl systemd-journal-remote`);
    });
  }
}

async function runOtherParts(
  parts: string[],
  work: string,
  stores: Map<string, Storage>,
  options: Options,
): Promise<void> {
  const { entries, rounds, against } = options;
  const corpus = await prepareCorpus(work, errpt, entries);
  const inBacklogs = Math.max(entries, FEWEST_IN_BACKLOGS);
  for (const [name, storage] of stores) {
    if (parts.includes('filters') || parts.includes('subscribers')) {
      const service = await loadErrlogd(storage, corpus);
      if (parts.includes('filters')) await measureFilters(`Filters, ${name}`, service, rounds);
      if (parts.includes('subscribers'))
        await measureSubscribers(`Subscribers, ${name}`, service.url, rounds);
      await service.stop();
    }
    if (parts.includes('writes')) await measureWrites(`Other writes, ${name}`, work, storage, rounds);
    if (parts.includes('time')) await measureTime(name, work, storage, inBacklogs, rounds);
    if (parts.includes('fleet')) await measureFleet(name, work, storage, inBacklogs, rounds);
    if (parts.includes('projection')) await measureProjection(name, storage, rounds);
    if (parts.includes('rules')) await measureRules(name, storage, corpus, rounds);
    if (parts.includes('situations')) await measureSituations(name, work, storage, rounds);
    if (parts.includes('protocols')) await measureProtocols(name, work, storage, entries, rounds);
    if (parts.includes('heavy')) await measureHeavy(name, storage, corpus, options);
    if (parts.includes('against') && against)
      await measureAgainst(name, work, storage, corpus, against, rounds);
  }
  const embedded = stores.get('embedded');
  if (embedded && parts.includes('growth')) await measureGrowth(work, embedded, corpus, rounds);
}

async function benchmark(chosen: string[], options: Options, command: Command): Promise<void> {
  if (options.work === undefined && (options.prepare ?? options.report))
    command.error('--prepare and --report need --work.');
  const work = options.work ?? mkdtempSync(join(tmpdir(), 'errlogd-bench-'));
  const results = join(work, options.results ?? 'results.json');
  if (options.report) {
    reportTargets(results, options);
    return;
  }

  const parts = chosen.length > 0 ? chosen : PARTS;
  await requirePrograms(parts);
  mkdirSync(work, { recursive: true });
  if (options.prepare) return prepareTargets(work, options);

  console.log(`${figure(options.entries)} entries, medians and ranges, on ${machine()}`);
  try {
    if (parts.includes('targets')) await measureTargets(work, results, options);
    if (parts.includes('damage')) await measureDamage(work, options.flips);
    if (parts.some((part) => part !== 'targets' && part !== 'damage'))
      await withStores(work, options, (stores) => runOtherParts(parts, work, stores, options));
  } finally {
    if (options.work === undefined) rmSync(work, { recursive: true });
  }
}

/** An option that takes some of `items`, by their names and with commas between. */
function listOption<Item>(flags: string, items: readonly Item[], nameOf: (item: Item) => string): Option {
  const names = items.map(nameOf).join(', ');
  const find = (name: string): Item => {
    const found = items.find((item) => nameOf(item) === name);
    if (found === undefined) throw new InvalidArgumentError(`Choose from ${names}.`);
    return found;
  };
  return new Option(flags, `some of ${names}`)
    .default(items, 'all')
    .argParser((text) => text.split(',').map(find));
}

function seconds(text: string): number {
  if (!(Number(text) >= 0.1 && Number(text) <= 10)) throw new InvalidArgumentError('Give from 0.1 to 10.');
  return Number(text);
}

await new Command('npm run bench --')
  .description(
    'Measures errlogd and its peers on the same seeded entries, on loopback, and prints Markdown tables.',
  )
  .addArgument(new Argument('[parts...]', 'the parts to run (default: all)').choices(PARTS))
  .option('--entries <count>', 'size of the log', wholeNumber(20_000), 1_000_000)
  .option('--rounds <count>', 'rounds for each median', wholeNumber(1), 3)
  .addOption(new Option('--only <store>', 'measure one store').choices(['embedded', 'postgres']))
  .option('--database <url>', 'a PostgreSQL server to use; its schema errlogd_bench is dropped')
  .option('--against <dir>', 'another built checkout, for the part "against"')
  .option('--flips <count>', 'bits to flip, for the part "damage"', wholeNumber(1), 1000)
  .option('--work <dir>', 'keep the files here, and reuse the generated ones')
  .optionsGroup('For the part "heavy":')
  .addOption(listOption('--kinds <kinds>', HEAVY_KINDS, String))
  .option('--load-seconds <seconds>', 'how long the clients keep up each kind', wholeNumber(1), 10)
  .optionsGroup('For the part "targets":')
  .addOption(listOption('--data <sets>', DATA_SETS, ({ name }) => name))
  .addOption(listOption('--rows <rows>', GROUPS, String))
  .option('--runs <count>', 'whole runs, each on empty stores and in new processes', wholeNumber(1), 1)
  .option('--seconds <seconds>', 'length of a round of wrk', seconds, 0.5)
  .option('--long-rounds <count>', 'rounds of the rows text and latency', wholeNumber(1), 1)
  .option('--results <name>', 'the file in the work folder that each run is added to (default: results.json)')
  .option('--prepare', 'only make the corpora, the journals and the DuckDB files')
  .option('--report', 'only print the tables of the runs in the results file')
  .action(benchmark)
  .parseAsync();
