import type { FastifyReply } from 'fastify';
import Type from 'typebox';
import type { Batch } from '../../entry/batch.js';
import { LIMITS } from '../../entry/limits.js';
import { pickBatch, readPicks, type Picked } from '../../entry/picks.js';
import { invalid, LogError } from '../../entry/status.js';
import type { Cursor } from '../../log/cursor.js';
import type { Delivery } from '../../log/source.js';
import { isTooCostly } from '../../match/cost.js';
import type { App, Context } from '../context.js';
import { problemOf } from '../plugins/problems.js';
import { EXAMPLE_ENTRY } from '../schemas/entry.js';
import { fields, incident, sequenceNumber, withFilters } from '../schemas/parameters.js';
import { cursorFor, selectionIn, type Selection } from '../selection.js';
import type { ResponseStream } from '../streams.js';

const HEARTBEAT_MS = 15_000;
const RETRY = 'retry: 1000\n';
/** An EventSource reconnects whatever it is told, and the same filter would be refused again. */
const RETRY_WHEN_REFUSED = 'retry: 60000\n';

const HEADERS = {
  'content-type': 'text/event-stream; charset=utf-8',
  'cache-control': 'no-cache, no-transform',
  'x-accel-buffering': 'no',
};

const CONTROLS = {
  after: Type.Optional(sequenceNumber('A sequence number: start after it. 0 replays the whole log.')),
  tail: Type.Optional(
    Type.Integer({
      minimum: 0,
      maximum: LIMITS.pageSize,
      description: `Start with the last matches: up to ${LIMITS.pageSize}.`,
    }),
  ),
  fields,
  incident,
  access_token: Type.Optional(
    Type.String({ description: 'A read token, since EventSource cannot send headers.' }),
  ),
};

const querystring = withFilters(CONTROLS);

const headers = Type.Object({
  'last-event-id': Type.Optional(
    Type.Union([sequenceNumber('The id of an event.'), Type.Literal('')], {
      description: 'The id of the last event received, a whole number. It overrides `after` and `tail`.',
    }),
  ),
});

function namedEvent(name: string, id: number, data: object): string {
  return `event: ${name}\nid: ${id}\ndata: ${JSON.stringify(data)}\n\n`;
}

/** Subscribers that share a delivery share its frames too. */
const framesOfBatch = new WeakMap<Batch, Buffer>();

/** An entry is one line of JSON, so nothing in it can end its frame. */
function entryFrames(batch: Batch): Buffer {
  let frames = framesOfBatch.get(batch);
  if (!frames) {
    // Latin-1 maps bytes to characters and back unchanged, with no decoding.
    const { buffer, byteOffset, length } = batch.ndjson;
    const lines = Buffer.from(buffer, byteOffset, length).toString('latin1').split('\n');
    const text = batch.sequences.map((sequence, index) => `id: ${sequence}\ndata: ${lines[index] ?? ''}\n\n`);
    framesOfBatch.set(batch, (frames = Buffer.from(text.join(''), 'latin1')));
  }
  return frames;
}

function framesOf(
  { batch, position, gap, resetFrom }: Delivery,
  picks: Picked[] | undefined,
): string | Buffer {
  if (gap) return namedEvent('gap', position, gap);
  if (resetFrom !== undefined) return namedEvent('reset', position, { from: resetFrom, position });
  return entryFrames(picks ? pickBatch(batch, picks) : batch);
}

async function follow(
  stream: ResponseStream,
  cursor: Cursor,
  opening: string,
  picks: Picked[] | undefined,
): Promise<void> {
  const heartbeat = setInterval(() => stream.writeIfIdle(': heartbeat\n\n'), HEARTBEAT_MS);
  try {
    await stream.write(opening);
    for (;;) await stream.write(framesOf(await cursor.follow(), picks));
  } catch (error) {
    if (!isTooCostly(error)) throw error;
    await stream.write(`${RETRY_WHEN_REFUSED}event: refused\ndata: ${JSON.stringify(problemOf(error))}\n\n`);
  } finally {
    clearInterval(heartbeat);
  }
}

export function eventsRoutes(app: App, { streams }: Context): void {
  async function startOfTail(
    reply: FastifyReply,
    selection: Selection,
    end: number,
    tail: number,
  ): Promise<number> {
    if (tail === 0) return end;
    const cursor = cursorFor(reply, selection, 'reverse');
    cursor.moveTo({ gapAfter: end });
    return ((await cursor.page(tail)).sequences.at(-1) ?? end + 1) - 1;
  }

  async function subscribe(
    reply: FastifyReply,
    selection: Selection,
    after: number | undefined,
    { tail = 0, fields: asked }: Type.Static<typeof querystring>,
  ): Promise<void> {
    const picks = readPicks(asked);
    const { scopedLogs } = reply.request;
    const wanted = after ?? (await startOfTail(reply, selection, await scopedLogs.end(selection.log), tail));
    const { last } = await scopedLogs.source(selection.log).extent();
    // For a token with a scope, the end is the last entry that it may see.
    const position = wanted > last ? Math.min(await scopedLogs.end(selection.log), last) : wanted;
    const cursor = cursorFor(reply, selection, 'forward');
    cursor.moveTo({ gapAfter: position });
    const reset = wanted > last ? namedEvent('reset', position, { from: wanted, position }) : '';
    const opening = RETRY + namedEvent('ready', position, { position }) + reset;
    await streams.send('events', reply, HEADERS, (stream) => follow(stream, cursor, opening, picks));
  }

  app.get(
    '/events',
    {
      config: { scopes: ['read'], scopable: true, tokenInQuery: true },
      schema: {
        operationId: 'followEntries',
        summary: 'Follow entries as server-sent events',
        description:
          'Entries are unnamed events whose id is the sequence number. `ready` comes first; `gap` reports entries removed before they were read; `reset` reports a position that the log does not have, as after a restore or a failover that lost writes. `refused` ends a stream whose filter proved too costly.',
        querystring,
        headers,
        response: {
          200: {
            description: 'An endless stream.',
            content: {
              'text/event-stream': {
                schema: Type.String({
                  examples: [
                    `${namedEvent('ready', 41, { position: 41 })}id: 42\ndata: ${JSON.stringify(EXAMPLE_ENTRY)}\n\n`,
                  ],
                }),
              },
            },
          },
        },
      },
    },
    async ({ query, headers: { 'last-event-id': lastEventId } }, reply) => {
      const selection = await selectionIn(reply.request, query, CONTROLS);
      const resumeAfter = typeof lastEventId === 'number' ? lastEventId : undefined;
      if (query.after !== undefined && query.tail !== undefined)
        throw invalid('Give either after or tail, not both.');
      try {
        await subscribe(reply, selection, resumeAfter ?? query.after, query);
      } catch (error) {
        // EventSource gives up for good on any status but 200. An empty stream makes it come back instead.
        if (resumeAfter === undefined || !(error instanceof LogError) || error.code !== 'EAGAIN') throw error;
        await reply.headers(HEADERS).send(`${RETRY}: ${error.message.replace(/[\r\n]/g, ' ')}\n\n`);
      }
    },
  );
}
