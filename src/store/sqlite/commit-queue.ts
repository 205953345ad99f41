import { LIMITS } from '../../entry/limits.js';
import { errorOf, Thread } from '../../runtime/threads.js';
import { isDiskFull } from '../health.js';
import type { OpenFile } from './file.js';
import type { Changes, Job, Writer } from './writer-thread.js';

/** Makes one change within an open transaction. */
export type Perform = <Name extends keyof Changes>(
  change: Name,
  args: Parameters<Changes[Name]>,
) => Promise<ReturnType<Changes[Name]>>;

interface Waiting {
  job: Job;
  bytes: Uint8Array | undefined;
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

/** Feeds the writer thread. Whatever arrives during one commit shares the next. */
export class CommitQueue {
  readonly #thread: Thread<Writer>;
  /** A function is a transaction of several calls, which needs the thread to itself. */
  readonly #waiting: (Waiting | (() => Promise<void>))[] = [];
  /** Rises as each commit starts. */
  commits = 0;
  #running: Promise<void> | undefined;

  constructor(file: OpenFile) {
    this.#thread = new Thread('store/sqlite/writer-thread.js', file);
  }

  /** Resolves once the change is on disk. `bytes` is a buffer among the arguments that may be given away. */
  submit<Name extends keyof Changes>(
    change: Name,
    args: Parameters<Changes[Name]>,
    bytes?: Uint8Array,
  ): Promise<ReturnType<Changes[Name]>> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ job: { change, args }, bytes, resolve, reject });
      this.#running ??= this.#run();
    });
  }

  /** Runs `work` in a transaction of its own, when the changes before it are done. Later ones wait for it. */
  transaction<Result>(work: (perform: Perform) => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.#waiting.push(() => this.#runTransaction(work).then(resolve, reject));
      this.#running ??= this.#run();
    });
  }

  /** Has the writer check some pages and the disk, between two commits. */
  inspect(): Promise<ReturnType<Writer['inspect']>> {
    return new Promise((resolve, reject) => {
      this.#waiting.push(() => this.#thread.call('inspect', []).then(resolve, reject));
      this.#running ??= this.#run();
    });
  }

  /** While it is, the file cannot change. */
  get isIdle(): boolean {
    return this.#running === undefined;
  }

  /** Starts the thread if need be, and proves that it can open a transaction. */
  async check(): Promise<void> {
    if (!this.#running) await this.#thread.call('commit', [[]]);
  }

  async close(): Promise<void> {
    await this.#running;
    await this.#thread.call('close', []).finally(() => this.#thread.stop());
  }

  async #run(): Promise<void> {
    for (let [next] = this.#waiting; next; [next] = this.#waiting) {
      if (typeof next === 'function') this.#waiting.shift();
      await (typeof next === 'function' ? next() : this.#commit(this.#takeGroup()));
    }
    this.#running = undefined;
  }

  /** Bounded, so that a small write does not wait behind a whole queue of large ones. */
  #takeGroup(): Waiting[] {
    let size = 0;
    const end = this.#waiting.findIndex(
      (next) => typeof next === 'function' || (size += next.bytes?.length ?? 0) > LIMITS.bodyBytes,
    );
    return this.#waiting.splice(0, end === -1 ? Infinity : Math.max(end, 1)) as Waiting[];
  }

  async #runTransaction<Result>(work: (perform: Perform) => Promise<Result>): Promise<Result> {
    this.commits++;
    const thread = this.#thread;
    await thread.call('begin', []);
    try {
      const result = await work(((change, args) => thread.call('perform', [{ change, args }])) as Perform);
      await thread.call('end', []);
      return result;
    } catch (error) {
      await thread.call('rollBack', [isDiskFull(error)]);
      throw error;
    }
  }

  async #commit(group: Waiting[]): Promise<void> {
    this.commits++;
    try {
      const moved = group.flatMap(({ bytes }) => (bytes ? [bytes] : []));
      const outcomes = await this.#thread.call('commit', [group.map(({ job }) => job)], moved);
      for (const [index, outcome] of outcomes.entries()) {
        if ('failure' in outcome) group[index]?.reject(errorOf(outcome.failure));
        else group[index]?.resolve(outcome.value);
      }
    } catch (error) {
      for (const waiting of group) waiting.reject(error);
    }
  }
}
