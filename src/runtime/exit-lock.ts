/**
 * Node.js cuts its workers off when the process exits, and the SQLite driver answers that, in the middle of a
 * call, by aborting the process. So an exit first lets each worker finish its call, and start no other.
 */
export type ExitLock = Int32Array;

const BUSY = 0;
const CLOSED = 1;

/** Far longer than the largest commit. An exit does not wait for a worker that is stuck. */
const TIMEOUT_MS = 10_000;

const locks = new Set<ExitLock>();

function waitForWorkers(): void {
  const deadline = performance.now() + TIMEOUT_MS;
  for (const lock of locks) Atomics.store(lock, CLOSED, 1);
  for (const lock of locks) Atomics.wait(lock, BUSY, 1, Math.max(deadline - performance.now(), 0));
}

/** A worker counts as busy until its first call is over, since it opens its database as it starts. */
export function newExitLock(): ExitLock {
  const lock = new Int32Array(new SharedArrayBuffer(2 * Int32Array.BYTES_PER_ELEMENT));
  lock[BUSY] = 1;
  return lock;
}

/** Makes the process's exit wait for this lock, until the returned function is called. */
export function awaitAtExit(lock: ExitLock): () => void {
  if (locks.size === 0) process.on('exit', waitForWorkers);
  locks.add(lock);
  return () => {
    locks.delete(lock);
    if (locks.size === 0) process.off('exit', waitForWorkers);
  };
}

/** In a worker: runs `call`, unless the process is exiting. */
export function withExitLock(lock: ExitLock, call: () => void): void {
  Atomics.store(lock, BUSY, 1);
  try {
    if (!Atomics.load(lock, CLOSED)) call();
  } finally {
    Atomics.store(lock, BUSY, 0);
    Atomics.notify(lock, BUSY);
  }
}
