import type { FastifyReply } from 'fastify';
import Type from 'typebox';
import type { Batch } from '../../entry/batch.js';
import { LIMITS } from '../../entry/limits.js';
import { pickBatch, readPicks, type Picked } from '../../entry/picks.js';
import { invalid } from '../../entry/status.js';
import type { Delivery } from '../../log/source.js';
import type { App, Context } from '../context.js';
import {
  accessToken,
  answerResumption,
  eventStream,
  namedEvent,
  readyEvent,
  Resumption,
  sendEvents,
} from '../event-stream.js';
import { EXAMPLE_ENTRY } from '../schemas/entry.js';
import { fields, incident, sequenceNumber, situation, withFilters } from '../schemas/parameters.js';
import { cursorFor, selectionIn, type Selection } from '../selection.js';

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
  situation,
  access_token: accessToken,
};

const querystring = withFilters(CONTROLS);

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
    await sendEvents(streams, reply, readyEvent(position) + reset, async (stream) => {
      for (;;) await stream.write(framesOf(await cursor.follow(), picks));
    });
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
        headers: Resumption,
        response: { 200: eventStream(`${readyEvent(41)}id: 42\ndata: ${JSON.stringify(EXAMPLE_ENTRY)}\n\n`) },
      },
    },
    async ({ query, headers }, reply) => {
      const selection = await selectionIn(reply.request, query, CONTROLS);
      if (query.after !== undefined && query.tail !== undefined)
        throw invalid('Give either after or tail, not both.');
      await answerResumption(reply, headers, (resumeAfter) =>
        subscribe(reply, selection, resumeAfter ?? query.after, query),
      );
    },
  );
}
