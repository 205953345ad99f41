import type { FastifyReply } from 'fastify';
import Type from 'typebox';
import { entriesOf, type Batch } from '../../entry/batch.js';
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

const querystring = only({
  log,
  node: Type.Optional(
    Type.String({ description: 'A host. If it has reused the number, the newest entry is meant.' }),
  ),
  format,
  fields,
  tz,
});

type Asked = Type.Static<typeof querystring>;

function sendEntry(reply: FastifyReply, { writer, headers }: Output, batch: Batch): FastifyReply {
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

  app.patch(
    '/sequence/:id',
    {
      config: { scopes: ['acknowledge'], scopable: true },
      schema: {
        operationId: 'annotateEntry',
        summary: 'Acknowledge or annotate one entry',
        params,
        querystring,
        body: Annotation,
        response,
      },
    },
    async (request, reply) => {
      const { log = SYSTEM_LOG } = request.query;
      const { scopedLogs, query, body } = request;
      // A token that cannot read gets back only the acknowledgement's fields.
      const fields = scopedLogs.caller.can.includes('read')
        ? query.fields
        : 'acknowledged,acknowledgedBy,acknowledgedAt';
      const output = outputOf(request, { ...query, fields }, context);
      let batch = await lookUp(reply, request.params.id, query);
      // If the entry was replaced by a fuller version, that version is annotated.
      for (let next; (next = entriesOf(batch)[0]?.replacedBy);) batch = await lookUp(reply, next, { log });
      const [value = 0] = batch.sequences;
      await scopedLogs.edit(
        { log, filter: { op: 'eq', field: 'sequence', value }, change: body },
        signalFor(reply),
      );
      return sendEntry(reply, output, await lookUp(reply, value, { log }));
    },
  );
}
