import type { Corpus } from '../corpus.js';
import { dumpEntry, extraEntries, HEAVY_REQUESTS } from '../heavy/requests.js';
import { runTrial, type Load, type Trial } from '../heavy/trial.js';
import { percentile, scattered } from '../measure.js';
import { spread, table } from '../report.js';
import { loadErrlogd, type Storage } from '../systems/errlogd-server.js';
import { post } from '../systems/errlogd.js';

const MIB = 2 ** 20;
const TARGETS = { peakBytes: 512 * MIB, probeMs: 250, searchMs: 5000, writeMs: 5000, stopMs: 8000 };

/** `mixed` takes the other kinds in turn. */
export const HEAVY_KINDS = [...Object.keys(HEAVY_REQUESTS), 'mixed'];

export interface HeavyOptions {
  rounds: number;
  kinds: string[];
  loadSeconds: number;
}

function requestsOf(kind: string): Load['requestOf'] {
  const all = Object.values(HEAVY_REQUESTS);
  return (turn) => {
    const requestOf = HEAVY_REQUESTS[kind] ?? all[scattered(turn, all.length)];
    if (!requestOf) throw new Error(`There is no kind ${kind}.`);
    return requestOf(turn);
  };
}

function missesOf(trial: Trial): string[] {
  const met = {
    memory: trial.peakBytes <= TARGETS.peakBytes,
    health: percentile(trial.healthMs, 0.99) <= TARGETS.probeMs,
    lookup: percentile(trial.lookupMs, 0.99) <= TARGETS.probeMs,
    search: Math.max(...trial.searchMs) <= TARGETS.searchMs,
    write: Math.max(...trial.writeMs) <= TARGETS.writeMs,
    'failed requests': trial.failures === 0,
    'lost writes': trial.lostWrites === 0,
    SIGTERM: trial.stopMs <= TARGETS.stopMs,
  };
  return Object.entries(met).flatMap(([name, isMet]) => (isMet ? [] : name));
}

function repliesOf(trials: Trial[]): string {
  const totals = new Map<number, number>();
  for (const [status, count] of trials.flatMap(({ statuses }) => [...statuses]))
    totals.set(status, (totals.get(status) ?? 0) + count);
  const parts = [...totals]
    .sort(([a], [b]) => a - b)
    .map(([status, count]) => `${count} x ${status || 'cut off'}`);
  return parts.join(', ') || 'none ended';
}

/** What other clients see while eight repeat the worst legal request of each kind. A process that dies fails the run. */
export async function measureHeavy(
  name: string,
  storage: Storage,
  corpus: Corpus,
  { rounds, kinds, loadSeconds }: HeavyOptions,
): Promise<void> {
  const loader = await loadErrlogd(storage, corpus);
  await post(loader.url, JSON.stringify(extraEntries()));
  await loader.settle();
  await loader.stop();

  const row = table(
    `Heavy requests, ${name}`,
    ...[
      'kind',
      'replies',
      'peak MiB',
      '/health p99, ms',
      'lookup p99, ms',
      'slowest search, ms',
      'slowest write, ms',
      'SIGTERM, ms',
      'targets',
    ],
  );
  for (const kind of kinds) {
    const load = {
      entries: corpus.count,
      seconds: loadSeconds,
      requestOf: requestsOf(kind),
      entryOf: dumpEntry,
    };
    const trials: Trial[] = [];
    while (trials.length < rounds) trials.push(await runTrial(storage, load));
    const column = (figureOf: (trial: Trial) => number): string => spread(trials.map(figureOf));
    const misses = [...new Set(trials.flatMap(missesOf))];
    row(
      kind,
      repliesOf(trials),
      column(({ peakBytes }) => peakBytes / MIB),
      column(({ healthMs }) => percentile(healthMs, 0.99)),
      column(({ lookupMs }) => percentile(lookupMs, 0.99)),
      column(({ searchMs }) => Math.max(...searchMs)),
      column(({ writeMs }) => Math.max(...writeMs)),
      column(({ stopMs }) => stopMs),
      misses.length > 0 ? `**missed** ${misses.join(', ')}` : 'met',
    );
  }
}
