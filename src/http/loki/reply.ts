import type { FastifyReply } from 'fastify';
import type { Streams } from '../streams.js';
import type { QueryContext } from './query-context.js';

/** A reply's JSON in pieces, which are made as they are sent. The text of a large reply is never whole in memory. */
export type Pieces = Generator<string, void>;

const CHUNK_LENGTH = 64 * 1024;
const CONTENT_TYPE = 'application/json; charset=utf-8';

/** A JSON array, from the pieces of each item. */
export function* arrayOf<Item>(items: Iterable<Item>, piecesOf: (item: Item) => Iterable<string>): Pieces {
  let separator = '';
  yield '[';
  for (const item of items) {
    yield separator;
    yield* piecesOf(item);
    separator = ',';
  }
  yield ']';
}

function nextChunk(pieces: Pieces): { text: string; isLast: boolean } {
  let text = '';
  while (text.length < CHUNK_LENGTH) {
    const piece = pieces.next();
    if (piece.done) return { text: `${text}\n`, isLast: true };
    text += piece.value;
  }
  return { text, isLast: false };
}

/** Sends a short reply at once, and a longer one at the pace of its client. */
export async function sendPieces(
  reply: FastifyReply,
  streams: Streams,
  context: QueryContext,
  pieces: Pieces,
): Promise<void> {
  let chunk = nextChunk(pieces);
  if (chunk.isLast) return reply.type(CONTENT_TYPE).send(Buffer.from(chunk.text));
  await streams.send('listing', reply, { 'content-type': CONTENT_TYPE }, async (stream) => {
    for (; !chunk.isLast; chunk = nextChunk(pieces)) {
      await stream.write(chunk.text);
      if (context.mustPause) await context.pause();
    }
    await stream.write(chunk.text);
  });
}
