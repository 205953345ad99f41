/** Lets some tasks run at once, and has the others wait in order of arrival. */
export class Semaphore {
  #free: number;
  readonly #waiting = new Set<() => void>();

  constructor(permits: number) {
    this.#free = permits;
  }

  get waiting(): number {
    return this.#waiting.size;
  }

  /** Resolves with a permit, which the caller releases. Rejects without one if the signal aborts first. */
  acquire(signal: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const grant = (): void => {
        this.#waiting.delete(grant);
        signal.removeEventListener('abort', leave);
        this.#free--;
        resolve();
      };
      const leave = (): void => {
        this.#waiting.delete(grant);
        reject(signal.reason as Error);
      };
      if (this.#free > 0) return grant();
      this.#waiting.add(grant);
      signal.addEventListener('abort', leave);
    });
  }

  release(): void {
    this.#free++;
    const [next] = this.#waiting;
    next?.();
  }
}
