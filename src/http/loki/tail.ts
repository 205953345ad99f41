/** Live tail over a WebSocket. Loaded when the first one opens. */

import type { FastifyReply } from 'fastify';
import { WebSocketServer, type WebSocket } from 'ws';
import { entriesOf } from '../../entry/batch.js';
import { LATEST_TIME } from '../../entry/rfc3339.js';
import { LogError } from '../../entry/status.js';
import { allOf } from '../../match/expression.js';
import { CLIENT_LEFT } from '../cancellation.js';
import type { Streams } from '../streams.js';
import { limitIn, planIn, queryIn, type QueryRequest } from './queries.js';
import { findLines, lineOf, streamsOf, type Line } from './lines.js';
import { parseLogQuery } from './logql/parse.js';
import { tailPlanOf } from './plan.js';
import { HOUR_MS, now, readLength, readTime, toNs } from './times.js';

const HEARTBEAT_MS = 15_000;
const INTERNAL_ERROR = 1011;
const LINES_PER_MESSAGE = 100;

/** Clients send only pings and close frames, so the payload limit is small. */
const handshakes = new WebSocketServer({ noServer: true, clientTracking: false, maxPayload: 1024 });

/**
 * Takes the socket from the HTTP parser, once the request has passed the usual hooks. An `upgrade` listener on the
 * server would bypass those, and would also take the upgrade requests of a host application.
 */
function upgrade(reply: FastifyReply, use: (client: WebSocket) => void): void {
  const { raw } = reply.request;
  reply.hijack();
  raw.socket.removeAllListeners('data');
  handshakes.handleUpgrade(raw, raw.socket, Buffer.alloc(0), use);
}

/** Resolves when the socket has taken the message. A client that reads nothing for too long is cut off. */
function send(client: WebSocket, message: string, stalledMs: number): Promise<void> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => client.terminate(), stalledMs);
    client.send(message, (error) => {
      clearTimeout(timer);
      if (error) reject(CLIENT_LEFT);
      else resolve();
    });
  });
}

export async function tail(queryRequest: QueryRequest, reply: FastifyReply, streams: Streams): Promise<void> {
  const { context, parameters, encodingFlags } = queryRequest;
  const { scopedLogs, log } = context;
  const { headers, socket } = reply.request.raw;
  const query = parseLogQuery(queryIn(parameters));
  const limit = limitIn(queryRequest);
  const start = readTime(parameters, 'start') ?? now() - toNs(readLength(parameters, 'since') ?? HOUR_MS);
  if (headers.upgrade?.toLowerCase() !== 'websocket')
    throw new LogError('LE_ERR_INVARG', 'This is a WebSocket. For plain HTTP, use /events.');

  // Held from here, so that a token revoked while the first lines are read ends it too.
  const release = streams.hold(reply.request, () => socket.destroy());
  if (context.signal.aborted) release();
  context.signal.addEventListener('abort', release);

  const end = await scopedLogs.end(log);
  const past = await planIn(context, query, { start, end: toNs(LATEST_TIME) });
  past.filter = allOf([past.filter, { op: 'le', field: 'sequence', value: end }]);
  const recent = await findLines(context, past, { limit, direction: 'reverse' });
  const plan = tailPlanOf(query, log);
  const cursor = context.cursor(plan.filter, 'forward', 'sequence');
  cursor.moveTo({ gapAfter: end });

  async function follow(client: WebSocket): Promise<never> {
    const flags = encodingFlags ? `"encodingFlags":${JSON.stringify(encodingFlags)},` : '';
    const { stalledClientMs } = scopedLogs.limits;
    async function sendLines(lines: Line[]): Promise<void> {
      if (lines.length === 0) return;
      const streams = await streamsOf(context, lines, flags !== '');
      await send(client, `{${flags}"streams":${[...streams].join('')}}`, stalledClientMs);
    }
    // In several messages, so that the text of a long history is never whole in memory.
    while (recent.length > 0) await sendLines(recent.splice(-LINES_PER_MESSAGE).reverse());
    context.startFollowing();
    for (;;) {
      const { batch, gap } = await cursor.follow();
      const dropped = gap && {
        streams: [],
        dropped_entries: [{ labels: { log }, timestamp: String(now()) }],
      };
      if (dropped) await send(client, JSON.stringify(dropped), stalledClientMs);
      const lines: Line[] = [];
      for (const entry of entriesOf(batch)) {
        const line = lineOf(entry, plan, context);
        if (line) lines.push(line);
        if (context.mustPause) await context.pause();
      }
      await sendLines(lines);
    }
  }

  upgrade(reply, (client) => {
    const heartbeat = setInterval(() => client.bufferedAmount === 0 && client.ping(), HEARTBEAT_MS);
    client.on('error', () => client.terminate()).on('close', () => clearInterval(heartbeat));
    follow(client).catch((err: unknown) => {
      if (err === CLIENT_LEFT) return client.terminate();
      reply.log.warn({ err }, 'a tail failed and was closed');
      // A WebSocket's close reason is limited to 123 bytes.
      client.close(
        INTERNAL_ERROR,
        err instanceof LogError ? err.message.replace(/[^ -~]/g, '?').slice(0, 120) : '',
      );
    });
  });
}
