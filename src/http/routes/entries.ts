import { stringify, type ParsedUrlQueryInput } from 'node:querystring';
import type { FastifyReply } from 'fastify';
import Type from 'typebox';
import type { Batch } from '../../entry/batch.js';
import { LIMITS } from '../../entry/limits.js';
import { invalid } from '../../entry/status.js';
import type { PageEnd } from '../../formats/write.js';
import type { Cursor } from '../../log/cursor.js';
import { hintFor } from '../../log/hints.js';
import { placeAt } from '../../log/lookup.js';
import { ORDERS, SYSTEM_LOG, type Loaded } from '../../log/store.js';
import { allOf } from '../../match/expression.js';
import { printExpression } from '../../match/print.js';
import type { App, Context } from '../context.js';
import { outputOf, sendListing, sendWhole } from '../listing.js';
import { decodePageToken, encodePageToken } from '../page-token.js';
import { inEveryFormat, Page } from '../schemas/entry.js';
import { fields, format, incident, sequenceNumber, situation, withFilters } from '../schemas/parameters.js';
import { cursorFor, pagingCursorFor, selectionIn, signalFor, type Selection } from '../selection.js';

const DEFAULT_LIMIT = 100;
/** Proxies and clients refuse a reply whose headers are much longer. */
const LONGEST_LINK = 3500;
/**
 * An export loads `batches` ahead to keep the threads busy. With `exports` or more running, each loads only one
 * ahead.
 */
const READ_AHEAD = { batches: 4, exports: 4 };

const PAGING = {
  direction: Type.Optional(
    Type.Enum(['reverse', 'forward'], { description: 'reverse (newest first, the default) or forward.' }),
  ),
  order: Type.Optional(
    Type.Enum(ORDERS, {
      description: 'sequence (of arrival, the default) or time (by timestamp, then sequence).',
    }),
  ),
  from: Type.Optional(
    sequenceNumber('A sequence number: start there, or by sequence, at the nearest entry beyond it.'),
  ),
  cursor: Type.Optional(Type.String({ description: 'The `next` of the page before. It overrides `from`.' })),
  limit: Type.Optional(
    Type.Union([Type.Integer({ minimum: 1, maximum: LIMITS.pageSize }), Type.Literal('all')], {
      description: `From 1 to ${LIMITS.pageSize} (default ${DEFAULT_LIMIT}), or "all" to export every match.`,
    }),
  ),
  format,
  fields,
  incident,
  situation,
};

const Listing = withFilters(PAGING);
const Search = withFilters(PAGING, {
  description: 'It takes the parameters of GET /entries as keys.',
  examples: [{ match: { op: 'eq', field: 'class', value: 'H' }, since: '7d', limit: 20 }],
});

type Listing = Type.Static<typeof Listing>;

async function openCursor(reply: FastifyReply, selection: Selection, asked: Listing): Promise<Cursor> {
  const token = asked.cursor === undefined ? undefined : decodePageToken(asked.cursor);
  const tokenOrder = token?.time === undefined ? 'sequence' : 'time';
  const { direction = token?.direction ?? 'reverse', order = tokenOrder } = asked;
  if (token && (token.log !== selection.log || token.direction !== direction)) {
    throw invalid(`This cursor belongs with log=${token.log} and direction=${token.direction}.`);
  }
  if (token && order !== tokenOrder) throw invalid(`This cursor belongs with order=${tokenOrder}.`);
  const cursor = (asked.limit === 'all' ? cursorFor : pagingCursorFor)(reply, selection, direction, order);
  if (token) cursor.moveTo({ past: token.position, time: token.time });
  else if (asked.from !== undefined)
    cursor.moveTo(await placeAt(reply.request.scopedLogs.source(selection.log), asked.from, order));
  return cursor;
}

async function* everything(
  cursor: Cursor,
  { streams }: Context,
  ifNothing: () => Promise<void>,
): AsyncGenerator<Batch, void> {
  const ahead = streams.count('listing') < READ_AHEAD.exports ? READ_AHEAD.batches : 1;
  let isEmpty = true;
  for await (const batch of cursor.loadRest(LIMITS.pageSize, ahead)) {
    isEmpty = false;
    yield batch;
  }
  if (isEmpty) await ifNothing();
}

