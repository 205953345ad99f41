import { availableParallelism } from 'node:os';
import { LIMITS } from '../../../entry/limits.js';
import { LogError } from '../../../entry/status.js';
import { tooManyScans } from '../../../log/logs.js';
import { Thread, YOUNG_MB, type Methods } from '../../../runtime/threads.js';
import { sharedInteger, STATE, type Turn } from './turn.js';

/** How long a read may keep a thread of each queue while others wait for it. */
const TURN_MS = [100, 1000, 3000];

const CLOSED = new LogError('EAGAIN', 'The store is closed.');

/** `isSlow` says that the read has been preempted before. */
type Read<Api extends Methods<Api>, Result> = (
  thread: Thread<Api>,
  turn: Turn,
  isSlow: boolean,
) => Promise<Result>;

export interface ReadOptions {
  signal?: AbortSignal | undefined;
  /** Counts and finds cache different things, so they prefer different threads. */
  isCount?: boolean;
}

/** Some threads, each doing one read at a time, and the reads that wait for them in order of arrival. */
class Queue<Api extends Methods<Api>> {
  readonly waitingCount = sharedInteger();
  readonly #busy = new Set<Thread<Api>>();
  readonly #waiting = new Set<(thread: Thread<Api>) => void>();
  /** Reads that have already used up a turn in this queue. They go last, and preempt nobody. */
  readonly #repeating = new Set<(thread: Thread<Api>) => void>();

  constructor(
    readonly threads: Thread<Api>[],
    readonly turnMs: number,
  ) {}

  get length(): number {
    return this.#waiting.size + this.#repeating.size;
  }

  /** Takes a free thread, if there is one. The later ones start only under load. */
  takeFree(isCount: boolean): Thread<Api> | undefined {
    const free = this.threads.filter((thread) => !this.#busy.has(thread));
    const thread = (isCount ? free.find((other) => other !== this.threads[0]) : undefined) ?? free[0];
    if (thread) this.#busy.add(thread);
    return thread;
  }

  wait(signal: AbortSignal | undefined, isRepeat: boolean): Promise<Thread<Api>> {
    const list = isRepeat ? this.#repeating : this.#waiting;
    return new Promise((resolve, reject) => {
      const dequeue = (): void => {
        signal?.removeEventListener('abort', leave);
        list.delete(take);
        Atomics.store(this.waitingCount, 0, this.#waiting.size);
      };
      const take = (thread: Thread<Api>): void => {
        dequeue();
        resolve(thread);
      };
      const leave = (): void => {
        dequeue();
        reject(signal?.reason as Error);
      };
      signal?.addEventListener('abort', leave);
      list.add(take);
      Atomics.store(this.waitingCount, 0, this.#waiting.size);
    });
  }

  release(thread: Thread<Api>): void {
    const [next] = this.#waiting.size > 0 ? this.#waiting : this.#repeating;
    if (next) next(thread);
    else this.#busy.delete(thread);
  }
}

/**
 * A store's reader threads, as a multilevel feedback queue. Every read starts in the first queue. One that keeps
 * others waiting past its turn is stopped, and starts again in the next queue, which has threads of its own and
 * longer turns. So a quick read waits only for short turns, and a read that holds nobody up is never repeated.
 * A read that is stopped in the last queue starts there again once no other is waiting for a first turn in it.
 */
export class ReaderThreads<Api extends Methods<Api>> {
  readonly #queues: Queue<Api>[];
  readonly #forLongJobs: Thread<Api>;
  readonly #turns = new Set<Turn>();
  #isStopped = false;

  constructor(script: string, data: unknown, width = Math.min(Math.max(availableParallelism(), 2), 4)) {
    const newThread = (): Thread<Api> => new Thread<Api>(script, data, { youngMb: YOUNG_MB.reading });
    this.#queues = TURN_MS.map(
      (ms, level) => new Queue(Array.from({ length: level === 0 ? width : width >> 1 }, newThread), ms),
    );
    this.#forLongJobs = newThread();
  }

  /** `read` passes the turn to `duringTurn` in the thread. It may be called again, so it must change nothing. */
  async read<Result>(
    read: Read<Api, Result>,
    { signal, isCount = false }: ReadOptions = {},
  ): Promise<Result> {
    const deadline = Date.now() + LIMITS.queryMs;
    for (let level = 0; ; level++) {
      const queue = this.#queues[Math.min(level, TURN_MS.length - 1)] as Queue<Api>;
      signal?.throwIfAborted();
      if (level > 0 && queue.length >= LIMITS.scans) throw tooManyScans(LIMITS.scans);
      const thread = queue.takeFree(isCount) ?? (await queue.wait(signal, level >= TURN_MS.length));
      const turn = { state: sharedInteger(), waiting: queue.waitingCount, ms: queue.turnMs, deadline };
      const cancel = (): void => void Atomics.store(turn.state, 0, STATE.cancelled);
      signal?.addEventListener('abort', cancel);
      this.#turns.add(turn);
      try {
        signal?.throwIfAborted();
        if (this.#isStopped) throw CLOSED;
        const result = await read(thread, turn, level > 0);
        signal?.throwIfAborted();
        return result;
      } catch (error) {
        signal?.throwIfAborted();
        if (Atomics.load(turn.state, 0) !== STATE.preempted) throw error;
      } finally {
        this.#turns.delete(turn);
        signal?.removeEventListener('abort', cancel);
        queue.release(thread);
      }
    }
  }

  /** For a job that cannot be stopped and repeated, such as a backup. Those have a thread to themselves. */
  runLong<Result>(job: (thread: Thread<Api>) => Promise<Result>): Promise<Result> {
    return job(this.#forLongJobs);
  }

  /** Cancels the reads, calls `last` on each running thread, and then stops it. */
  async stop(last?: (thread: Thread<Api>) => Promise<unknown>): Promise<void> {
    this.#isStopped = true;
    for (const { state } of this.#turns) Atomics.store(state, 0, STATE.cancelled);
    const all = [...this.#queues.flatMap(({ threads }) => threads), this.#forLongJobs];
    const running = all.filter((thread) => thread.started);
    if (last) await Promise.allSettled(running.map(last));
    await Promise.all(running.map((thread) => thread.stop()));
  }
}
