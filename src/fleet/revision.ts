import type { Change } from '../log/store.js';
import { hostKey, silenceKey } from './records.js';
import type { Document, Head, HostRecord, SilenceRecord } from './records.js';
import { gistOf, isSameRun, type Gist, type Run } from './run.js';
import type { Runs } from './run-table.js';
import type { Segment } from './segment.js';
import type { Series } from './series.js';
import { SeriesMap } from './series-map.js';
import type { Timelines } from './timeline.js';

export interface Contents {
  readonly head: Head;
  readonly hosts: ReadonlyMap<string, HostRecord>;
  readonly runs: Runs;
  readonly silences: ReadonlyMap<string, SilenceRecord>;
}

const isSame = (a: unknown, b: unknown): boolean =>
  a === b || (a !== undefined && b !== undefined && JSON.stringify(a) === JSON.stringify(b));

/** Changes to a ledger, which nobody sees until they are committed. */
export class Revision implements Timelines {
  readonly base: Contents;
  readonly head: Head;
  /** Entries and audit records that stand or fall with it. */
  readonly also: Change[] = [];
  /** Undefined removes one. */
  readonly silences = new Map<string, SilenceRecord | undefined>();
  readonly #hosts = new Map<string, HostRecord | undefined>();
  readonly #series = new SeriesMap();
  /** The base's runs that are in those lists or were removed, by id. */
  readonly #taken = new Map<number, Run>();
  #addedHosts = 0;

  constructor(base: Contents) {
    this.base = base;
    this.head = { ...base.head };
  }

  get hostCount(): number {
    return this.base.hosts.size + this.#addedHosts - Number(this.host('') !== undefined);
  }

  get runCount(): number {
    return this.#series.lists.reduce(
      (count, runs) => count + runs.length,
      this.base.runs.size - this.#taken.size,
    );
  }

  host(node: string): HostRecord | undefined {
    return (this.#hosts.has(node) ? this.#hosts : this.base.hosts).get(node);
  }

  setHost(node: string, host: HostRecord | undefined): void {
    this.#addedHosts += Number(host !== undefined) - Number(this.host(node) !== undefined);
    this.#hosts.set(node, host);
  }

  /** Every name that has a record or an incident. */
  nodes(): Set<string> {
    const { hosts, runs } = this.base;
    return new Set([...hosts.keys(), ...this.#hosts.keys(), ...runs.nodes(), ...this.#series.nodes()]);
  }

  runsOf(series: Series): Run[] {
    const known = this.#series.get(series);
    if (known) return known;
    const runs = this.base.runs.ofSeries(series).filter(({ id }) => !this.#taken.has(id));
    for (const run of runs) this.#taken.set(run.id, run);
    return this.#series.add(series, runs);
  }

  /** Each once. Without `isWanted`, all that the host has. */
  seriesOn(node: string, isWanted: (series: Series) => boolean = () => true): Series[] {
    for (const run of this.base.runs.ofHost(node)) if (isWanted(run)) this.runsOf(run);
    return this.#series.seriesOn(node).filter(isWanted);
  }

  answerable(node: string, resource: string): Series[] {
    for (const run of this.base.runs.unanswered(node, resource)) this.runsOf(run);
    return this.#series.answerable(node, resource);
  }

  /** Puts `run` in the place of `old`. */
  replaceRun(old: Run, run: Run): void {
    const runs = this.runsOf(old);
    runs[runs.findIndex((other) => isSameRun(other, old))] = run;
  }

  removeRun(old: Run): void {
    if (old.id !== 0 && !this.#taken.has(old.id)) return void this.#taken.set(old.id, old);
    const runs = this.runsOf(old);
    const index = runs.findIndex((other) => isSameRun(other, old));
    if (index >= 0) runs.splice(index, 1);
  }

  /** `use` must not keep its argument. */
  eachGist(use: (gist: Gist) => void): void {
    for (const runs of this.#series.lists) for (const run of runs) use(gistOf(run));
    this.base.runs.eachGist((gist) => {
      if (!this.#taken.has(gist.id)) use(gist);
    });
  }

  /** The runs that pass, in no order. */
  runsWhere(passes: (gist: Gist) => boolean): Run[] {
    const found: Run[] = [];
    for (const runs of this.#series.lists) for (const run of runs) if (passes(gistOf(run))) found.push(run);
    this.base.runs.eachGist((gist) => {
      const run = passes(gist) && !this.#taken.has(gist.id) && this.base.runs.copyOf(gist.id);
      if (run) found.push(run);
    });
    return found;
  }

  /** The hosts and silences that differ from the base, by the keys of their records. */
  documents(): Map<string, Document | undefined> {
    const documents = new Map<string, Document | undefined>();
    for (const [node, host] of this.#hosts)
      if (!isSame(host, this.base.hosts.get(node))) documents.set(hostKey(node), host);
    for (const [id, silence] of this.silences) documents.set(silenceKey(id), silence);
    return documents;
  }

  /** How the runs differ from the base. New ones get their ids here. */
  changedRuns(): Segment {
    const changed: Run[] = [];
    const gone = new Set(this.#taken.keys());
    for (const runs of this.#series.lists) {
      for (const run of runs) {
        const old = this.#taken.get(run.id);
        gone.delete(run.id);
        if (run.count === old?.count && isSame(run, old)) continue;
        run.id ||= ++this.head.lastId;
        changed.push(run);
      }
    }
    return { runs: changed, gone: [...gone] };
  }
}
