import type { FastifyReply, FastifyRequest } from 'fastify';
import Negotiator from 'negotiator';
import type { Batch } from '../entry/batch.js';
import { readPicks } from '../entry/picks.js';
import { invalid, LogError } from '../entry/status.js';
import { parseZone } from '../formats/time/zone.js';
import {
  listingWriter,
  MEDIA_TYPES,
  OUTPUT_FORMATS,
  type Chunk,
  type ListingWriter,
  type OutputFormat,
  type PageEnd,
} from '../formats/write.js';
import { release } from '../runtime/buffers.js';
import type { Context } from './context.js';

const FORMAT_OF = new Map<string, OutputFormat>([
  ...OUTPUT_FORMATS.map((format): [string, OutputFormat] => [MEDIA_TYPES[format], format]),
  ['application/ndjson', 'ndjson'],
  ['application/jsonl', 'ndjson'],
]);

const CONTENT_TYPES = Object.fromEntries(
  OUTPUT_FORMATS.map((format) => [format, `${MEDIA_TYPES[format]}; charset=utf-8`]),
) as Record<OutputFormat, string>;

function negotiate({ headers }: FastifyRequest): OutputFormat {
  // A browser asks for HTML, and not always with a wildcard beside it.
  if (headers.accept === undefined || headers.accept === '*/*' || headers.accept.includes('text/html'))
    return 'json';
  const format = FORMAT_OF.get(new Negotiator({ headers }).mediaType([...FORMAT_OF.keys()]) ?? '');
  if (format) return format;
  const offer = `Accept one of ${Object.values(MEDIA_TYPES).join(', ')}, or add format=.`;
  throw new LogError('LE_ERR_INVARG', `No format suits that Accept header. ${offer}`, { status: 406 });
}

export interface Output {
  format: OutputFormat;
  writer: ListingWriter;
  headers: Record<string, string>;
}

export function outputOf(
  request: FastifyRequest,
  asked: { format?: OutputFormat; tz?: string; fields?: string | string[] },
  { zone }: Context,
): Output {
  const format = asked.format ?? negotiate(request);
  const picks = asked.fields === undefined ? undefined : readPicks(asked.fields);
  if (picks && format.startsWith('errpt'))
    throw invalid(`format=${format} prints as AIX does, so it takes no fields.`);
  // Browsers download a type that they do not know, and show plain text.
  const labelled = asked.format === 'errpt-a' ? 'errpt' : format;
  return {
    format,
    writer: listingWriter(format, asked.tz === undefined ? zone : parseZone(asked.tz), picks),
    headers: { 'content-type': CONTENT_TYPES[labelled], 'cache-control': 'no-store' },
  };
}

/** Joins chunks into one buffer. A single chunk is not copied. */
export function joinChunks(chunks: Chunk[]): Buffer {
  const parts = chunks
    .filter(({ length }) => length > 0)
    .map((chunk) => (typeof chunk === 'string' ? Buffer.from(chunk) : chunk));
  const [only] = parts;
  if (!only || parts.length > 1) return Buffer.concat(parts);
  return Buffer.from(only.buffer, only.byteOffset, only.length);
}

/** Sends a listing of one batch, or none, in one piece. */
export function sendWhole(
  reply: FastifyReply,
  { isStandalone }: Context,
  { writer, headers }: Output,
  batch: Batch | undefined,
  end: PageEnd,
): FastifyReply {
  const chunks = batch?.sequences.length ? writer.batch(batch, true) : [];
  const body = joinChunks([writer.start, ...chunks, writer.end(end)]);
  if (batch && batch.ndjson.buffer !== body.buffer) release(batch.ndjson);
  if (isStandalone) reply.raw.on('finish', () => release(body));
  return reply.headers(headers).send(body);
}

/** Sends batches as one listing. The first is fetched before the headers go out, so that an early failure is an ordinary refusal. */
export async function sendListing(
  reply: FastifyReply,
  context: Context,
  output: Output,
  batches: AsyncGenerator<Batch, void>,
  end: () => PageEnd,
): Promise<void> {
  const { value: first } = await batches.next();
  if (!first) return sendWhole(reply, context, output, undefined, end());
  const { writer, headers } = output;
  await context.streams.send('listing', reply, headers, async (stream) => {
    async function send(batch: Batch): Promise<void> {
      const chunks = writer.batch(batch, batch === first);
      const last = chunks.pop() ?? '';
      for (const chunk of chunks) await stream.write(chunk);
      await stream.write(last, () => release(batch.ndjson));
    }
    await stream.write(writer.start);
    await send(first);
    for await (const batch of batches) await send(batch);
    await stream.write(writer.end(end()));
  });
}
