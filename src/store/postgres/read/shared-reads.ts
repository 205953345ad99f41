/**
 * Lets concurrent callers share one read. A read that has already started may be out of date, so they share the
 * next.
 */
export class SharedReads<Value> {
  readonly #read: (key: string) => Promise<Value>;
  readonly #running = new Map<string, { done: Promise<unknown>; next?: Promise<Value> }>();

  constructor(read: (key: string) => Promise<Value>) {
    this.#read = read;
  }

  next(key: string): Promise<Value> {
    const running = this.#running.get(key);
    return running ? (running.next ??= running.done.then(() => this.#start(key))) : this.#start(key);
  }

  #start(key: string): Promise<Value> {
    const value = this.#read(key);
    const leave = (): void => {
      if (!this.#running.get(key)?.next) this.#running.delete(key);
    };
    this.#running.set(key, { done: value.then(leave, leave) });
    return value;
  }
}
