import { Thread } from '../../../runtime/threads.js';
import { CACHE_MB } from '../../engine/cache.js';
import { saveLog, type Log } from '../catalog.js';
import type { Session } from '../connection/session.js';
import type { ArgumentsOf, Engine, Job, ResultOf } from '../threads/engine-thread.js';
import { ENGINE_SCRIPT, runJob } from '../threads/jobs.js';

/** Makes this instance's changes to entries. A log is locked first, so the thread never waits for another writer. */
export class Writer {
  readonly #thread = new Thread<Engine>(ENGINE_SCRIPT, CACHE_MB.writer);
  /** The transaction that last changed each log. */
  readonly #latest = new Map<string, Session>();

  async change<Name extends Job>(
    log: Log,
    job: Name,
    args: ArgumentsOf<Name>,
    moved?: Uint8Array[],
  ): Promise<ResultOf<Name>> {
    const before = this.#latest.get(log.state.name) ?? log.session;
    this.#latest.set(log.state.name, log.session);
    // The thread has cached what that transaction wrote.
    if (before !== log.session && !before.committed) await this.#thread.call('forget', []);
    const result = await runJob(this.#thread, log, job, args, moved);
    await saveLog(log);
    return result;
  }

  stop(): Promise<void> {
    return this.#thread.stop();
  }
}
