import type { Run } from './run.js';
import { hashOf, isSameSeries, type Series } from './series.js';
import { entryIn } from './timeline.js';

interface Slot {
  series: Series;
  runs: Run[];
  /** Another series of the same hash. */
  next: Slot | undefined;
}

interface HostSlots {
  byHash: Map<number, Slot>;
  /** Those that a recovery can answer. */
  answerable: Series[];
}

/** A list of runs for each series. A text as key would cost more than all that is done with the list. */
export class SeriesMap {
  readonly #byHost = new Map<string, HostSlots>();
  /** In the order in which they were made. */
  readonly lists: Run[][] = [];

  constructor(private readonly hash = hashOf) {}

  get(series: Series): Run[] | undefined {
    let slot = this.#byHost.get(series.node)?.byHash.get(this.hash(series));
    while (slot && !isSameSeries(slot.series, series)) slot = slot.next;
    return slot?.runs;
  }

  /** For a series that has no list yet. */
  add(series: Series, runs: Run[]): Run[] {
    const host = entryIn(this.#byHost, series.node, () => ({ byHash: new Map(), answerable: [] }));
    const hash = this.hash(series);
    host.byHash.set(hash, { series, runs, next: host.byHash.get(hash) });
    if (series.kind) host.answerable.push(series);
    this.lists.push(runs);
    return runs;
  }

  nodes(): Iterable<string> {
    return this.#byHost.keys();
  }

  seriesOn(node: string): Series[] {
    const all: Series[] = [];
    for (const first of this.#byHost.get(node)?.byHash.values() ?? [])
      for (let slot: Slot | undefined = first; slot; slot = slot.next) all.push(slot.series);
    return all;
  }

  answerable(node: string, resource: string): Series[] {
    return this.#byHost.get(node)?.answerable.filter((series) => series.resource === resource) ?? [];
  }
}
