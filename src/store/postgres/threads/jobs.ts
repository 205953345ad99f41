import { Thread } from '../../../runtime/threads.js';
import { CACHE_MB } from '../../engine/cache.js';
import { backendOf } from '../backend.js';
import { type Log, saveLog } from '../catalog.js';
import type { Session } from '../connection/session.js';
import { withBridge } from './bridge.js';
import type { ArgumentsOf, Engine, Job, ResultOf } from './engine-thread.js';

export const ENGINE_SCRIPT = 'store/postgres/threads/engine-thread.js';

/** Runs an engine job on a worker, within the log's transaction, and keeps the log state that it returns. */
export async function runJob<Name extends Job>(
  thread: Thread<Engine>,
  log: Log,
  job: Name,
  args: ArgumentsOf<Name>,
  moved: Uint8Array[] = [],
): Promise<ResultOf<Name>> {
  const done = await withBridge(backendOf(log), (bridge) =>
    thread.call('run', [job, log.state, args, bridge], [...moved, bridge.port]),
  );
  log.state = done?.state ?? log.state;
  return done?.value as ResultOf<Name>;
}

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
    // That transaction was rolled back, and the thread may have cached what it wrote.
    if (before !== log.session && !before.committed) await this.#thread.call('forget', []);
    const result = await runJob(this.#thread, log, job, args, moved);
    await saveLog(log);
    return result;
  }

  stop(): Promise<void> {
    return this.#thread.stop();
  }
}
