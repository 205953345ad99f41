import { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import type { FastifyRequest } from 'fastify';
import { GrowingBuffer, release } from '../runtime/buffers.js';
import { CLIENT_LEFT } from './cancellation.js';

/**
 * A chunk from a socket has its own memory, which can be freed once copied. Not so if it was injected, or has
 * another listener.
 */
function isOwnedByReader(payload: Readable, chunk: Buffer): boolean {
  const isWhole = chunk.length === chunk.buffer.byteLength;
  return isWhole && payload instanceof IncomingMessage && payload.listenerCount('data') === 1;
}

/**
 * Reads a request's body into a buffer of its own. `admit` is told each size that the body is about to
 * reach, and whether those bytes have arrived, and throws to refuse it. The rest of a refused body is
 * discarded, not cut off, so that the client gets to read the refusal.
 */
export function readBody(
  { headers }: FastifyRequest,
  payload: Readable,
  admit: (size: number, arrived: boolean) => void,
): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const announced = Number(headers['content-length'] ?? 0);
    admit(announced, false);
    // Copying as chunks arrive avoids one long pause at the end.
    let body = new GrowingBuffer(announced);
    function collect(chunk: Buffer): void {
      try {
        admit(body.length + chunk.length, true);
      } catch (error) {
        payload.off('data', collect);
        body = new GrowingBuffer(0);
        return reject(error instanceof Error ? error : CLIENT_LEFT);
      }
      body.add(chunk);
      if (isOwnedByReader(payload, chunk)) release(chunk);
    }
    if (payload.destroyed) return reject(CLIENT_LEFT);
    payload.on('data', collect);
    payload.once('end', () => resolve(body.bytes));
    payload.once('close', () => reject(CLIENT_LEFT));
    payload.once('error', () => reject(CLIENT_LEFT));
  });
}