async function* startingWith(
  first: Loaded,
  cursor: Cursor,
  sequences: number[],
): AsyncGenerator<Batch, void> {
  if (first.sequences.length > 0) yield first;
  yield* cursor.load(sequences.slice(first.consumed));
}

/** A header takes only printable ASCII, so the rest is escaped as in JSON. */
function asHeader(text: string): string {
  return text.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function entriesRoutes(app: App, context: Context): void {
  /** `linkTo` gives the parameters that select the same entries in a GET. */
  async function list(
    reply: FastifyReply,
    selection: Selection,
    asked: Listing,
    linkTo: () => object,
  ): Promise<void> {
    const output = outputOf(reply.request, asked, context);
    const cursor = await openCursor(reply, selection, asked);
    const { log, filter } = selection;
    const next = (): string =>
      encodePageToken({ log, direction: cursor.direction, position: cursor.position, time: cursor.time });
    let hint: string | undefined;
    async function explainNothing(): Promise<void> {
      if (asked.cursor !== undefined || asked.from !== undefined) return;
      // The hint is optional, so a count that is refused or fails must not fail the page.
      hint = await hintFor(filter, (query) =>
        reply.request.scopedLogs.count(log, query, signalFor(reply)),
      ).catch(() => undefined);
      if (hint) output.headers.hint = asHeader(hint);
    }
    if (asked.limit === 'all') {
      const end = (): PageEnd => ({ next: next(), hasMore: false, hint });
      return sendListing(reply, context, output, everything(cursor, context, explainNothing), end);
    }

    const arrived = performance.now();
    const { sequences, hasMore } = await cursor.page(asked.limit ?? DEFAULT_LIMIT);
    if (sequences.length === 0) await explainNothing();
    const end = { next: next(), hasMore, hint };
    output.headers['next-cursor'] = end.next;
    if (hasMore) {
      const { from, ...parameters } = linkTo() as ParsedUrlQueryInput;
      const query = stringify({ ...parameters, cursor: end.next });
      if (query.length <= LONGEST_LINK) output.headers.link = `<${app.prefix}/entries?${query}>; rel="next"`;
    }
    const first = sequences.length > 0 ? await cursor.loadLeading(sequences, arrived) : undefined;
    if (!first || first.consumed === sequences.length) return sendWhole(reply, context, output, first, end);
    return sendListing(reply, context, output, startingWith(first, cursor, sequences), () => end);
  }

  const response = {
    200: inEveryFormat(
      'A page. `Link: rel="next"` is sent while there is more, and a `Hint` header with any hint.',
      Page,
    ),
  };

  app.get(
    '/entries',
    {
      config: { scopes: ['read'], scopable: true },
      schema: {
        operationId: 'listEntries',
        summary: 'Page through or export entries',
        querystring: Listing,
        response,
      },
    },
    async (request, reply) =>
      list(reply, await selectionIn(request, request.query, PAGING), request.query, () => request.query),
  );

  app.post(
    '/entries/search',
    {
      config: { scopes: ['read'], scopable: true },
      schema: {
        operationId: 'searchEntries',
        summary: 'The same, with the parameters in a JSON body',
        description:
          'Filters in the URL and in the body must both hold. For other parameters, the body wins.',
        querystring: Listing,
        body: Search,
        response,
      },
    },
    async (request, reply) => {
      const { query, body } = request;
      const asked = { ...query, ...body };
      const { log, tz, direction, order, limit, format, fields } = asked;
      const parts = await Promise.all(
        [query, body].map((part) => selectionIn(request, { ...part, log, tz }, PAGING)),
      );
      const selection = {
        log: log ?? SYSTEM_LOG,
        filter: allOf(parts.map(({ filter }) => filter)),
      };
      return list(reply, selection, asked, () => {
        const match = selection.filter && printExpression(selection.filter);
        const parameters = Object.entries({ log, tz, direction, order, limit, format, fields, match });
        return Object.fromEntries(parameters.filter(([, value]) => value !== undefined));
      });
    },
  );
}
