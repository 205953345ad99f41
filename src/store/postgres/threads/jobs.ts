import type { Thread } from '../../../runtime/threads.js';
import { backendOf } from '../backend.js';
import type { Log } from '../catalog.js';
import { withBridge } from './bridge.js';
import type { ArgumentsOf, Engine, Job, ResultOf } from './engine-thread.js';

export const ENGINE_SCRIPT = 'store/postgres/threads/engine-thread.js';

/** Has a thread do a job within the log's transaction, and takes over the state that it leaves. */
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
