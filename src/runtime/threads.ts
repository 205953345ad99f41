import { setPriority, type } from 'node:os';
import { parentPort, Worker, type MessagePort } from 'node:worker_threads';
import { LogError, messageOf, type LogErrorOptions, type StatusCode } from '../entry/status.js';
import { transferablesOf } from './buffers.js';
import { awaitAtExit, newExitLock, withExitLock, type ExitLock } from './exit-lock.js';

/** The functions that a thread offers. They are synchronous, and run one at a time. */
export type Methods<Api> = { [Name in keyof Api]: (...args: never[]) => unknown };

/** An error as plain data, since cloning between threads drops its class and properties. */
export interface Failure extends LogErrorOptions {
  code: StatusCode;
  message: string;
}

export type Outcome<Value = unknown> = { value: Value } | { failure: Failure };

export function failureOf(error: unknown): Failure {
  if (!(error instanceof LogError)) return { code: 'LE_ERR_IO', message: messageOf(error), cause: error };
  return { code: error.code, message: error.message, status: error.status, line: error.line };
}

export function errorOf(failure: Failure): LogError {
  return new LogError(failure.code, failure.message, failure);
}

interface Request<Api> {
  method: keyof Api;
  args: never[];
  lock: ExitLock;
}

/**
 * Makes this worker answer a Thread's calls. A worker that blocks on the main thread passes `holdsExit` false, or
 * the two would wait for each other at exit.
 */
export function serve<Api extends Methods<Api>>(
  api: Api,
  translate = (error: unknown): unknown => error,
  holdsExit = true,
): void {
  parentPort?.on('message', ({ method, args, lock }: Request<Api>) => {
    const answer = (): void => {
      let outcome: Outcome;
      try {
        outcome = { value: api[method](...args) };
      } catch (error) {
        outcome = { failure: failureOf(translate(error)) };
      }
      parentPort?.postMessage(outcome, transferablesOf(outcome));
    };
    withExitLock(lock, holdsExit ? answer : () => undefined);
    if (!holdsExit) answer();
  });
}

/**
 * Lets short requests on the main thread go first when the cores are all busy. The lowest priority would do
 * that better still, but any other busy program on the machine would then starve writes and scans.
 */
export function yieldToRequests(): void {
  // Only on Linux is priority a property of the thread and not of the whole process.
  if (type() !== 'Linux') return;
  try {
    setPriority(10);
  } catch {
    // Already lower than that.
  }
}

/** The main thread has already said that node:sqlite is experimental. */
const WORKER_FLAGS = ['--disable-warning=ExperimentalWarning'];

/**
 * By default each worker's space for young objects grows to 48 MB. With less than half of that, a large write's
 * rows outlive it, and cost full collections. The old space keeps its limit, for the largest bodies.
 */
export const YOUNG_MB = { reading: 12, writing: 24 };

interface Call {
  resolve(value: unknown): void;
  reject(error: Error): void;
}

export interface ThreadOptions {
  /** Ends the thread once it has had no call for this long. Only for one that keeps nothing between calls. */
  idleMs?: number;
  youngMb?: number;
}

/** A worker thread that starts when first called, and again after it dies. */
export class Thread<Api extends Methods<Api>> {
  readonly #script: URL;
  readonly #data: unknown;
  readonly #idleMs: number | undefined;
  readonly #youngMb: number;
  #idleTimer: NodeJS.Timeout | undefined;
  #worker: Worker | undefined;
  #lock: ExitLock | undefined;
  readonly #calls: Call[] = [];

  /** `script` is a path under dist/: a worker cannot run TypeScript, even when this file is run as such. */
  constructor(script: string, data?: unknown, { idleMs, youngMb = YOUNG_MB.writing }: ThreadOptions = {}) {
    this.#youngMb = youngMb;
    this.#idleMs = idleMs;
    this.#script = new URL(`../../dist/${script}`, import.meta.url);
    this.#data = data;
  }

  /** The number of calls under way. */
  get load(): number {
    return this.#calls.length;
  }

  get started(): boolean {
    return this.#worker !== undefined;
  }

  /** Gives away the ports and large buffers in `moved`, which must be among the arguments. */
  call<Name extends keyof Api>(
    method: Name,
    args: Parameters<Api[Name]>,
    moved: (Uint8Array | MessagePort)[] = [],
  ): Promise<ReturnType<Api[Name]>> {
    return new Promise((resolve, reject) => {
      const worker = (this.#worker ??= this.#start());
      clearTimeout(this.#idleTimer);
      const buffers = moved.flatMap<ArrayBuffer | MessagePort>((one) =>
        one instanceof Uint8Array ? transferablesOf(one) : one,
      );
      worker.postMessage({ method, args, lock: this.#lock }, buffers);
      this.#calls.push({ resolve, reject });
      worker.ref();
    });
  }

  /** Only for a thread that is idle, or has no SQLite: the driver aborts the process if it is cut off in a call. */
  async stop(): Promise<void> {
    await this.#worker?.terminate();
  }

  #becomeIdle(worker: Worker): void {
    worker.unref();
    if (this.#idleMs === undefined) return;
    this.#idleTimer = setTimeout(() => {
      // A call that comes while it is ending starts another.
      this.#worker = undefined;
      void worker.terminate();
    }, this.#idleMs).unref();
  }

  #start(): Worker {
    // The parent's flags, such as --input-type, may make no sense for a worker's script.
    const worker = new Worker(this.#script, {
      workerData: this.#data,
      execArgv: WORKER_FLAGS,
      resourceLimits: { maxYoungGenerationSizeMb: this.#youngMb },
    });
    this.#lock = newExitLock();
    worker.once('exit', awaitAtExit(this.#lock));
    let cause: unknown;
    worker.on('message', (outcome: Outcome) => {
      const call = this.#calls.shift();
      if (this.#calls.length === 0) this.#becomeIdle(worker);
      if ('failure' in outcome) call?.reject(errorOf(outcome.failure));
      else call?.resolve(outcome.value);
    });
    worker.on('error', (error) => (cause = error));
    worker.on('exit', () => {
      if (this.#worker !== worker) return;
      clearTimeout(this.#idleTimer);
      this.#worker = undefined;
      const reason = cause === undefined ? '' : ` (${messageOf(cause)})`;
      const error = new LogError('EAGAIN', `A worker thread stopped${reason}. Try again.`, { cause });
      for (const call of this.#calls.splice(0)) call.reject(error);
    });
    return worker;
  }
}

/** Identical threads. A call goes to the least busy, so the later ones start only under load. */
export class ThreadPool<Api extends Methods<Api>> {
  readonly #threads: Thread<Api>[];

  constructor(size: number, script: string, data?: unknown, options?: ThreadOptions) {
    this.#threads = Array.from({ length: size }, () => new Thread<Api>(script, data, options));
  }

  get next(): Thread<Api> {
    return this.#threads.reduce((best, thread) => (thread.load < best.load ? thread : best));
  }

  async stop(): Promise<void> {
    await Promise.all(this.#threads.map((thread) => thread.stop()));
  }
}
