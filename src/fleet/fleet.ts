import { LRUCache } from 'lru-cache';
import type { Entry } from '../entry/entry.js';
import { invalid, LogError } from '../entry/status.js';
import { runExclusively, type Job, type JobLogger } from '../log/leadership.js';
import type { Logs } from '../log/logs.js';
import { isServiceLog, type LogInfo } from '../log/store.js';
import type { Scope } from '../match/scope.js';
import { withHost } from './hosts/projection.js';
import { LogFleet } from './log-fleet.js';
import { BackgroundJob } from './projection/background.js';
import { readProgress } from './projection/progress.js';
import { Projector } from './projection/projector.js';
import { shortened } from './rules/judge.js';
import { isCovered } from './rules/silences.js';
import type { Counts } from './tables/counts.js';
import { HOSTS, IS_LISTED, IS_SILENT } from './tables/hosts.js';
import type { Host } from './types.js';
import { leavesOf } from '../match/expression.js';
import { hasTags } from '../match/tags.js';

const IDLE_MS = 7 * 86_400_000;

export interface FleetOptions {
  /** How long an incident stays open with no repeat. */
  incidentIdleMs?: number | undefined;
}

/** Over all logs, for the metrics. */
export interface FleetTotals {
  incidents: Counts[];
  situations: Counts[];
  hosts: [state: Host['state'], count: number][];
  behind: number;
}

/** The hosts, incidents and situations of every log. One instance projects and watches; any may read and change them. */
export class Fleet {
  readonly #logs: Logs;
  readonly #logger: JobLogger;
  readonly #stopper = new AbortController();
  /** Bounded, since anyone can ask about a log that does not exist. */
  readonly #projectors: LRUCache<string, Projector>;
  #job: Job | undefined;

  constructor(logs: Logs, { incidentIdleMs = IDLE_MS }: FleetOptions, logger: JobLogger) {
    this.#logs = logs;
    this.#logger = logger;
    this.#projectors = new LRUCache({
      max: 2 * logs.limits.logs,
      memoMethod: (log) => new Projector(logs, log, incidentIdleMs, this.#stopper.signal),
    });
  }

  start(): void {
    const job = new BackgroundJob(this.#logs, (log) => this.#projectors.memo(log), this.#logger);
    this.#job = runExclusively(this.#logs.store, 'fleet', this.#logger, (signal) => job.run(signal));
  }

  async stop(): Promise<void> {
    const stopped = this.#job?.stop();
    this.#stopper.abort(new LogError('EAGAIN', 'The service is stopping.'));
    await stopped;
    await Promise.all([...this.#projectors.values()].map((projector) => projector.settle()));
  }

  /** `signal` stops long reads. */
  in(log: string, scope?: Scope, signal?: AbortSignal): LogFleet {
    if (isServiceLog(log)) throw invalid(`${log} has no hosts, incidents or silences.`);
    return new LogFleet(this.#projectors.memo(log), scope, signal);
  }

  /** Tells whether a silence covered an entry when it arrived. */
  async silencer(log: string): Promise<(entry: Entry) => boolean> {
    if (isServiceLog(log)) return () => false;
    const projector = this.#projectors.memo(log);
    // The first update brings in the silences of an older format.
    const state =
      (await projector.progress())?.state ??
      (await projector.update((update) => Promise.resolve(update.state)));
    const { silences } = await projector.settingsOf(state);
    const needsHosts = silences.some(
      ({ filter }) =>
        hasTags(filter) ||
        leavesOf(filter ?? undefined).some((leaf) => 'field' in leaf && leaf.field === 'machineId'),
    );
    const hosts = new Map((needsHosts ? await HOSTS.select(projector) : []).map((host) => [host.node, host]));
    return (entry) =>
      isCovered(
        silences,
        withHost({ ...entry }, hosts.get(shortened(entry.node))),
        Date.parse(entry.receivedAt),
      );
  }

  /** As far as the projection has come. It does not wait for it. */
  async totals(): Promise<FleetTotals> {
    const { store } = this.#logs;
    const logs: LogInfo[] = (await store.listLogs()).filter(({ name }) => !isServiceLog(name));
    const progress = await readProgress(store.tables);
    const states = [...progress.values()].map(({ state }) => state);
    return {
      incidents: states.map(({ incidentCounts }) => incidentCounts),
      situations: states.map(({ situationCounts }) => situationCounts),
      hosts: await store.tables.rows(
        `SELECT CASE WHEN ${IS_SILENT} THEN 'silent' WHEN every IS NULL THEN 'unwatched' ELSE 'ok' END, count(*)
         FROM hosts WHERE ${IS_LISTED} GROUP BY 1`,
      ),
      behind: logs.reduce(
        (total, info) => total + this.#projectors.memo(info.name).distance(info, progress.get(info.name)),
        0,
      ),
    };
  }
}
