import type { FastifyReply } from 'fastify';
import Type from 'typebox';
import { entryTag } from '../../entry/annotation.js';
import { entriesOf, type Batch } from '../../entry/batch.js';
import type { Entry } from '../../entry/entry.js';
import { excerpt, LogError } from '../../entry/status.js';
import { loadOne } from '../../log/lookup.js';
import { SYSTEM_LOG } from '../../log/store.js';
import { allOf } from '../../match/expression.js';
import type { App, Context } from '../context.js';
import { joinChunks, outputOf, type Output } from '../listing.js';
import { Annotation } from '../schemas/annotation.js';
import { inEveryFormat } from '../schemas/entry.js';
import { fields, format, log, only, sequenceNumber, tz } from '../schemas/parameters.js';
import { cursorFor, signalFor } from '../selection.js';

const params = only({
  id: sequenceNumber("A sequence number; with `node`, that host's own Sequence Number."),
});

const node = Type.Optional(
  Type.String({ description: 'A host. If it has reused the number, the newest entry is meant.' }),
);

const querystring = only({ log, node, format, fields, tz });

type Asked = Type.Static<typeof querystring>;

const conditions = Type.Object({
  'if-match': Type.Optional(
    Type.String({
      description: "The entry's ETag. If its note or acknowledgement has changed since, the reply is 412.",
    }),
  ),
});

const History = Type.Object(
  {
    history: Type.Array(
      Type.Object({
        at: Type.String({ format: 'date-time' }),
        by: Type.String({ description: 'The token or user, or "unknown" for what an entry came with.' }),
        action: Type.Enum(['acknowledged', 'unacknowledged', 'noted']),
        note: Type.Optional(Type.String({ description: 'The new note. Empty when it was removed.' })),
      }),
    ),
  },
  {
    description: 'Oldest first.',
    examples: [
      {
        history: [
          { at: '2026-03-02T09:30:00.000Z', by: 'anna', action: 'acknowledged', note: 'Disk replaced' },
        ],
      },
    ],
  },
);

/** Undefined when any will do. A proxy that compresses a reply marks its tag as weak. */
function tagsIn(ifMatch: string | undefined): string[] | undefined {
  if (ifMatch === undefined || ifMatch.trim() === '*') return undefined;
  return ifMatch.split(',').map((tag) => tag.trim().replace(/^(?:W\/)?"(.*)"$/, '$1'));
}

function onlyEntry(batch: Batch): Entry {
  return entriesOf(batch)[0] as Entry;
}

function canRead({ request }: FastifyReply): boolean {
  return request.scopedLogs.caller.can.includes('read');
}

function sendEntry(reply: FastifyReply, { writer, headers }: Output, batch: Batch): FastifyReply {
  if (canRead(reply)) reply.header('etag', `"${entryTag(onlyEntry(batch))}"`);
  return reply.headers(headers).send(joinChunks(writer.alone(batch)));
}

export function sequenceRoutes(app: App, context: Context): void {
  async function lookUp(reply: FastifyReply, id: number, { log = SYSTEM_LOG, node }: Asked): Promise<Batch> {
    let batch: Batch | undefined;
    if (node === undefined) {
      batch = await loadOne(reply.request.scopedLogs.source(log), id);
    } else {
      const filter = allOf([
        { op: 'eq', field: 'sourceSequence', value: id },
        { op: 'eq', field: 'node', value: node },
      ]);
      batch = await cursorFor(reply, { log, filter }, 'reverse').read(1);
    }
    if (batch?.sequences.length) return batch;
    const detail =
      node === undefined
        ? `Log "${log}" has no entry ${id}. For a host's own number, add node=NAME.`
        : `Log "${log}" has no entry that host ${excerpt(node)} numbered ${id}.`;
    throw new LogError('LE_ERR_DONE', detail);
  }

  /** The entry, or the fuller version that replaced it. */
  async function latestVersion(reply: FastifyReply, id: number, asked: Asked): Promise<Batch> {
    let batch = await lookUp(reply, id, asked);
    for (let next; (next = onlyEntry(batch).replacedBy);)
      batch = await lookUp(reply, next, { log: asked.log });
    return batch;
  }

  async function changedFirst(reply: FastifyReply, log: string, sequence: number): Promise<LogError> {
    const entry = onlyEntry(await lookUp(reply, sequence, { log }));
    const latest = canRead(reply) ? (await reply.request.scopedLogs.history(log, entry)).at(-1) : undefined;
    const what = latest ? `was ${latest.action} by ${latest.by} at ${latest.at}` : 'has changed';
    return new LogError('EBUSY', `Entry ${sequence} ${what}. Read it again before you change it.`, {
      status: 412,
    });
  }

  const response = { 200: inEveryFormat('The entry.', Type.Ref('ErrlogdEntry')) };

  app.get(
    '/sequence/:id',
    {
      config: { scopes: ['read'], scopable: true },
      schema: { operationId: 'getEntry', summary: 'One entry, by its number', params, querystring, response },
    },
    async (request, reply) => {
      const output = outputOf(request, request.query, context);
      return sendEntry(reply, output, await lookUp(reply, request.params.id, request.query));
    },
  );

  app.get(
    '/sequence/:id/history',
    {
      config: { scopes: ['read'], scopable: true },
      schema: {
        operationId: 'getEntryHistory',
        summary: 'Who acknowledged an entry, and all its notes',
        params,
        querystring: only({ log, node }),
        response: { 200: History },
      },
    },
    async ({ params, query, scopedLogs }, reply) => {
      const entry = onlyEntry(await lookUp(reply, params.id, query));
      return { history: await scopedLogs.history(query.log ?? SYSTEM_LOG, entry) };
    },
  );

  app.patch(
    '/sequence/:id',
    {
      config: { scopes: ['acknowledge'], scopable: true },
      schema: {
        operationId: 'annotateEntry',
        summary: 'Acknowledge or annotate one entry',
        params,
        querystring,
        headers: conditions,
        body: Annotation,
        response,
      },
    },
    async (request, reply) => {
      const { log = SYSTEM_LOG } = request.query;
      const { scopedLogs, query, body } = request;
      // A token that cannot read gets back only the acknowledgement's fields.
      const fields = canRead(reply) ? query.fields : 'acknowledged,acknowledgedBy,acknowledgedAt';
      const output = outputOf(request, { ...query, fields }, context);
      const ifMatch = tagsIn(request.headers['if-match']);
      // A fuller version may replace the entry between the lookup and the commit.
      for (let tries = 2; tries > 0; tries--) {
        const [value = 0] = (await latestVersion(reply, request.params.id, query)).sequences;
        const filter = { op: 'eq', field: 'sequence', value } as const;
        const { changed } = await scopedLogs
          .edit({ log, filter, change: body, ifMatch }, signalFor(reply))
          .catch(async (error: unknown) => {
            throw error instanceof LogError && error.status === 412
              ? await changedFirst(reply, log, value)
              : error;
          });
        if (changed > 0) return sendEntry(reply, output, await lookUp(reply, value, { log }));
      }
      throw new LogError('LE_ERR_DONE', `Entry ${request.params.id} was replaced, and cannot be changed.`);
    },
  );
}
