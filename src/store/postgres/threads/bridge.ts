import { MessageChannel, receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import { errorOf, failureOf, type Outcome } from '../../../runtime/threads.js';
import type { Backend } from '../../engine/backend.js';
import type { AsyncBackend } from '../backend.js';

/*
 * The engine is synchronous and runs in worker threads, but the connections belong to the main thread. So a worker's
 * backend posts each call to the main thread and blocks until the answer comes. Calls that only save data are not
 * waited for, so the worker packs the next entries while the database stores the last.
 */

/** A worker's end. */
export interface Bridge {
  port: MessagePort;
  /** Set to 1 when an answer is waiting. */
  answered: Int32Array;
}

/** A call without a method only waits for those before it. */
type Call = [method: keyof Backend | undefined, args: unknown[]];

const ONE_WAY = new Set<keyof Backend | undefined>(['replaceChunks', 'saveBlock', 'addDictionaryEntries']);

/** Thrown by a backend without a bridge, when the engine asks for something that is not cached. */
export const NOT_CACHED = new Error('not cached');

/** Answers a worker's calls for as long as `work` runs. If one fails, so does the work, with the same error. */
export async function withBridge<Result>(
  backend: AsyncBackend,
  work: (bridge: Bridge) => Promise<Result>,
): Promise<Result> {
  const { port1, port2 } = new MessageChannel();
  const answered = new Int32Array(new SharedArrayBuffer(4));
  let failure: unknown;
  let isOver = false;
  let queue = Promise.resolve();
  async function execute([method, args]: Call): Promise<void> {
    let value: unknown;
    try {
      if (method && !failure && !isOver)
        value = await (backend[method] as (...args: unknown[]) => Promise<unknown>)(...args);
    } catch (error) {
      failure = error;
    }
    if (ONE_WAY.has(method)) return;
    port1.postMessage((failure ? { failure: failureOf(failure) } : { value }) satisfies Outcome);
    Atomics.store(answered, 0, 1);
    Atomics.notify(answered, 0);
  }
  port1.on('message', (call: Call) => {
    queue = queue.then(() => execute(call));
  });
  try {
    return await work({ port: port2, answered });
  } catch (error) {
    throw failure ?? error;
  } finally {
    // No statement may follow the end of the transaction.
    isOver = true;
    await queue;
    port1.close();
  }
}

function ask({ port, answered }: Bridge, call: Call): unknown {
  Atomics.store(answered, 0, 0);
  port.postMessage(call);
  while (Atomics.load(answered, 0) === 0) Atomics.wait(answered, 0, 0);
  const outcome = receiveMessageOnPort(port)?.message as Outcome;
  if ('failure' in outcome) throw errorOf(outcome.failure);
  return outcome.value;
}

/** Runs a worker's job on a backend, and returns once the database has taken all that the job gave it. */
export function overBridge<Result>(bridge: Bridge | undefined, job: (backend: Backend) => Result): Result {
  let isPending = false as boolean;
  function call(method: keyof Backend, args: unknown[]): unknown {
    if (!bridge) throw NOT_CACHED;
    isPending = ONE_WAY.has(method);
    if (!isPending) return ask(bridge, [method, args]);
    bridge.port.postMessage([method, args]);
    return undefined;
  }
  const result = job(
    new Proxy({} as Backend, {
      get:
        (_, method: keyof Backend) =>
        (...args: unknown[]) =>
          call(method, args),
    }),
  );
  if (bridge && isPending) ask(bridge, [undefined, []]);
  return result;
}
