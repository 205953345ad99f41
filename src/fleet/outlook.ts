import { formatTime } from '../entry/rfc3339.js';
import { SEVERITIES } from '../entry/severity.js';
import { allOf } from '../match/expression.js';
import { compareText } from '../match/text.js';
import { isListed, stateOfHost } from './hosts.js';
import type { HostRecord } from './records.js';
import { joined, runOf, type Run } from './run.js';
import { admitsHost, isByHost, type Scope } from '../match/scope.js';
import { PROBLEMS } from './series.js';
import type { Standing } from './standing.js';
import { upTo, type Subject } from './subject.js';
import { entryIn } from './timeline.js';
import type { Host } from './types.js';

/** A run's place in a listing: worst first, then newest. */
export type Rank = [severity: number, time: number, id: number];

export function rankOf({ severity, last, id }: Run): Rank {
  return [SEVERITIES.indexOf(severity), last[0], id];
}

export function compareRanks(a: Rank, b: Rank): number {
  return a[0] - b[0] || b[1] - a[1] || b[2] - a[2];
}

function ranked(runs: Run[]): Run[] {
  return runs
    .map((run) => ({ run, rank: rankOf(run) }))
    .sort((a, b) => compareRanks(a.rank, b.rank))
    .map(({ run }) => run);
}

/** A standing as it looks from within one scope. Each list is made when it is first asked for. */
export class Outlook {
  readonly standing: Standing;
  readonly #subject: Subject;
  readonly #scope: Scope;
  readonly #lists: Map<boolean, Run[]>;
  #hosts: Host[] | undefined;

  /** What is in scope of each run. A run that changes is another object, so this carries over. */
  readonly #parts: WeakMap<Run, Run | undefined>;

  /** `previous` is for the same scope. */
  constructor(standing: Standing, subject: Subject, scope: Scope, previous: Outlook | undefined) {
    this.#parts = previous ? previous.#parts : new WeakMap();
    this.#lists =
      previous?.standing.unresolved === standing.unresolved ? previous.#lists : new Map<boolean, Run[]>();
    this.standing = standing;
    this.#subject = subject;
    this.#scope = scope;
  }

  /** In the order of a listing. */
  async runs(withResolved: boolean): Promise<Run[]> {
    const { unresolved, contents } = this.standing;
    const runs =
      this.#lists.get(withResolved) ??
      ranked(await this.visibleOf(withResolved ? contents.runs.where(() => true) : unresolved));
    this.#lists.set(withResolved, runs);
    return runs;
  }

  /** Each run as if it had only its entries in scope. Those that have none are left out. */
  async visibleOf(runs: Run[]): Promise<Run[]> {
    const scope = this.#scope;
    if (!scope || runs.length === 0) return runs;
    if (isByHost(scope)) {
      const verdicts = new Map<string, boolean>();
      return runs.filter(({ node }) => entryIn(verdicts, node, () => admitsHost(scope, node)));
    }
    const unknown = runs.filter((run) => !this.#parts.has(run));
    if (unknown.length > 0) await this.#findParts(unknown);
    return runs.flatMap((run) => this.#parts.get(run) ?? []);
  }

  /** In order of name. */
  async hosts(): Promise<Host[]> {
    if (this.#hosts) return this.#hosts;
    const open = new Map<string, number>();
    for (const { node } of await this.visibleOf(this.standing.unresolved))
      open.set(node, (open.get(node) ?? 0) + 1);
    const hosts = (await this.#hostRecords()).map(
      ({ node, isSilent, every, lastSeen, machineId, entries }): Host => ({
        node,
        state: stateOfHost({ isSilent, every }),
        lastSeen: lastSeen === undefined ? null : formatTime(lastSeen),
        every: every?.text ?? null,
        machineId: machineId ?? null,
        entries,
        openIncidents: open.get(node) ?? 0,
      }),
    );
    return (this.#hosts = hosts.sort((a, b) => compareText(a.node, b.node)));
  }

  async #findParts(runs: Run[]): Promise<void> {
    const parts = new Map<number, Run | undefined>(runs.map(({ id }) => [id, undefined]));
    const from = runs.reduce((lowest, run) => Math.min(lowest, run.lowest), Infinity);
    const to = runs.reduce((highest, run) => Math.max(highest, run.highest), 0);
    await this.#subject.read(allOf([upTo(to), PROBLEMS, this.#scope]), from - 1, (entry) => {
      const whole = this.standing.runOf(entry);
      if (!whole || !parts.has(whole.id)) return;
      const [part, one] = [parts.get(whole.id), runOf(entry, whole)];
      parts.set(whole.id, part ? joined(part, one) : one);
    });
    for (const run of runs) {
      const { id, end, acknowledged, note, count } = run;
      const part = parts.get(id);
      // A note may be about the entries that are out of scope.
      this.#parts.set(
        run,
        part && { ...part, id, end, acknowledged, note: part.count < count ? undefined : note },
      );
    }
  }

  async #hostRecords(): Promise<HostRecord[]> {
    const scope = this.#scope;
    const { contents, position } = this.standing;
    const hosts = [...contents.hosts.values()].filter(isListed);
    if (isByHost(scope)) return hosts.filter(({ node }) => admitsHost(scope, node));
    // The host's own record tells of entries out of scope: how many, when the last came, and its Machine Id.
    const { groups } = await this.#subject.count(allOf([upTo(position), scope]), ['node']);
    const counts = new Map(groups.map(({ values, count }) => [values[0], count]));
    const seen = hosts
      .filter(({ node, every }) => every && !counts.has(node) && admitsHost(scope, node))
      .map(({ node, every, isSilent }): HostRecord => ({ node, every, isSilent, entries: 0 }));
    await this.#subject.load(
      groups.map(({ lastSequence }) => lastSequence).sort((a, b) => a - b),
      ({ node = '', receivedAt, machineId }) => {
        const host = node === '' ? undefined : contents.hosts.get(node);
        if (host)
          seen.push({ ...host, entries: counts.get(node) ?? 0, lastSeen: Date.parse(receivedAt), machineId });
      },
    );
    return seen;
  }
}
