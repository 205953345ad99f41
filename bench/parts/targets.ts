import { prepareCorpus } from '../corpus.js';
import type { DataSet } from '../data/data-set.js';
import { figure, machine } from '../report.js';
import { prepareDuckDb } from '../systems/duckdb.js';
import { withStores, type StoreChoice } from '../systems/stores.js';
import type { RoundSettings } from '../targets/setup.js';
import { prepareJournal } from '../targets/prepare.js';
import { appendRun, buildId, readRuns, type Run } from '../targets/results.js';
import type { Group } from '../targets/rows.js';
import { printTables } from '../targets/tables.js';
import { prepareListings } from '../targets/text.js';
import { wholeRun } from '../targets/whole-run.js';

export interface TargetOptions extends RoundSettings, StoreChoice {
  entries: number;
  data: DataSet[];
  rows: readonly Group[];
  runs: number;
}

/** The rows that need no whole journal, which takes minutes to make. */
const WITHOUT_JOURNAL: Group[] = ['ingest', 'text', 'stats', 'search', 'latency'];

/** Makes what the runs share, so that none of that work falls between a store's ingest and its reads. */
export async function prepareTargets(work: string, { data, entries, rows }: TargetOptions): Promise<void> {
  for (const set of data) {
    console.error(`Preparing ${set.name}`);
    const corpus = await prepareCorpus(work, set, entries);
    if (set.hasErrptText) await prepareListings(corpus);
    await prepareDuckDb(corpus);
    if (rows.some((group) => !WITHOUT_JOURNAL.includes(group))) await prepareJournal(corpus);
  }
}

/** Every data set has its first run before any has its second, so that a benchmark that is cut off covers all. */
export async function measureTargets(work: string, file: string, options: TargetOptions): Promise<void> {
  const { data, entries, rows, rounds, longRounds, seconds } = options;
  await prepareTargets(work, options);
  const runs: Run[] = [];
  for (let number = 1; number <= options.runs; number++) {
    for (const set of data) {
      console.error(`Run ${number} of ${options.runs}, ${set.name}`);
      const started = new Date();
      const build = buildId();
      const corpus = await prepareCorpus(work, set, entries);
      const measured = await withStores(work, options, (stores) =>
        wholeRun(work, corpus, stores, rows, { rounds, longRounds, seconds }),
      );
      const timing = { startedAt: started.toISOString(), seconds: (Date.now() - started.getTime()) / 1000 };
      const run = { data: set.name, entries, build, machine: machine(), ...timing, measured };
      appendRun(file, run);
      runs.push(run);
      console.error(`  in all: ${figure(run.seconds, ' s')}`);
    }
  }
  printTables(runs);
}

export function reportTargets(file: string, { data, entries }: TargetOptions): void {
  const runs = readRuns(file).filter(
    (run) => run.entries === entries && data.some(({ name }) => name === run.data),
  );
  const last = runs.at(-1);
  if (!last) throw new Error(`${file} holds no run of these data sets at ${entries} entries.`);
  console.log(`${figure(entries)} entries, medians and ranges of whole runs, on ${last.machine}`);
  if (runs.some(({ build }) => build !== last.build))
    console.log(
      '\nThe file holds runs of several builds. Each row is from the newest build that measured it.',
    );
  printTables(runs);
}
