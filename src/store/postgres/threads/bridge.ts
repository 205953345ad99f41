import { MessageChannel, receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import { errorOf, failureOf, type Outcome } from '../../../runtime/threads.js';
import type { Shelf } from '../../engine/backend.js';
import type { AsyncShelf } from '../backend.js';

/*
 * The engine is plain synchronous code, and runs in worker threads. The connections belong to the main thread. So
 * a worker's shelf sends each call there, and sleeps until it is answered. The bulk of a write needs no answer, so
 * the worker packs the next entries while the database takes the last.
 */

/** A worker's end. */
export interface Bridge {
  port: MessagePort;
  /** Set to 1 when an answer is waiting. */
  bell: Int32Array;
}

/** A call without a method only waits for those before it. */
type Call = [method: keyof Shelf | undefined, args: unknown[]];

const UNANSWERED = new Set<keyof Shelf | undefined>(['replaceRuns', 'saveBlock', 'addDefinitions']);

/** Thrown by a shelf that cannot wait for the database. */
export const NOT_CACHED = new Error('not cached');

/** A shelf whose every method is `call`. */
export function shelfCalling(call: (method: keyof Shelf, args: unknown[]) => unknown): Shelf {
  return new Proxy({} as Shelf, {
    get:
      (_, method: keyof Shelf) =>
      (...args: unknown[]) =>
        call(method, args),
  });
}

export function callOn(shelf: AsyncShelf, method: keyof Shelf, args: unknown[]): Promise<unknown> {
  return (shelf[method] as (...args: unknown[]) => Promise<unknown>)(...args);
}

/** Answers a worker's calls for as long as `work` runs. If one fails, so does the work, with the same error. */
export async function withBridge<Result>(
  shelf: AsyncShelf,
  work: (bridge: Bridge) => Promise<Result>,
): Promise<Result> {
  const { port1, port2 } = new MessageChannel();
  const bell = new Int32Array(new SharedArrayBuffer(4));
  let failure: unknown;
  let isOver = false;
  let queue = Promise.resolve();
  async function carryOut([method, args]: Call): Promise<void> {
    let value: unknown;
    try {
      if (method && !failure && !isOver) value = await callOn(shelf, method, args);
    } catch (error) {
      failure = error;
    }
    if (UNANSWERED.has(method)) return;
    port1.postMessage((failure ? { failure: failureOf(failure) } : { value }) satisfies Outcome);
    Atomics.store(bell, 0, 1);
    Atomics.notify(bell, 0);
  }
  port1.on('message', (call: Call) => {
    queue = queue.then(() => carryOut(call));
  });
  try {
    return await work({ port: port2, bell });
  } catch (error) {
    throw failure ?? error;
  } finally {
    // No statement may follow the end of the transaction.
    isOver = true;
    await queue;
    port1.close();
  }
}

function ask({ port, bell }: Bridge, call: Call): unknown {
  Atomics.store(bell, 0, 0);
  port.postMessage(call);
  while (Atomics.load(bell, 0) === 0) Atomics.wait(bell, 0, 0);
  const outcome = receiveMessageOnPort(port)?.message as Outcome;
  if ('failure' in outcome) throw errorOf(outcome.failure);
  return outcome.value;
}

/** Runs a worker's job on a shelf, and returns once the database has taken all that the job gave it. */
export function overBridge<Result>(bridge: Bridge | undefined, job: (shelf: Shelf) => Result): Result {
  let isPending = false as boolean;
  function call(method: keyof Shelf, args: unknown[]): unknown {
    if (!bridge) throw NOT_CACHED;
    isPending = UNANSWERED.has(method);
    if (!isPending) return ask(bridge, [method, args]);
    bridge.port.postMessage([method, args]);
    return undefined;
  }
  const result = job(shelfCalling(call));
  if (bridge && isPending) ask(bridge, [undefined, []]);
  return result;
}
