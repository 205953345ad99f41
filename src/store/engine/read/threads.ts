import { availableParallelism } from 'node:os';
import { Thread, YOUNG_MB, type Methods } from '../../../runtime/threads.js';

/**
 * A store's reading threads. Each one that is started costs memory, so steps of scans and long jobs, such as counts,
 * share them. A step never waits behind a long job: it takes a spare thread instead.
 */
export class ReaderThreads<Api extends Methods<Api>> {
  /** How many threads each kind of work may use at once. */
  readonly #width: number;
  readonly #threads: Thread<Api>[];
  readonly #longJobs = new Map<Thread<Api>, number>();

  constructor(script: string, data: unknown, width = Math.min(Math.max(availableParallelism(), 2), 4)) {
    this.#width = width;
    this.#threads = Array.from(
      { length: width * 2 },
      () => new Thread<Api>(script, data, { youngMb: YOUNG_MB.reading }),
    );
  }

  /** The least busy, so the later ones start only under load. The step must be given to it at once. */
  forStep(preferred?: Thread<Api>): Thread<Api> {
    if (preferred && this.#longJobsOf(preferred) === 0) return preferred;
    return this.#threads
      .filter((thread) => this.#longJobsOf(thread) === 0)
      .slice(0, this.#width)
      .reduce((best, thread) => (thread.load < best.load ? thread : best));
  }

  /** The first thread is left to the steps, with what it has cached for them. */
  async runLong<Result>(job: (thread: Thread<Api>) => Promise<Result>): Promise<Result> {
    const chosen = this.#threads
      .slice(1, 1 + this.#width)
      .reduce((best, thread) => (this.#longJobsOf(thread) < this.#longJobsOf(best) ? thread : best));
    this.#longJobs.set(chosen, this.#longJobsOf(chosen) + 1);
    try {
      return await job(chosen);
    } finally {
      this.#longJobs.set(chosen, this.#longJobsOf(chosen) - 1);
    }
  }

  /** Runs `last` on each running thread, behind its other calls, and then stops it. */
  async stop(last?: (thread: Thread<Api>) => Promise<unknown>): Promise<void> {
    const running = this.#threads.filter((thread) => thread.started);
    if (last) await Promise.allSettled(running.map(last));
    await Promise.all(running.map((thread) => thread.stop()));
  }

  #longJobsOf(thread: Thread<Api>): number {
    return this.#longJobs.get(thread) ?? 0;
  }
}
