import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { CATALOGUE } from '../../catalogue/catalogue.js';
import { LogError } from '../../entry/status.js';
import type { Logs } from '../../log/logs.js';
import type { LogInfo } from '../../log/store.js';
import { Judge, shortHash, type JudgeOptions } from '../rules/judge.js';
import { RULES, SILENCES } from '../tables/settings.js';
import { lockState, type FleetState } from '../tables/state.js';
import type { Db } from '../tables/table.js';
import { saveUpdate } from './commit.js';
import { LogReader } from './log-reader.js';
import { prepareNumbers } from './numbering.js';
import { distanceTo, readProgress, type Progress, type Target } from './progress.js';
import { startFullReview } from './rule-review.js';
import { takeStep } from './steps.js';
import { FleetUpdate, type Settings } from './update.js';
import { importFormat2 } from './upgrade.js';

/** With more entries than this waiting, a reader is answered at once, and told so. */
const MOST_WAITED_FOR = 10_000;

export interface CaughtUp {
  /** Undefined before the log's first update. */
  state: FleetState | undefined;
  behind: number;
}

/** Keeps one log's tables up with the log. Any instance may take a step, since each step locks the fleet's row. */
export class Projector implements Db {
  readonly logs: Logs;
  readonly log: string;
  readonly reader: LogReader;
  readonly options: JudgeOptions;
  /** Emits `change` after a commit of this instance that added changes. */
  readonly events = new EventEmitter().setMaxListeners(0);
  readonly #judgedBy: string;
  #hasCheckedJudge = false;
  #settings: (Settings & { revision: string }) | undefined;
  #queue: Promise<unknown> = Promise.resolve();
  #stepping: Promise<boolean> | undefined;

  constructor(logs: Logs, log: string, idleMs: number, stopped: AbortSignal) {
    this.logs = logs;
    this.log = log;
    this.reader = new LogReader(logs, log, stopped);
    this.options = { builtinRules: logs.builtinRules, idleMs };
    this.#judgedBy = shortHash(
      idleMs,
      logs.builtinRules && CATALOGUE.map(({ label, identifiers, set }) => [label, identifiers, set]),
    );
  }

  /** For reading what was committed. */
  get sql(): Db['sql'] {
    return this.logs.store.tables;
  }

  /** Runs `work` in a transaction, with everything that follows from what it changes. */
  update<Result>(work: (update: FleetUpdate) => Promise<Result>): Promise<Result> {
    // Waiting here, and not for the lock, leaves the database's connections to others.
    const done = this.#queue.then(() => this.#transact(work));
    this.#queue = done.catch(() => undefined);
    return done;
  }

  /** Resolves once the updates that were asked for have ended. */
  async settle(): Promise<void> {
    await this.#queue;
  }

  /** Calls that come while a step runs share it. True if it wrote entries of its own to the log. */
  step(): Promise<boolean> {
    return (this.#stepping ??= this.update(async (update) => {
      await takeStep(update);
      return update;
    })
      .then(({ notices }) => notices.length > 0)
      .finally(() => (this.#stepping = undefined)));
  }

  /** How many entries are waiting now. */
  distance(info: LogInfo | undefined, progress: Progress | undefined): number {
    return this.#distanceTo({ info, lastRemoval: Infinity, time: Date.now() }, progress);
  }

  /** Projects everything that was written or removed before the call, unless that is too much to wait for. */
  async catchUp(mayBeDropped = false): Promise<CaughtUp> {
    const time = Date.now();
    let [info, progress] = await Promise.all([this.describeLog(mayBeDropped), this.progress()]);
    const lastRemoval = progress?.removals.last ?? Infinity;
    for (;;) {
      const behind = this.#distanceTo({ info, lastRemoval, time }, progress);
      if (behind === 0 || behind > MOST_WAITED_FOR) return { state: progress?.state, behind };
      try {
        // A step can write HOST_BACK, which belongs to the write that the reader must see.
        const hasWritten = await this.step();
        const now = await this.describeLog(true);
        // After a failover the log may end before the target.
        if (hasWritten || !now || !info || now.last < info.last) info = now;
      } catch {
        // A full disk or a damaged entry must not hide the incidents that are known. The background job reports it.
        return { state: progress?.state, behind };
      }
      progress = await this.progress();
    }
  }

  async describeLog(mayBeDropped: boolean): Promise<LogInfo | undefined> {
    try {
      return await this.logs.store.describeLog(this.log);
    } catch (error) {
      if (mayBeDropped && error instanceof LogError && error.code === 'LE_ERR_NOFILE') return undefined;
      throw error;
    }
  }

  async progress(): Promise<Progress | undefined> {
    return (await readProgress(this.sql, this.log)).get(this.log);
  }

  /** The rules and silences that go with this state. */
  async settingsOf({ settingsRevision: revision, rebuild }: FleetState, db: Db = this): Promise<Settings> {
    if (this.#settings?.revision === revision) return this.#settings;
    const judge = rebuild?.isUpgrade
      ? new Judge([], { ...this.options, builtinRules: false })
      : new Judge(await RULES.select(db), this.options);
    const settings = { revision, judge, silences: await SILENCES.select(db) };
    this.#settings = settings;
    return settings;
  }

  #distanceTo(target: Target, progress: Progress | undefined): number {
    const distance = distanceTo(target, progress, this.logs.limits.resolvedIncidents);
    const mustJudgeAgain =
      target.info && !this.#hasCheckedJudge && progress?.state.judgedBy !== this.#judgedBy;
    if (progress && !mustJudgeAgain && target.info) this.#hasCheckedJudge = true;
    return Math.max(distance, Number(mustJudgeAgain ?? false));
  }

  async #transact<Result>(work: (update: FleetUpdate) => Promise<Result>): Promise<Result> {
    const { logs, log, reader } = this;
    const { result, hasChanges } = await logs.store.tables.transaction(async (sql) => {
      const state = await lockState({ sql, log }, randomUUID());
      const { lastChange } = state;
      await prepareNumbers({ sql, log }, state);
      if (state.judgedBy === null) {
        await importFormat2({ sql, log }, state);
        Object.assign(state, { judgedBy: this.#judgedBy, settingsRevision: state.revision });
      }
      const update = new FleetUpdate({
        sql,
        log,
        logs,
        reader,
        state,
        settings: await this.settingsOf(state, { sql, log }),
      });
      // Checked once after a start, so that two instances with different flags do not take turns for ever.
      if (!this.#hasCheckedJudge && state.judgedBy !== this.#judgedBy && (await this.describeLog(true))) {
        state.judgedBy = this.#judgedBy;
        await startFullReview(update);
      }
      const value = await work(update);
      await saveUpdate(update);
      return { result: value, hasChanges: state.lastChange !== lastChange };
    });
    if (hasChanges) this.events.emit('change');
    return result;
  }
}
