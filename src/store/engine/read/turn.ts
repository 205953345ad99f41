import { LIMITS } from '../../../entry/limits.js';
import { LogError } from '../../../entry/status.js';
import { queryTimedOut } from '../../../log/logs.js';
import { checkpoint, withCheckpoints } from '../../../match/cost.js';

/** One attempt at a read on a thread. The main thread and that thread share its arrays. */
export interface Turn {
  /** Holds one of STATE. */
  state: Int32Array;
  /** Holds the number of reads that wait for a thread of the same queue. */
  waiting: Int32Array;
  /** How long the read may keep the thread while others wait. */
  ms: number;
  /** When the read fails, by Date.now(). */
  deadline: number;
}

export const STATE = { running: 0, cancelled: 1, preempted: 2 };

export function sharedInteger(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4));
}

/** Runs a read in a reader thread, and stops it at a checkpoint once it is cancelled, preempted or too late. */
export function duringTurn<Result>({ state, waiting, ms, deadline }: Turn, read: () => Result): Result {
  const end = Date.now() + ms;
  function check(): void {
    const now = Date.now();
    if (now > deadline) throw queryTimedOut(LIMITS.queryMs);
    if (now > end && Atomics.load(waiting, 0) > 0)
      Atomics.compareExchange(state, 0, STATE.running, STATE.preempted);
    if (Atomics.load(state, 0) !== STATE.running) throw new LogError('EAGAIN', 'The read was cancelled.');
  }
  return withCheckpoints(check, () => {
    checkpoint();
    return read();
  });
}
