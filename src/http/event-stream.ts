import type { FastifyReply } from 'fastify';
import Type from 'typebox';
import { LogError } from '../entry/status.js';
import { isTooCostly } from '../match/cost.js';
import { problemOf } from './plugins/problems.js';
import { sequenceNumber } from './schemas/parameters.js';
import type { ResponseStream, Streams } from './streams.js';

/** What the routes that send server-sent events share. */

const HEARTBEAT_MS = 15_000;
const RETRY = 'retry: 1000\n';
/** An EventSource reconnects whatever it is told, and the same filter would be refused again. */
const RETRY_WHEN_REFUSED = 'retry: 60000\n';

const HEADERS = {
  'content-type': 'text/event-stream; charset=utf-8',
  'cache-control': 'no-cache, no-transform',
  'x-accel-buffering': 'no',
};

export const accessToken = Type.Optional(
  Type.String({ description: 'A read token, since EventSource cannot send headers.' }),
);

export const Resumption = Type.Object({
  'last-event-id': Type.Optional(
    Type.Union([sequenceNumber('The id of an event.'), Type.Literal('')], {
      description: 'The id of the last event received, a whole number. It overrides `after` and `tail`.',
    }),
  ),
});

/** JSON is one line, so nothing in the data can end its frame. */
export function namedEvent(name: string, id: number, data: object): string {
  return `event: ${name}\nid: ${id}\ndata: ${JSON.stringify(data)}\n\n`;
}

export function readyEvent(position: number, more: object = {}): string {
  return namedEvent('ready', position, { position, ...more });
}

/** The response's schema. */
export function eventStream(example: string): object {
  const schema = Type.String({ examples: [example] });
  return { description: 'An endless stream.', content: { 'text/event-stream': { schema } } };
}

/** Sends `opening`, and then whatever `follow` writes, with a heartbeat while that is nothing. */
export function sendEvents(
  streams: Streams,
  reply: FastifyReply,
  opening: string,
  follow: (stream: ResponseStream) => Promise<void>,
): Promise<void> {
  return streams.send('events', reply, HEADERS, async (stream) => {
    const heartbeat = setInterval(() => stream.writeIfIdle(': heartbeat\n\n'), HEARTBEAT_MS);
    try {
      await stream.write(RETRY + opening);
      await follow(stream);
    } catch (error) {
      if (!isTooCostly(error)) throw error;
      await stream.write(
        `${RETRY_WHEN_REFUSED}event: refused\ndata: ${JSON.stringify(problemOf(error))}\n\n`,
      );
    } finally {
      clearInterval(heartbeat);
    }
  });
}

/** Calls `subscribe` with the id that the client resumes after, if it does. */
export async function answerResumption(
  reply: FastifyReply,
  { 'last-event-id': lastEventId }: Type.Static<typeof Resumption>,
  subscribe: (resumeAfter: number | undefined) => Promise<void>,
): Promise<void> {
  const resumeAfter = typeof lastEventId === 'number' ? lastEventId : undefined;
  try {
    await subscribe(resumeAfter);
  } catch (error) {
    // EventSource gives up for good on any status but 200. An empty stream makes it come back instead.
    if (resumeAfter === undefined || !(error instanceof LogError) || error.code !== 'EAGAIN') throw error;
    await reply.headers(HEADERS).send(`${RETRY}: ${error.message.replace(/[\r\n]/g, ' ')}\n\n`);
  }
}
