import { packEntries, type PackedEntries } from '../../../entry/packed.js';
import type { Store } from '../../../log/store.js';
import type { Range } from '../../contract.js';
import type { LogState } from '../backend.js';
import { addRange, type CheckStep } from './check-step.js';

/** What a check of a store found, as sentences. */
export interface Report {
  damage: string[];
  /** The primary data that a repair gives up. */
  losses: string[];
}

export interface Verification extends Report {
  /** What could not be checked. */
  warnings: string[];
  entries: number;
}

export interface RepairOptions {
  /** Without it, a repair that would lose anything changes nothing. */
  mayLose: boolean;
  progress: Progress;
  /** Rebuilds what others derive from the logs. It is given the repaired store. */
  rebuild(store: Store): Promise<void>;
}

export interface Repair extends Report {
  /** False if it stopped for want of `mayLose`. */
  isDone: boolean;
  /** Where the damaged data was kept. */
  keptIn?: string | undefined;
}

/** Called now and then with what is being checked, and how far that has got. */
export type Progress = (what: string, done: number, total: number) => void;

/** The functions of check-step.ts, on one log within one transaction. */
export interface CheckJobs {
  checkShared(): string[] | Promise<string[]>;
  checkBlocks(from: number): CheckStep | Promise<CheckStep>;
  /** Left out when only verifying. */
  finishRepair?: ((count: number) => unknown) | undefined;
}

function listRanges(ranges: Range[]): string {
  const joined: Range[] = [];
  for (const { low, high } of ranges.toSorted((a, b) => a.low - b.low)) addRange(joined, low, high);
  return joined.map(({ low, high }) => (low === high ? low : `${low} to ${high}`)).join(', ');
}

function describeLoss(name: string, missing: number, lost: Range[], gaps: Range[]): string {
  const known = lost.reduce((sum, { low, high }) => sum + high - low + 1, 0);
  const ranges = known < missing ? [...lost, ...gaps] : lost;
  const size = ranges.reduce((sum, { low, high }) => sum + high - low + 1, 0);
  const count = missing > 0 ? missing : known;
  const numbers =
    ranges.length === 0 ? '' : `, ${size === count ? 'numbered' : 'among the numbers'} ${listRanges(ranges)}`;
  return `${count} ${count === 1 ? 'entry' : 'entries'} of the log "${name}"${numbers}.`;
}

/** Reads all of a log, and repairs it if `jobs` do. */
export async function checkLog(
  { name, count: stated }: LogState,
  jobs: CheckJobs,
  progress: Progress,
): Promise<Report & { lost: Range[] }> {
  const shared = await jobs.checkShared();
  const steps: CheckStep[] = [];
  let count = 0;
  for (let next: number | undefined = 0; next !== undefined;) {
    const step: CheckStep = await jobs.checkBlocks(next);
    steps.push(step);
    next = step.next;
    progress(`entries of "${name}"`, (count += step.count), stated);
  }
  const damage = [...shared, ...steps.flatMap((step) => step.damage)];
  if (damage.length === 0 && count !== stated)
    damage.push(`its entries: there are ${count}, and should be ${stated}`);
  if (damage.length > 0) await jobs.finishRepair?.(count);
  const [lost, gaps] = [steps.flatMap((step) => step.lost), steps.flatMap((step) => step.gaps)];
  return {
    damage: damage.map((what) => `The log "${name}" is damaged in ${what}.`),
    losses: count < stated || lost.length > 0 ? [describeLoss(name, stated - count, lost, gaps)] : [],
    lost,
  };
}

export function addReport(to: Report, { damage, losses }: Report): void {
  to.damage = [...new Set([...to.damage, ...damage])];
  to.losses = [...to.losses, ...losses];
}

const LONGEST_DETAIL = 100_000;

/** The entry by which the log itself says what a repair gave up. */
export function lossEntry({ damage, losses }: Report): PackedEntries {
  return packEntries([
    {
      ...{ label: 'STORE_REPAIRED', class: 'O', severity: 'warning', resource: 'errlogd' },
      description: 'The store was repaired, and some data was lost',
      detail: ['Lost:', ...losses, '', 'Damage:', ...damage].join('\n').slice(0, LONGEST_DETAIL),
    },
  ]);
}
