import { LRUCache } from 'lru-cache';
import type { LogInfo } from '../log/store.js';
import { pause } from '../runtime/pause.js';
import { keepWithinLimits } from './bounds.js';
import { advance } from './fold.js';
import { declareSilent, isOverdue, noteSigns, resumeWatching, type SignOfLife } from './hosts.js';
import { Ledger } from './ledger.js';
import { Outlook } from './outlook.js';
import { Pace } from './pace.js';
import { reconcile } from './refold.js';
import type { Revision } from './revision.js';
import type { Scope } from '../match/scope.js';
import { Standing } from './standing.js';
import type { Subject } from './subject.js';

/** Entries folded in one commit. */
const STEP = 10_000;
/** How long a reader waits for the fold before it is shown things as they were. */
const READER_WAIT_MS = 2000;
/** Reconciling that takes longer than this is followed by a rest, since retention would call for it without end. */
const COSTLY_MS = 250;
const REST_FACTOR = 9;
/** The most time that a crash can add to what counts as being down. */
const MARK_MS = 5000;

/** Keeps one log's ledger up with the log. */
export class Keeper {
  readonly subject: Subject;
  readonly ledger: Ledger;
  #standing: Standing | undefined;
  #making: Promise<Standing> | undefined;
  readonly #outlooks = new LRUCache<string, Outlook>({ max: 32 });
  #folding: Promise<void> | undefined;
  readonly #pace = new Pace();
  #restsUntil = 0;
  /** Set while the hosts are not being watched: when this instance last did so, or 0. */
  #pausedAt: number | undefined = 0;
  #watchedAt = 0;
  #heartbeats: { signs: SignOfLife[]; noted: Promise<Set<string>> } | undefined;

  constructor(subject: Subject) {
    this.subject = subject;
    this.ledger = new Ledger(subject.logs.store, subject.log);
  }

  #isBehind({ last, count }: LogInfo): boolean {
    const { position, entries } = this.ledger.head;
    return position < last || (entries !== count && performance.now() >= this.#restsUntil);
  }

  /** One step of the fold. Calls that come while one runs share it. */
  #step(): Promise<void> {
    return (this.#folding ??= this.ledger
      .revise((revision) => this.#fold(revision))
      .then(() => undefined)
      .finally(() => (this.#folding = undefined)));
  }

  /** A step, unless there is nothing to do or writes come first. True if it took one and is still behind. */
  async stepInTurn(info: LogInfo): Promise<boolean> {
    const started = performance.now();
    if (!this.#pace.mayWork(info.last, this.#isBehind(info), started)) return false;
    await this.#step();
    const isLevel = this.ledger.head.position >= info.last;
    this.#pace.worked(started, performance.now(), isLevel);
    return !isLevel;
  }

  /** Lets a reader see what it has just written. Returns how many entries are still to be folded. */
  async catchUp(): Promise<number> {
    const { logs, log } = this.subject;
    const [info] = await Promise.all([logs.store.describeLog(log), this.ledger.refresh()]);
    if (this.#isBehind(info) && info.last - this.ledger.head.position <= STEP) {
      const waited = new AbortController();
      // A step that was already running may have begun before the write.
      const folded = (this.#folding ?? Promise.resolve()).then(() => this.#step());
      // A full disk must not hide the incidents that are known. The background job reports the failure.
      await Promise.race([folded.catch(() => undefined), pause(READER_WAIT_MS, waited.signal)]).finally(() =>
        waited.abort(),
      );
    }
    return Math.max(info.last - this.ledger.head.position, 0);
  }

  async standing(): Promise<Standing> {
    const { revision } = this.ledger.head;
    const asked = Date.now();
    while (!this.#standing || this.#standing.revision < revision || this.#standing.validUntil <= asked) {
      this.#making ??= Standing.of(this.ledger, this.subject, this.#standing).finally(
        () => (this.#making = undefined),
      );
      this.#standing = await this.#making;
      if (this.ledger.head.revision < revision) break;
    }
    return this.#standing;
  }

  async outlook(scope: Scope): Promise<Outlook> {
    const standing = await this.standing();
    const key = JSON.stringify(scope ?? null);
    let outlook = this.#outlooks.get(key);
    if (outlook?.standing !== standing)
      this.#outlooks.set(key, (outlook = new Outlook(standing, this.subject, scope, outlook)));
    return outlook;
  }

  /** False if there is no room for the host. Cron starts a whole fleet's shippers at once, so they share commits. */
  async noteHeartbeat(sign: SignOfLife): Promise<boolean> {
    if (!this.#heartbeats) {
      const signs: SignOfLife[] = [];
      const close = (): void => {
        if (this.#heartbeats?.signs === signs) this.#heartbeats = undefined;
      };
      const noted = this.ledger.revise((revision) => {
        close();
        return noteSigns(revision, this.subject, signs);
      });
      this.#heartbeats = { signs, noted: noted.finally(close) };
    }
    this.#heartbeats.signs.push(sign);
    return !(await this.#heartbeats.noted).has(sign.node);
  }

  /** Says that hosts may have gone unheard since they were last watched. */
  pause(): void {
    this.#pausedAt ??= this.#watchedAt;
  }

  /** Looks for silent hosts. */
  async watchHosts(): Promise<void> {
    const { hosts, head } = this.ledger;
    const watched = [...hosts.values()].filter(({ every }) => every);
    const [now, pausedAt] = [Date.now(), this.#pausedAt];
    if (pausedAt !== undefined && watched.length > 0)
      await this.ledger.revise((revision) => resumeWatching(revision, pausedAt, now));
    [this.#watchedAt, this.#pausedAt] = [now, undefined];
    if (pausedAt !== undefined || watched.length === 0) return;
    const isAnyOverdue = watched.some((host) => isOverdue(host, head, now));
    if (!isAnyOverdue && now - head.watchedAt < MARK_MS) return;
    await this.ledger.revise(async (revision) => {
      revision.head.watchedAt = now;
      if (isAnyOverdue && (await this.#fold(revision))) declareSilent(revision, this.subject, now);
    });
  }

  /** For a log that was dropped. */
  erase(): Promise<void> {
    return this.ledger.revise((revision) => {
      for (const node of revision.nodes()) {
        revision.setHost(node, undefined);
        for (const series of revision.seriesOn(node)) revision.runsOf(series).length = 0;
      }
      for (const id of revision.base.silences.keys()) revision.silences.set(id, undefined);
      revision.head.entries = 0;
    });
  }

  /** True if it reached the end of the log. */
  async #fold(revision: Revision): Promise<boolean> {
    const { subject } = this;
    const { head } = revision;
    const { first, last, count } = await subject.logs.store.describeLog(subject.log);
    await advance(revision, subject, Math.min(last, Math.max(head.position, first - 1) + STEP));
    const started = performance.now();
    if (head.position >= last && head.entries !== count && started >= this.#restsUntil) {
      await reconcile(revision, subject);
      const tookMs = performance.now() - started;
      if (tookMs > COSTLY_MS && head.expired !== revision.base.head.expired)
        this.#restsUntil = performance.now() + REST_FACTOR * tookMs;
    }
    keepWithinLimits(revision, subject, Date.now());
    return head.position >= last;
  }
}
