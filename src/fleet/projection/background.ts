import { LogError } from '../../entry/status.js';
import type { JobLogger } from '../../log/leadership.js';
import type { Logs } from '../../log/logs.js';
import { isServiceLog, type LogInfo } from '../../log/store.js';
import { pause } from '../../runtime/pause.js';
import { resumeWatching, watchedLogs, watchHosts } from '../hosts/watch.js';
import { Pace } from './pace.js';
import { readProgress, type Progress } from './progress.js';
import type { Projector } from './projector.js';

/** Between rounds, so that the writes of a busy moment share a step. */
const ROUND_MS = 250;
/** Between looks for silent hosts. */
const WATCH_MS = 500;
/** A process that has not run for this long was suspended, and heard nobody. */
const SUSPENDED_MS = 10_000;
/** How often the time of the last look is saved. A crash can add this much to what counts as being down. */
const MARK_MS = 5000;

/** What the job remembers of one log between rounds. */
interface LogWork {
  pace: Pace;
  /** When this instance last looked at its hosts, or 0. */
  watchedAt: number;
  /** Hosts may have gone unheard since then. */
  wasInterrupted: boolean;
  isFailing: boolean;
}

/** The job of the one instance that holds the lease: it projects every log, and watches for silent hosts. */
export class BackgroundJob {
  readonly #logs: Logs;
  readonly #projectorOf: (log: string) => Projector;
  readonly #logger: JobLogger;
  readonly #work = new Map<string, LogWork>();
  #watchedAt = 0;

  constructor(logs: Logs, projectorOf: (log: string) => Projector, logger: JobLogger) {
    this.#logs = logs;
    this.#projectorOf = projectorOf;
    this.#logger = logger;
  }

  async run(signal: AbortSignal): Promise<void> {
    try {
      while (!signal.aborted) {
        if (await this.#round(signal)) continue;
        const from = Date.now();
        await pause(ROUND_MS, signal);
        if (Date.now() - from > SUSPENDED_MS) this.#interruptAll();
      }
    } finally {
      this.#interruptAll();
    }
  }

  #interruptAll(): void {
    for (const work of this.#work.values()) work.wasInterrupted = true;
  }

  /** One step for each log that needs one. True if more are due. */
  async #round(signal: AbortSignal): Promise<boolean> {
    const { store } = this.#logs;
    const now = Date.now();
    const infos = new Map((await store.listLogs()).map((info) => [info.name, info]));
    const progress = await readProgress(store.tables);
    const watched =
      Math.abs(now - this.#watchedAt) < WATCH_MS ? undefined : await watchedLogs(store.tables, now);
    if (watched) this.#watchedAt = now;
    let isBehind = false;
    // A log that was dropped has no info, and its fleet may still have to be erased.
    for (const log of new Set([...infos.keys(), ...progress.keys()])) {
      if (isServiceLog(log) || signal.aborted) continue;
      const work = this.#work.get(log) ?? {
        pace: new Pace(),
        watchedAt: 0,
        wasInterrupted: true,
        isFailing: false,
      };
      const [projector, info] = [this.#projectorOf(log), infos.get(log)];
      this.#work.set(log, work);
      try {
        if (watched && info)
          await this.#watch(projector, work, watched.get(log), { info, now, progress: progress.get(log) });
        if (await this.#step(projector, work, info, progress.get(log))) isBehind = true;
        work.isFailing = false;
      } catch (err) {
        // The other logs go on. While this one fails, its hosts' heartbeats may fail too.
        const isExpected =
          (signal.aborted as boolean) || (err instanceof LogError && err.code === 'LE_ERR_NOFILE');
        if (!isExpected && !work.isFailing)
          this.#logger.warn({ err, log }, 'hosts and incidents could not be updated; trying again');
        Object.assign(work, { isFailing: true, wasInterrupted: true });
      }
    }
    return isBehind;
  }

  /** A step, unless there is nothing to do or writes come first. True if it took one and more are due. */
  async #step(
    projector: Projector,
    { pace }: LogWork,
    info: LogInfo | undefined,
    progress: Progress | undefined,
  ): Promise<boolean> {
    const started = performance.now();
    const distance = projector.distance(info, progress);
    if (!pace.mayWork(info?.last ?? 0, distance > 0, started)) return false;
    await projector.step();
    const isLevel = projector.distance(info, await projector.progress()) === 0;
    pace.worked(started, performance.now(), isLevel);
    return !isLevel;
  }

  /** `needsNotice` is undefined for a log that expects no host. */
  async #watch(
    projector: Projector,
    work: LogWork,
    needsNotice: boolean | undefined,
    { info, now, progress }: { info: LogInfo; now: number; progress: Progress | undefined },
  ): Promise<void> {
    // Before the first update, the hosts of an older format are not in their table yet.
    if (!progress) return;
    if (needsNotice !== undefined && work.wasInterrupted)
      await projector.update((update) => resumeWatching(update, work.watchedAt));
    else if (needsNotice !== undefined && (needsNotice || now - progress.state.watchedAt >= MARK_MS)) {
      if (needsNotice) await projector.catchUp();
      await projector.update(async (update) => {
        update.state.watchedAt = now;
        // An entry that is still waiting may be a sign of life.
        await watchHosts(update, update.state.position >= info.last ? now : 0);
      });
    }
    Object.assign(work, { watchedAt: now, wasInterrupted: false });
  }
}
