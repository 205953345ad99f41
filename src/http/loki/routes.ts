import type { FastifyReply, FastifyRequest, FastifySchema } from 'fastify';
import Type from 'typebox';
import { LIMITS } from '../../entry/limits.js';
import { tooLarge } from '../../entry/status.js';
import { TimeSlice } from '../../runtime/time-slice.js';
import { setUpAdapter, UNCHECKED } from '../agents/adapter.js';
import { batchWriterFor } from '../agents/write-batch.js';
import { TenantHeader } from '../agents/tenant.js';
import { readBody } from '../body.js';
import type { App, Context } from '../context.js';
import type * as Queries from './queries.js';
import { QueryContext, RunningQueries } from './query-context.js';
import { sendPieces } from './reply.js';
import { PUSH_BODY, QUERIES, REFUSALS, TAIL_PARAMETERS } from './schemas.js';

const BASE = '/loki/api/v1';
const READS = { scopes: ['read'], scopable: true } as const;
const FORM = 'application/x-www-form-urlencoded';
const CATEGORIZE = 'categorize-labels';

/** The request's parameters. Where a name repeats, the path wins over a form, and a form over the query string. */
async function parametersOf(request: FastifyRequest): Promise<URLSearchParams> {
  const admit = (size: number): void => {
    if (size > LIMITS.queryBodyBytes)
      throw tooLarge(`The body is larger than ${LIMITS.queryBodyBytes} bytes.`);
  };
  const form = request.method === 'POST' ? await readBody(request, request.raw, admit) : '';
  const inPath = new URLSearchParams(request.params as Record<string, string>);
  return new URLSearchParams([inPath, form, /\?(.*)/s.exec(request.url)?.[1] ?? ''].join('&'));
}

export function lokiRoutes(app: App, context: Context): void {
  setUpAdapter(app, ({ detail }, _request, reply) => {
    reply.type('text/plain; charset=utf-8');
    return `${detail}\n`;
  });
  let queries: typeof Queries | undefined;
  const slice = new TimeSlice();
  const running = new RunningQueries();
  const writePush = batchWriterFor(app, context, 'loki');

  async function queryRequestOf(request: FastifyRequest, reply: FastifyReply): Promise<Queries.QueryRequest> {
    const isCategorized = request.headers['x-loki-response-encoding-flags']?.includes(CATEGORIZE);
    const parameters = await parametersOf(request);
    // Compiling the query's patterns may take a whole slice.
    if (slice.isOver) await slice.next();
    return {
      parameters,
      context: new QueryContext(reply, running),
      encodingFlags: isCategorized ? [CATEGORIZE] : undefined,
    };
  }

  for (const name of Object.keys(QUERIES) as (keyof typeof QUERIES)[]) {
    const { path, summary, parameters, reply: answer } = QUERIES[name];
    const operationId = `loki${name.charAt(0).toUpperCase()}${name.slice(1)}`;
    const common: FastifySchema = { headers: TenantHeader, response: { 200: answer, ...REFUSALS } };
    const handler = async (request: FastifyRequest, reply: FastifyReply): Promise<void> => {
      const queryRequest = await queryRequestOf(request, reply);
      const body = await (queries ??= await import('./queries.js'))[name](queryRequest);
      return sendPieces(reply, context.streams, queryRequest.context, body);
    };
    const asked = Type.Object(parameters);
    const inForm = {
      operationId: `${operationId}ByForm`,
      summary: `${summary}, asked in a form`,
      body: { content: { [FORM]: { schema: asked } } },
    };
    app.get(
      `${BASE}/${path}`,
      { ...UNCHECKED, config: READS, schema: { operationId, summary, querystring: asked, ...common } },
      handler,
    );
    app.post(`${BASE}/${path}`, { ...UNCHECKED, config: READS, schema: { ...inForm, ...common } }, handler);
  }

  app.get(
    `${BASE}/tail`,
    {
      ...UNCHECKED,
      config: { ...READS, tokenInQuery: true },
      schema: {
        operationId: 'lokiTail',
        summary: 'Loki: follow lines over a WebSocket',
        querystring: TAIL_PARAMETERS,
        headers: TenantHeader,
        response: {
          101: Type.Null({ description: 'Each message is JSON with a list of `streams`.' }),
          ...REFUSALS,
        },
      },
    },
    async (request, reply) => {
      const queryRequest = await queryRequestOf(request, reply);
      await (await import('./tail.js')).tail(queryRequest, reply, context.streams);
    },
  );

  app.post(
    `${BASE}/push`,
    {
      ...UNCHECKED,
      config: { scopes: ['write'], scopable: true },
      schema: {
        operationId: 'lokiPush',
        summary: 'Loki: store lines',
        description: 'All or nothing. The reply comes once the lines are on disk. The body may be gzipped.',
        headers: TenantHeader,
        body: PUSH_BODY,
        response: { 204: Type.Null({ description: 'Stored, now or by an earlier try.' }), ...REFUSALS },
      },
    },
    async (request, reply) => {
      await writePush(request);
      return reply.code(204).send(null);
    },
  );
}
