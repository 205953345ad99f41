import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Limits } from '../entry/limits.js';
import { LogError } from '../entry/status.js';
import type { Chunk } from '../formats/write.js';
import { TimeSlice } from '../runtime/time-slice.js';
import { CLIENT_LEFT, STOPPING } from './cancellation.js';

export type StreamKind = 'events' | 'listing';

/** A reply that is written at the pace at which the client reads it. */
export class ResponseStream {
  readonly kind: StreamKind;
  readonly #response: ServerResponse;
  readonly #stalledMs: number;
  readonly #slice = new TimeSlice();

  constructor(kind: StreamKind, response: ServerResponse, stalledMs: number) {
    this.kind = kind;
    this.#response = response;
    this.#stalledMs = stalledMs;
  }

  get isOpen(): boolean {
    return !this.#response.destroyed && !this.#response.writableEnded;
  }

  /**
   * Resolves when the client is ready for more. One that reads nothing for too long is cut off. `whenSent` is
   * called once the socket has no more use for the chunk.
   */
  async write(chunk: Chunk, whenSent?: () => void): Promise<void> {
    const response = this.#response;
    if (!this.isOpen) throw CLIENT_LEFT;
    if (chunk.length > 0 && !response.write(chunk, whenSent)) await this.#drained();
    if (this.#slice.isOver) await this.#slice.next();
  }

  #drained(): Promise<void> {
    const response = this.#response;
    return new Promise<void>((resolve) => {
      const timer = setTimeout(() => this.abort(), this.#stalledMs);
      const finish = (): void => {
        clearTimeout(timer);
        response.off('drain', finish).off('close', finish);
        resolve();
      };
      response.on('drain', finish).on('close', finish);
    });
  }

  /** For heartbeats, which are pointless while data is waiting. */
  writeIfIdle(chunk: string): void {
    if (this.isOpen && this.#response.writableLength === 0) this.#response.write(chunk);
  }

  /** Breaks the connection, so that the client does not mistake a partial reply for a complete one. */
  abort(): void {
    this.#response.destroy();
  }

  /** Ends an event stream cleanly, since its client will resume. A listing is aborted, since it is incomplete. */
  shutDown(): void {
    if (this.kind === 'events' && this.#response.writableLength === 0) this.#response.end();
    else this.abort();
  }
}

type OpenStream = Pick<ResponseStream, 'kind' | 'abort' | 'shutDown'>;

/** The streamed replies that are open. */
export class Streams {
  readonly #limits: Limits;
  readonly #open = new Map<OpenStream, FastifyRequest>();
  #closing = false;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  count(kind: StreamKind): number {
    return [...this.#open.keys()].filter((stream) => stream.kind === kind).length;
  }

  /** Sends the headers, or throws if there is no room, and then lets `produce` write the body. */
  async send(
    kind: StreamKind,
    reply: FastifyReply,
    headers: OutgoingHttpHeaders,
    produce: (stream: ResponseStream) => Promise<void>,
  ): Promise<void> {
    this.#checkRoom();
    const stream = new ResponseStream(kind, reply.raw, this.#limits.stalledClientMs);
    reply.hijack();
    reply.raw.writeHead(200, { ...(reply.getHeaders() as OutgoingHttpHeaders), ...headers });
    this.#open.set(stream, reply.request);
    try {
      if (reply.request.method !== 'HEAD') await produce(stream);
      reply.raw.end();
    } catch (err) {
      if (!stream.isOpen) return;
      reply.log.warn({ err }, 'a stream failed and was aborted');
      stream.abort();
    } finally {
      this.#open.delete(stream);
    }
  }

  /** Counts a connection that writes for itself, such as a WebSocket, until the returned function is called. */
  hold(request: FastifyRequest, abort: () => void): () => void {
    this.#checkRoom();
    const held: OpenStream = { kind: 'events', abort, shutDown: abort };
    this.#open.set(held, request);
    return () => this.#open.delete(held);
  }

  abortWhere(isUnwanted: (request: FastifyRequest) => boolean): void {
    for (const [stream, request] of this.#open) if (isUnwanted(request)) stream.abort();
  }

  close(): void {
    this.#closing = true;
    for (const stream of this.#open.keys()) stream.shutDown();
  }

  #checkRoom(): void {
    const { streams } = this.#limits;
    if (this.#closing) throw STOPPING;
    if (this.#open.size >= streams) {
      throw new LogError('EAGAIN', `${streams} streams are already open. Try again shortly.`, {
        status: 429,
      });
    }
  }
}
