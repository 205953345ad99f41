import Type from 'typebox';
import { setUpAdapter, UNCHECKED } from '../agents/adapter.js';
import { batchWriterFor, isJson } from '../agents/write-batch.js';
import { TenantHeader } from '../agents/tenant.js';
import type { App, Context } from '../context.js';

const PROTOBUF = 'application/x-protobuf';
const JSON_TYPE = 'application/json';

function inBothEncodings(schema: Type.TSchema, message: string): object {
  return {
    [JSON_TYPE]: { schema },
    [PROTOBUF]: { schema: Type.String({ format: 'binary', description: message }) },
  };
}

const EXAMPLE = {
  resource: { attributes: [{ key: 'host.name', value: { stringValue: 'web1' } }] },
  scopeLogs: [
    {
      logRecords: [
        { timeUnixNano: '1772439245000000000', severityNumber: 17, body: { stringValue: 'Payment failed' } },
      ],
    },
  ],
};
const Export = Type.Object(
  { resourceLogs: Type.Array(Type.Unknown()) },
  { examples: [{ resourceLogs: [EXAMPLE] }] },
);
const Status = inBothEncodings(Type.Object({ message: Type.String() }), 'A google.rpc.Status.');

/** A google.rpc.Status with only its message, which is field 2. OTLP does not use the code. */
function statusOf(message: string): Buffer {
  const text = Buffer.from(message);
  const head = [0x12];
  let length = text.length;
  for (; length >= 0x80; length >>>= 7) head.push((length & 0x7f) | 0x80);
  return Buffer.concat([Buffer.from([...head, length]), text]);
}

export function otlpRoutes(app: App, context: Context): void {
  setUpAdapter(app, ({ status, detail }, request, reply) => {
    // An exporter drops its batch on a 500 or a 507. A full disk may be freed, so it gets a status that it retries.
    if (status >= 500) reply.code(503);
    reply.type(isJson(request) ? JSON_TYPE : PROTOBUF);
    return isJson(request) ? `${JSON.stringify({ message: detail })}\n` : statusOf(detail);
  });
  const takeExport = batchWriterFor(app, context, 'otlp');

  app.post(
    '/v1/logs',
    {
      ...UNCHECKED,
      config: { scopes: ['write'], scopable: true },
      schema: {
        operationId: 'exportLogs',
        summary: 'OpenTelemetry: store logs sent by OTLP/HTTP',
        description: 'All or nothing. The reply comes once the entries are on disk. The body may be gzipped.',
        headers: TenantHeader,
        body: { content: inBothEncodings(Export, 'An ExportLogsServiceRequest.') },
        response: {
          200: {
            description: 'Stored, now or by an earlier try.',
            content: inBothEncodings(Type.Object({}, { additionalProperties: true }), 'Empty.'),
          },
          '4XX': { description: 'Refused. Only a 429 is worth sending again.', content: Status },
          '5XX': { description: 'A 503: send it again.', content: Status },
        },
      },
    },
    async (request, reply) => {
      await takeExport(request);
      return reply
        .type(isJson(request) ? JSON_TYPE : PROTOBUF)
        .send(Buffer.from(isJson(request) ? '{}' : ''));
    },
  );
}
