import Type from 'typebox';
import { LIMITS } from '../../entry/limits.js';
import { excerpt, invalid, LogError } from '../../entry/status.js';
import { INPUT_FORMATS } from '../../formats/formats.js';
import { PREVIEWED_ENTRIES, PREVIEWED_HOSTS } from '../../formats/preview.js';
import { parseRfc3339 } from '../../formats/time/instant.js';
import { parseZone, UTC } from '../../formats/time/zone.js';
import { SYSTEM_LOG } from '../../log/store.js';
import type { App, Context } from '../context.js';
import { Entry, Time } from '../schemas/entry.js';
import { log, only } from '../schemas/parameters.js';
import type { Upload } from '../uploads.js';

const Parameters = only({
  log,
  format: Type.Optional(
    Type.Enum(INPUT_FORMATS, {
      description: `One of ${INPUT_FORMATS.join(', ')}. By default the content tells.`,
    }),
  ),
  node: Type.Optional(
    Type.String({
      minLength: 1,
      maxLength: 255,
      description: 'The host, for entries that name none: 1 to 255 characters.',
    }),
  ),
  tz: Type.Optional(
    Type.String({ description: 'An IANA zone or an offset, for times that name none or an ambiguous one.' }),
  ),
  charset: Type.Optional(
    Type.String({ description: 'The encoding, such as gb18030, if it is not Unicode or Windows-1252.' }),
  ),
  once: Type.Optional(
    Type.Boolean({
      description:
        'With true, entries that were stored from the same file, or from a start of it, are skipped.',
    }),
  ),
  modified: Type.Optional(
    Type.String({
      description: 'With once: when the file was last written. Entries with no time are known again by it.',
    }),
  ),
  dryRun: Type.Optional(
    Type.Boolean({ description: 'With true, nothing is stored, and the reply shows how the body was read.' }),
  ),
});

const Headers = Type.Object({
  'idempotency-key': Type.Optional(
    Type.String({
      minLength: 1,
      maxLength: LIMITS.keyLength,
      description: `Up to ${LIMITS.keyLength} characters. A repeat of the request with the same key stores nothing.`,
    }),
  ),
});

const SequenceOrNull = Type.Union([Type.Integer(), Type.Null()]);

const Warnings = Type.Array(Type.String(), {
  description: 'Lines that were passed over, and guesses that were made.',
});

function receipt(description: string, example: object): Type.TObject {
  return Type.Object(
    {
      accepted: Type.Integer(),
      skipped: Type.Integer({ description: 'Entries that the log already had.' }),
      replaced: Type.Optional(
        Type.Integer({ description: 'Those of the accepted that took the place of a poorer version.' }),
      ),
      firstSequence: SequenceOrNull,
      lastSequence: SequenceOrNull,
      warnings: Warnings,
    },
    { description, examples: [{ ...example, warnings: [] }] },
  );
}

const { sequence, receivedAt, ...previewedFields } = Entry.properties;

const Preview = Type.Object(
  {
    dryRun: Type.Literal(true),
    accepted: Type.Literal(0),
    skipped: Type.Literal(0),
    firstSequence: SequenceOrNull,
    lastSequence: SequenceOrNull,
    format: Type.Union([Type.String(), Type.Null()], {
      description: 'The format found. A blank body has none.',
    }),
    count: Type.Integer({ description: 'The entries in the body, including any that the log already has.' }),
    entries: Type.Array(Type.Object(previewedFields), {
      description: `The first ${PREVIEWED_ENTRIES}, as they would be stored.`,
    }),
    hosts: Type.Array(Type.Object({ node: Type.String(), count: Type.Integer() }), {
      description: `Up to ${PREVIEWED_HOSTS}, those with the most entries first.`,
    }),
    first: Type.Union([Time, Type.Null()], { description: 'The earliest timestamp.' }),
    last: Type.Union([Time, Type.Null()], { description: 'The latest timestamp.' }),
    warnings: Warnings,
  },
  { description: 'What a dry run found.' },
);

const NOTHING_STORED = { accepted: 0, skipped: 0, firstSequence: null, lastSequence: null };
const NOTHING_NEW = { ...NOTHING_STORED, skipped: 3 };

/** Many clients declare UTF-8 by default, whatever they send, so only another charset is trusted. */
function declaredCharset(contentType = ''): string | undefined {
  const charset = /;\s*charset="?([\w.:-]+)/i.exec(contentType)?.[1];
  return charset && !/^utf-?8$/i.test(charset) ? charset : undefined;
}

function modifiedAt(text: string): number {
  const ms = parseRfc3339(text, UTC);
  if (ms !== undefined) return ms;
  throw invalid(`modified cannot be ${excerpt(text)}. Give a time such as 2026-03-01T14:30:00Z.`);
}

export function writeRoutes(app: App, { uploads, tz: defaultTz }: Context): void {
  // The handler reads the body itself, once the parameters have passed.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (_request, _payload, done) => done(null));

  app.post(
    '/entries',
    {
      config: { scopes: ['write'], scopable: true },
      schema: {
        operationId: 'writeEntries',
        summary: 'Store JSON, NDJSON, CSV, errpt text or syslog lines',
        description: 'All or nothing. The reply comes once the entries are on disk. The body may be gzipped.',
        querystring: Parameters,
        headers: Headers,
        response: {
          200: Type.Union([receipt('Nothing was new.', NOTHING_NEW), Preview], {
            description: 'Nothing was new, or this was a dry run.',
            examples: [{ ...NOTHING_NEW, warnings: [] }],
          }),
          201: receipt('Stored.', { accepted: 3, skipped: 0, firstSequence: 40, lastSequence: 42 }),
        },
      },
    },
    async (request, reply) => {
      const { log = SYSTEM_LOG, format, node, tz, charset, once, modified, dryRun } = request.query;
      const { 'content-encoding': encoding = 'identity', 'content-type': contentType } = request.headers;
      if (!/^(?:identity|(?:x-)?gzip)$/i.test(encoding)) {
        throw new LogError(
          'LE_ERR_INVARG',
          `Content-Encoding ${excerpt(encoding)} is not supported. Use gzip.`,
          { status: 415 },
        );
      }
      if (tz !== undefined) parseZone(tz);
      const upload: Upload = {
        log,
        options: {
          format,
          node,
          tz,
          charset: charset ?? declaredCharset(contentType),
          defaultTz,
          file: once ? { modified: modified === undefined ? undefined : modifiedAt(modified) } : undefined,
          now: Date.now(),
        },
        idempotencyKey: request.headers['idempotency-key'],
      };
      if (dryRun)
        return reply.send({ ...(await uploads.preview(request, request.raw, upload)), ...NOTHING_STORED });
      const { severities, ...written } = await uploads.write(request, request.raw, upload);
      return reply.code(written.accepted > 0 ? 201 : 200).send(written);
    },
  );
}
