import { compareMoments, lastIndexUpTo, type Moment } from './moment.js';
import { RunRows } from './run-rows.js';
import type { Gist, Run } from './run.js';
import type { Segment } from './segment.js';
import { hashOf, type Series } from './series.js';
import { entryIn } from './timeline.js';

/** The rows whose series have one hash, in order of time. Most are alone. */
type Bucket = number | number[];

interface HostRows {
  byHash: Map<number, Bucket>;
  /** Those of failures that no recovery or person has ended. */
  unanswered: Set<number>;
}

const listOf = (bucket: Bucket | undefined): number[] =>
  bucket === undefined ? [] : typeof bucket === 'number' ? [bucket] : bucket;

/** A list that grows in place takes spare room, so a shorter one than this is copied. */
const LONG_LIST = 16;

/** A log's runs, by id and by series. Except for `get`, it makes new objects each time it is asked. */
export class RunTable {
  /** Rises whenever a run changes. */
  version = 0;
  #rows = new RunRows();
  readonly #byId = new Map<number, number>();
  readonly #byHost = new Map<string, HostRows>();
  /** By id. */
  readonly #shown = new Map<number, Run>();

  constructor(private readonly hash = hashOf) {}

  get size(): number {
    return this.#byId.size;
  }

  has(id: number): boolean {
    return this.#byId.has(id);
  }

  ids(): Iterable<number> {
    return this.#byId.keys();
  }

  /** The same object until the run changes, so that readers share it and can tell that it has not. */
  get(id: number): Run | undefined {
    let run = this.#shown.get(id);
    if (!run && (run = this.copyOf(id))) this.#shown.set(id, run);
    return run;
  }

  copyOf(id: number): Run | undefined {
    const row = this.#byId.get(id);
    return row === undefined ? undefined : this.#rows.run(row);
  }

  /** The runs that pass, as `get` gives them. */
  where(passes: (gist: Gist) => boolean): Run[] {
    const found: Run[] = [];
    this.eachGist((gist) => {
      const run = passes(gist) && this.get(gist.id);
      if (run) found.push(run);
    });
    return found;
  }

  /** `use` must not keep its argument. */
  eachGist(use: (gist: Gist) => void): void {
    this.#rows.eachGist(use);
  }

  nodes(): Iterable<string> {
    return this.#byHost.keys();
  }

  ofHost(node: string): Run[] {
    const buckets = [...(this.#byHost.get(node)?.byHash.values() ?? [])];
    return buckets.flat().map((row) => this.#rows.run(row));
  }

  /** In order of time. */
  ofSeries(series: Series): Run[] {
    const runs: Run[] = [];
    for (const row of this.#bucketOf(series))
      if (this.#rows.isOf(row, series)) runs.push(this.#rows.run(row));
    return runs;
  }

  /** The last run of the series that starts at or before the moment. */
  latestAt(series: Series, moment: Moment): Run | undefined {
    const rows = this.#bucketOf(series);
    for (let index = this.#indexAt(rows, moment); index >= 0; index--) {
      const row = rows[index] ?? 0;
      if (this.#rows.isOf(row, series)) return this.#rows.run(row);
    }
    return undefined;
  }

  /** The failures of a resource that no recovery or person has ended. */
  unanswered(node: string, resource: string): Run[] {
    const runs: Run[] = [];
    for (const row of this.#byHost.get(node)?.unanswered ?? [])
      if (this.#rows.resource(row) === resource) runs.push(this.#rows.run(row));
    return runs;
  }

  clear(): void {
    this.#rows = new RunRows();
    for (const map of [this.#byId, this.#byHost, this.#shown]) map.clear();
    this.version++;
  }

  /** An id stays with its series. */
  apply({ runs, gone }: Segment): void {
    for (const id of gone) this.#delete(id);
    for (const run of runs) this.#put(run);
    if (gone.length + runs.length > 0) this.version++;
  }

  #put(run: Run): void {
    let row = this.#byId.get(run.id);
    if (row !== undefined && compareMoments(this.#rows.first(row), run.first) === 0) {
      this.#shown.delete(run.id);
      this.#rows.update(row, run);
    } else {
      if (row !== undefined) this.#delete(run.id);
      row = this.#add(run);
    }
    if (!run.kind) return;
    const { unanswered } = this.#hostRows(run.node);
    if (run.end) unanswered.delete(row);
    else unanswered.add(row);
  }

  #add(run: Run): number {
    const hash = this.hash(run);
    const row = this.#rows.add(run, hash);
    this.#byId.set(run.id, row);
    const { byHash } = this.#hostRows(run.node);
    const rows = listOf(byHash.get(hash));
    if (rows.length > 0) rows.splice(this.#indexAt(rows, run.first) + 1, 0, row);
    byHash.set(hash, rows.length === 0 ? row : rows.length < LONG_LIST ? rows.slice() : rows);
    return row;
  }

  #delete(id: number): void {
    const row = this.#byId.get(id);
    if (row === undefined) return;
    this.#byId.delete(id);
    this.#shown.delete(id);
    const node = this.#rows.node(row);
    const hash = this.#rows.hash(row);
    const { byHash, unanswered } = this.#hostRows(node);
    const bucket = byHash.get(hash);
    if (Array.isArray(bucket) && bucket.length > 1) bucket.splice(bucket.indexOf(row), 1);
    else byHash.delete(hash);
    unanswered.delete(row);
    if (byHash.size === 0) this.#byHost.delete(node);
    this.#rows.free(row);
  }

  #hostRows(node: string): HostRows {
    return entryIn(this.#byHost, node, () => ({ byHash: new Map(), unanswered: new Set() }));
  }

  #bucketOf(series: Series): number[] {
    return listOf(this.#byHost.get(series.node)?.byHash.get(this.hash(series)));
  }

  #indexAt(rows: number[], moment: Moment): number {
    return lastIndexUpTo(rows, moment, (row) => this.#rows.first(row));
  }
}

export type Runs = Readonly<Omit<RunTable, 'apply' | 'clear'>>;
