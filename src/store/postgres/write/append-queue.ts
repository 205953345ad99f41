import { LogError } from '../../../entry/status.js';
import type { Appended } from '../../../log/store.js';
import type { Reply, Write } from './append.js';

/** Bounds a group, so that small writes are not held for a whole queue of large ones. */
const GROUP_BYTES = 4 * 1024 * 1024;

interface Waiting extends Write {
  resolve(reply: Reply): void;
  reject(error: unknown): void;
}

type Commit = (log: string, writes: Write[]) => Promise<Reply[]>;

/** One transaction at a time for each log. Whatever arrives during one commit shares the next. */
export class AppendQueue {
  readonly #commit: Commit;
  readonly #queues = new Map<string, Waiting[]>();

  constructor(commit: Commit) {
    this.#commit = commit;
  }

  async submit(log: string, write: Write): Promise<Appended> {
    const reply = await new Promise<Reply>((resolve, reject) => {
      const waiting = { ...write, resolve, reject };
      const queue = this.#queues.get(log);
      if (queue) queue.push(waiting);
      else void this.#drain(log, [waiting]);
    });
    return reply();
  }

  async #drain(log: string, queue: Waiting[]): Promise<void> {
    this.#queues.set(log, queue);
    while (queue.length > 0) {
      let taken = 0;
      for (let bytes = 0; taken < queue.length && bytes < GROUP_BYTES; taken++) {
        bytes += queue[taken]?.entries.bytes.length ?? 0;
      }
      const group = queue.splice(0, taken);
      try {
        const replies = await this.#commit(log, group);
        for (const [index, reply] of replies.entries()) group[index]?.resolve(reply);
      } catch (error) {
        // Those behind would only wait out the same trouble again.
        if (error instanceof LogError && error.code === 'EAGAIN') group.push(...queue.splice(0));
        for (const waiting of group) waiting.reject(error);
      }
    }
    this.#queues.delete(log);
  }
}
