/** Runs work in another thread, and hands it a flag that is set when the signal aborts. */
export async function cancellable<Result>(
  signal: AbortSignal | undefined,
  work: (cancelled: Int32Array) => Promise<Result>,
): Promise<Result> {
  signal?.throwIfAborted();
  const cancelled = new Int32Array(new SharedArrayBuffer(4));
  const cancel = (): void => void Atomics.store(cancelled, 0, 1);
  signal?.addEventListener('abort', cancel);
  try {
    return await work(cancelled);
  } finally {
    signal?.removeEventListener('abort', cancel);
    signal?.throwIfAborted();
  }
}
