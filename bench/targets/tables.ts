import { DATA_SETS } from '../data.js';
import type { DataSet } from '../data/data-set.js';
import { median } from '../measure.js';
import { figure, spread, table } from '../report.js';
import type { Measured, Run } from './results.js';
import { ROW_NAMES, ROWS, STORES, targetOf, type Row, type RowName, type StoreName } from './rows.js';

/** A row's runs on one store, by the newest build that measured it. */
function cellOf(runs: Run[], row: RowName, store: StoreName): Measured[] {
  const found = runs.flatMap(({ build, measured }) =>
    measured.filter((each) => each.row === row && each.store === store).map((each) => ({ ...each, build })),
  );
  return found.filter(({ build }) => build === found.at(-1)?.build);
}

function medianRatio(a: number[], b: number[]): number {
  return median(a.map((value, round) => value / (b[round] ?? NaN)));
}

/** The figure or ratio that is compared with the target, for one run. */
function scoreOf({ ours, peer }: Measured): number {
  return peer ? medianRatio(ours, peer) : median(ours);
}

const unitOfScore = (row: Row): string => (row.peer ? 'x' : row.unit);

function verdict(row: Row, data: DataSet['name'], store: StoreName, scores: number[]): string {
  const target = targetOf(row, data, store);
  if (target === undefined) return '';
  const inEveryRun = row.inEveryRun && store === 'embedded' && data !== 'short';
  const judged = inEveryRun ? scores : [median(scores)];
  const isMet = judged.every((score) => (row.isMoreBetter ? score >= target : score <= target));
  const bound = `${row.isMoreBetter ? '≥' : '≤'} ${figure(target, unitOfScore(row))}`;
  return `${bound}${inEveryRun ? ' in every run' : ''}: ${isMet ? 'met' : '**missed**'}`;
}

function printStore(runs: Run[], data: DataSet['name'], store: StoreName): void {
  const names = ROW_NAMES.filter((name) => cellOf(runs, name, store).length > 0);
  if (names.length === 0) return;
  const headings = [
    'work',
    'errlogd',
    'against',
    'its figure',
    'ratio',
    'target',
    'share of bare Fastify',
    'runs',
  ];
  const print = table(`${data}, ${store}`, ...headings);
  for (const name of names) {
    const [row, cell] = [ROWS[name], cellOf(runs, name, store)];
    const scores = cell.map(scoreOf);
    const peers = cell.flatMap(({ peer }) => (peer ? median(peer) : []));
    const shares = cell.flatMap(({ ours, bare }) => (bare ? medianRatio(ours, bare) : []));
    print(
      row.title,
      spread(
        cell.map(({ ours }) => median(ours)),
        row.unit,
      ),
      ...(row.peer ? [row.peer, spread(peers, row.unit), spread(scores, 'x')] : ['', '', '']),
      verdict(row, data, store, scores),
      shares.length > 0 ? spread(shares, 'x') : '',
      String(cell.length),
    );
  }
}

/** The median of each data set's runs, and the range of those medians. */
function printHeadline(sets: Map<DataSet['name'], Run[]>, store: StoreName): void {
  const rows = ROW_NAMES.map((name) => ({
    row: ROWS[name],
    medians: [...sets.values()].map((runs) => median(cellOf(runs, name, store).map(scoreOf))),
  })).filter(({ medians }) => medians.some(Number.isFinite));
  if (rows.length === 0) return;
  const print = table(`Across data sets, ${store}`, 'work', 'against', ...sets.keys(), 'median and range');
  for (const { row, medians } of rows) {
    const cells = medians.map((value) => (Number.isFinite(value) ? figure(value, unitOfScore(row)) : ''));
    print(row.title, row.peer ?? '', ...cells, spread(medians.filter(Number.isFinite), unitOfScore(row)));
  }
}

/** Each figure is the median of whole runs, with their range. A run's own figure is the median of its rounds. */
export function printTables(runs: Run[]): void {
  const sets = new Map(
    DATA_SETS.map(({ name }) => [name, runs.filter(({ data }) => data === name)] as const).filter(
      ([, ofSet]) => ofSet.length > 0,
    ),
  );
  for (const [data, ofSet] of sets) for (const store of STORES) printStore(ofSet, data, store);
  if (sets.size > 1) for (const store of STORES) printHeadline(sets, store);
}
