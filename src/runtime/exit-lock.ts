/**
 * Node.js cuts its workers off when the process exits, and the SQLite driver answers that, in the middle of a
 * call, by aborting the process. So an exit first lets each worker finish its call, and start no other.
 */
export type Gate = Int32Array;

const BUSY = 0;
const CLOSED = 1;

/** Far longer than the largest commit. An exit does not wait for a worker that is stuck. */
const PATIENCE_MS = 10_000;

const gates = new Set<Gate>();

function closeGates(): void {
  const deadline = performance.now() + PATIENCE_MS;
  for (const gate of gates) Atomics.store(gate, CLOSED, 1);
  for (const gate of gates) Atomics.wait(gate, BUSY, 1, Math.max(deadline - performance.now(), 0));
}

/** A worker counts as busy until its first call is over, since it opens its database as it starts. */
export function newGate(): Gate {
  const gate = new Int32Array(new SharedArrayBuffer(2 * Int32Array.BYTES_PER_ELEMENT));
  gate[BUSY] = 1;
  return gate;
}

/** Makes an exit wait at this gate, until the returned function is called. */
export function closeAtExit(gate: Gate): () => void {
  if (gates.size === 0) process.on('exit', closeGates);
  gates.add(gate);
  return () => {
    gates.delete(gate);
    if (gates.size === 0) process.off('exit', closeGates);
  };
}

/** In a worker: runs `call`, unless the process is exiting. */
export function passThrough(gate: Gate, call: () => void): void {
  Atomics.store(gate, BUSY, 1);
  try {
    if (!Atomics.load(gate, CLOSED)) call();
  } finally {
    Atomics.store(gate, BUSY, 0);
    Atomics.notify(gate, BUSY);
  }
}
