import { MessageChannel } from 'node:worker_threads';

/** The buffers in a value, down to two levels, that can change threads without a copy. */
export function transferablesOf(value: unknown, depth = 2): ArrayBuffer[] {
  if (value instanceof Uint8Array) {
    // Small Buffers share Node's pool, which must stay where it is.
    const isOwn = value.buffer instanceof ArrayBuffer && value.buffer.byteLength > Buffer.poolSize * 2;
    return isOwn ? [value.buffer] : [];
  }
  if (depth === 0 || typeof value !== 'object' || value === null || Array.isArray(value)) return [];
  return Object.values(value).flatMap((member) => transferablesOf(member, depth - 1));
}

/** Up to this size, what malloc keeps back does not add up to much. */
const LARGE_BYTES = 512 * 1024;

/**
 * A buffer whose memory goes back to the system when it is freed, which glibc's malloc does not do with large
 * blocks once it has seen a few. V8 maps a resizable one itself. Reading it byte by byte is slower.
 */
function allocateReturnable(size: number): Buffer {
  if (size < LARGE_BYTES) return Buffer.allocUnsafe(size);
  return Buffer.from(new ArrayBuffer(size, { maxByteLength: size }), 0, size);
}

/** Transferring a buffer to a closed port frees it. Node.js 20 has no ArrayBuffer.transfer. */
const { port1: nowhere } = new MessageChannel();
nowhere.close();

/**
 * Frees a large buffer now, which empties every view of it. Left to the collector, each few dozen megabytes
 * of them set off a full collection, and those are the longest pauses that requests meet.
 */
export function release(bytes: Uint8Array): void {
  const buffers = transferablesOf(bytes);
  if (buffers.length > 0) nowhere.postMessage(undefined, buffers);
}

/** Collects pieces into one buffer. Capacity that is never written to takes no physical memory. */
export class GrowingBuffer {
  length = 0;
  #buffer: Buffer;

  constructor(expectedBytes: number) {
    this.#buffer = allocateReturnable(expectedBytes);
  }

  get bytes(): Buffer {
    return this.#buffer.subarray(0, this.length);
  }

  add(piece: Buffer): void {
    const needed = this.length + piece.length;
    if (needed > this.#buffer.length) {
      const larger = allocateReturnable(this.length === 0 ? needed : needed * 2);
      this.#buffer.copy(larger, 0, 0, this.length);
      release(this.#buffer);
      this.#buffer = larger;
    }
    this.length += piece.copy(this.#buffer, this.length);
  }
}

/** Wraps a thread's method so that its first argument is freed when it returns. The method must keep no part of it. */
export function consuming<Rest extends unknown[], Result>(
  method: (bytes: Uint8Array, ...rest: Rest) => Result,
): typeof method {
  return (bytes, ...rest) => {
    try {
      return method(bytes, ...rest);
    } finally {
      release(bytes);
    }
  };
}
