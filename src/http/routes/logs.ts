import Type from 'typebox';
import type { LogInfo } from '../../log/store.js';
import type { App } from '../context.js';
import { flag, LogName, only } from '../schemas/parameters.js';
import { fleetOf } from '../selection.js';

const Log = Type.Object(
  {
    name: Type.String(),
    count: Type.Integer(),
    firstSequence: Type.Union([Type.Integer(), Type.Null()], {
      description: 'The oldest entry; null if there is none.',
    }),
    lastSequence: Type.Integer({
      description: 'The newest number handed out, kept or not; 0 before the first write.',
    }),
  },
  { description: 'A log.', examples: [{ name: 'system', count: 42, firstSequence: 1, lastSequence: 42 }] },
);

const params = only({ name: LogName });
const querystring = only({});

function describe({ name, count, first, last }: LogInfo): Type.Static<typeof Log> {
  return { name, count, firstSequence: count > 0 ? first : null, lastSequence: last };
}

export function logsRoutes(app: App): void {
  app.get(
    '/logs',
    {
      config: { scopes: ['read'], scopable: true },
      schema: {
        operationId: 'listLogs',
        summary: 'List the logs',
        querystring: only({ all: flag('For an admin, also list _audit.') }),
        response: { 200: Type.Object({ logs: Type.Array(Log) }, { description: 'The logs, by name.' }) },
      },
    },
    async ({ scopedLogs, query }) => ({ logs: (await scopedLogs.list(query.all ?? false)).map(describe) }),
  );

  app.put(
    '/logs/:name',
    {
      config: { scopes: ['write'], scopable: true },
      schema: {
        operationId: 'createLog',
        summary: 'Create a log',
        params,
        querystring,
        response: { 201: Log },
      },
    },
    async ({ scopedLogs, params: { name } }, reply) =>
      reply.code(201).send(describe(await scopedLogs.create(name))),
  );

  app.delete(
    '/logs/:name',
    {
      config: { scopes: ['admin'], scopable: true },
      schema: {
        operationId: 'dropLog',
        summary: 'Drop a log and its entries',
        params,
        querystring,
        response: { 204: Type.Null({ description: 'Dropped.' }) },
      },
    },
    async (request, reply) => {
      const { name } = request.params;
      await request.scopedLogs.drop(name);
      await fleetOf(reply, name).erase();
      return reply.code(204).send(null);
    },
  );

  app.get(
    '/backup',
    {
      config: { scopes: ['admin'] },
      exposeHeadRoute: false,
      schema: {
        operationId: 'backUp',
        summary: 'A consistent copy of the embedded store',
        querystring,
        response: {
          200: {
            description: 'A data file.',
            content: { 'application/vnd.sqlite3': { schema: Type.Unknown() } },
          },
        },
      },
    },
    async ({ scopedLogs }, reply) => {
      const copy = await scopedLogs.backup();
      return reply.type('application/vnd.sqlite3').header('content-length', copy.size).send(copy.bytes);
    },
  );
}
