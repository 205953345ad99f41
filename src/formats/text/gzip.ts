import { pipeline, Readable } from 'node:stream';
import { createGunzip, gunzipSync } from 'node:zlib';
import { LIMITS } from '../../entry/limits.js';
import { messageOf, tooLarge, unreadable } from '../../entry/status.js';

/** A .gz file sent with Content-Encoding: gzip is compressed twice. */
const LAYERS = 2;
const MAGIC_BYTES = 2;

export function isGzip(body: Uint8Array): boolean {
  return body[0] === 0x1f && body[1] === 0x8b;
}

function explained(error: unknown): unknown {
  const { code } = error as NodeJS.ErrnoException;
  if (code === 'ERR_BUFFER_TOO_LARGE') {
    const advice = 'Split it, or use "errlogd import".';
    return tooLarge(`The body unzips to more than ${LIMITS.bodyBytes} bytes. ${advice}`);
  }
  if (!code?.startsWith('Z_')) return error;
  return unreadable(
    `The gzip data is damaged or cut short (${messageOf(error)}). Compress and send it again.`,
  );
}

/** The body without its gzip, if any. */
export function unzipped(body: Uint8Array, layers = LAYERS): Uint8Array {
  if (layers === 0 || !isGzip(body)) return body;
  try {
    return unzipped(gunzipSync(body, { maxOutputLength: LIMITS.bodyBytes }), layers - 1);
  } catch (error) {
    throw explained(error);
  }
}

/** The same for an input of any size. zlib takes pieces only asynchronously. */
export async function* unzippedStream(pieces: AsyncIterable<Buffer>, layers = LAYERS): AsyncIterable<Buffer> {
  const iterator = pieces[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < MAGIC_BYTES) {
    const next = await iterator.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  async function* all(): AsyncIterable<Buffer> {
    yield head;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  if (layers === 0 || !isGzip(head)) {
    yield* all();
    return;
  }
  try {
    // The error, if any, comes from the iteration.
    const inner = pipeline(Readable.from(all(), { highWaterMark: 1 }), createGunzip(), () => undefined);
    yield* unzippedStream(inner, layers - 1);
  } catch (error) {
    throw explained(error);
  }
}
