import { useLayoutEffect } from 'preact/hooks';
import { observable } from '../observable.js';

export interface Outage {
  error: unknown;
  /** When the data on the screen was last known to be right. */
  freshAt: number | undefined;
}

const outages = observable<Outage[]>([]);

/** Marks the whole page as out of date for as long as the component passes an outage. */
export function useReportOutage(outage: Outage | undefined): void {
  useLayoutEffect(() => {
    if (!outage) return;
    outages.set([...outages.get(), outage]);
    return () => outages.set(outages.get().filter((other) => other !== outage));
  }, [outage]);
}

/** Why the page may be out of date: the outage with the oldest data. Undefined while all is fresh. */
export function useOutage(): Outage | undefined {
  return outages.use().toSorted((a, b) => (a.freshAt ?? Date.now()) - (b.freshAt ?? Date.now()))[0];
}
