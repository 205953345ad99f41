/** How long one task keeps the event loop before it lets others run. */
const SLICE_MS = 5;

/** The tasks that wait for a slice. One resumes in each iteration of the event loop, however many there are. */
const waiting: (() => void)[] = [];

function resumeOne(): void {
  waiting.shift()?.();
  if (waiting.length > 0) setImmediate(resumeOne);
}

/** Shares the event loop between long loops and short requests: `if (slice.isOver) await slice.next()`. */
export class TimeSlice {
  readonly #signal: AbortSignal | undefined;
  #end = performance.now() + SLICE_MS;

  constructor(signal?: AbortSignal) {
    this.#signal = signal;
  }

  get isOver(): boolean {
    return performance.now() > this.#end;
  }

  /** Waits behind the other long tasks. Rejects if the signal has aborted. */
  async next(): Promise<void> {
    await new Promise<void>((resolve) => {
      if (waiting.push(resolve) === 1) setImmediate(resumeOne);
    });
    this.#signal?.throwIfAborted();
    this.#end = performance.now() + SLICE_MS;
  }
}
