import type { FastifyRequest } from 'fastify';
import { excerpt, LogError } from '../../entry/status.js';
import { ThreadPool } from '../../runtime/threads.js';
import type { App, Context } from '../context.js';
import { PARSER_OPTIONS, PARSERS } from '../uploads.js';
import type { parseBatch, Protocol } from './parse-batch.js';
import { logOf } from './tenant.js';

/** As in Loki, a body with no Content-Type is protobuf. The default types of curl and fetch are read as JSON. */
export function isJson({ headers }: FastifyRequest): boolean {
  return !/^$|protobuf|octet-stream/i.test(headers['content-type'] ?? '');
}

function checkEncoding(request: FastifyRequest, protocol: Protocol): void {
  const encoding = request.headers['content-encoding'] ?? '';
  // Loki's protobuf is always compressed with snappy, and some agents also say so in Content-Encoding.
  if (protocol === 'loki' && encoding === 'snappy' && !isJson(request)) return;
  if (/^(?:identity|(?:x-)?gzip)?$/i.test(encoding)) return;
  throw new LogError('LE_ERR_INVARG', `Content-Encoding ${excerpt(encoding)} is not supported. Use gzip.`, {
    status: 415,
  });
}

/** The function that stores a request's batch, and resolves when it is on disk. */
export function batchWriterFor(
  app: App,
  { uploads, tz }: Context,
  protocol: Protocol,
): (request: FastifyRequest) => Promise<void> {
  const parsers = new ThreadPool<{ parseBatch: typeof parseBatch }>(
    PARSERS,
    'http/agents/parser-thread.js',
    undefined,
    PARSER_OPTIONS,
  );
  app.addHook('onClose', () => parsers.stop());
  return async (request) => {
    checkEncoding(request, protocol);
    await uploads.take(request, request.raw, async (body, isSmall) => {
      const options = { protocol, isJson: isJson(request), defaultTz: tz, now: Date.now() };
      const { entries, idempotency } = isSmall
        ? (await import('./parse-batch.js')).parseBatch(body, options)
        : await parsers.next.call('parseBatch', [body, options], [body]);
      await request.scopedLogs.write(logOf(request), entries, idempotency);
    });
  };
}
