import { SEVERITIES, type Severity } from '../../entry/severity.js';
import type { IncidentState } from '../types.js';

/** A severity as a number that is higher for a worse one, so that an index can order by it. */
export function urgencyOf(severity: Severity): number {
  return SEVERITIES.length - 1 - SEVERITIES.indexOf(severity);
}

export function severityOf(urgency: number): Severity {
  return SEVERITIES[SEVERITIES.length - 1 - urgency] ?? 'debug';
}

/** Counts by name. A name whose count is 0 is left out. */
export type Counts = Record<string, number>;

export function addCount(counts: Counts, name: string | number, amount: number): void {
  const count = (counts[name] ?? 0) + amount;
  if (count === 0) Reflect.deleteProperty(counts, name);
  else counts[name] = count;
}

export function sum(numbers: number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}

/** What incidents and situations are counted by. */
export interface Status {
  state: IncidentState;
  urgency: number;
  isSilenced: boolean;
}

export function countStatus(counts: Counts, { state, urgency, isSilenced }: Status, amount: number): void {
  addCount(counts, `${state} ${severityOf(urgency)}${isSilenced ? ' silenced' : ''}`, amount);
}

export function statusesIn(counts: Counts): (Status & { count: number })[] {
  return Object.entries(counts).map(([name, count]) => {
    const [state, severity, silenced] = name.split(' ') as [IncidentState, Severity, string?];
    return { state, urgency: urgencyOf(severity), isSilenced: silenced !== undefined, count };
  });
}

export function countWhere(counts: Counts, passes: (status: Status) => boolean): number {
  return sum(statusesIn(counts).map((status) => (passes(status) ? status.count : 0)));
}

/** How many more resolved incidents a log has than it may keep. */
export function surplusOfResolved({ incidentCounts }: { incidentCounts: Counts }, most: number): number {
  return countWhere(incidentCounts, ({ state }) => state === 'resolved') - most;
}

/** The items by key, in their order. */
export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}
