import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import type { Server as TlsServer } from 'node:tls';
import { LIMITS } from '../entry/limits.js';
import { decodeMessage } from '../formats/text/decode.js';
import { Framer, type Frame } from '../formats/syslog/framer.js';
import { plainAddress } from './allow.js';
import { untilQuiet, type MessageSink, type Listener } from './sink.js';

/** TCP senders can wait, so they leave half of the queue to UDP, which cannot. */
const PAUSE_AT = 0.5;
/** At shutdown the queue may overfill, since data left in the kernel's buffers would be lost. */
const PAUSE_AT_SHUTDOWN = 2;
/** Frees the connections of hosts that went down without closing them. */
const KEEP_ALIVE_MS = 60_000;

/** The open connections, which are read only while the queue has room. */
class Connections {
  #chunks = 0;
  /** In round-robin order. */
  readonly #sockets = new Set<Socket>();
  #pauseAt = PAUSE_AT;
  #isPaused = false;

  constructor(private readonly sink: MessageSink) {
    sink.queue.onRoom.push(() => this.#throttle());
  }

  accept(socket: Socket): void {
    const { queue, drops, logger } = this.sink;
    const sender = plainAddress(socket.remoteAddress ?? '');
    socket.pause();
    const framer = new Framer();
    const enqueue = ({ bytes, isCut }: Frame): void => {
      if (isCut) drops.count('too_long', 1, sender);
      queue.add({ text: decodeMessage(bytes), sender, isCut });
    };
    socket.on('data', (chunk: Buffer) => {
      this.#chunks++;
      for (const frame of framer.push(chunk)) enqueue(frame);
      // Moves it to the end of the round-robin order, so that one busy sender cannot starve the others.
      if (this.#sockets.delete(socket)) this.#sockets.add(socket);
      this.#throttle();
    });
    socket.on('error', (err) => logger.warn({ err, sender }, 'A syslog connection broke'));
    socket.on('close', () => {
      this.#sockets.delete(socket);
      const unfinished = framer.end();
      if (unfinished) enqueue(unfinished);
    });
    this.#sockets.add(socket);
    if (!this.#isPaused) socket.resume();
  }

  /** Tells the senders that we are closing, and reads what they had already sent. */
  async close(): Promise<void> {
    this.#pauseAt = PAUSE_AT_SHUTDOWN;
    this.#throttle();
    for (const socket of this.#sockets) socket.end();
    await untilQuiet(() => this.#chunks);
    const unread = [...this.#sockets].filter((socket) => socket.readableLength > 0).length;
    if (unread > 0)
      this.sink.logger.error({ connections: unread }, 'Closed syslog connections with messages unread');
    const closing = [...this.#sockets].map(
      (socket) => new Promise((done) => socket.destroy().once('close', done)),
    );
    await Promise.all(closing);
  }

  #throttle(): void {
    const mustPause = this.sink.queue.load >= this.#pauseAt;
    if (mustPause === this.#isPaused) return;
    this.#isPaused = mustPause;
    for (const socket of this.#sockets) {
      if (mustPause) socket.pause();
      else socket.resume();
    }
  }
}

/** Listens on TCP. With `tls`, a connection is read after its handshake. */
export async function listenTcp(
  address: string,
  port: number,
  sink: MessageSink,
  tls?: TlsServer,
): Promise<Listener> {
  const connections = new Connections(sink);
  /** The raw TCP sockets, including those still in a TLS handshake. */
  const open = new Set<Socket>();
  let arrivals = 0;
  tls?.on('secureConnection', (socket) => {
    arrivals++;
    connections.accept(socket);
  });
  const options = { pauseOnConnect: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS };
  const server = createServer(options, (socket) => {
    const sender = plainAddress(socket.remoteAddress ?? '');
    if (!sink.isAllowed(sender)) {
      sink.drops.count('not_allowed', 1, sender);
      socket.destroy();
      return;
    }
    arrivals++;
    open.add(socket.once('close', () => open.delete(socket)));
    if (tls) tls.emit('connection', socket);
    else connections.accept(socket);
  });
  server.maxConnections = LIMITS.syslogConnections;
  server.on('drop', (remote) => {
    const sender = plainAddress(remote?.remoteAddress ?? '');
    sink.drops.count(sink.isAllowed(sender) ? 'too_many_connections' : 'not_allowed', 1, sender);
  });
  await once(server.listen(port, address), 'listening');
  server.on('error', (err) => sink.logger.error({ err }, 'The syslog TCP socket failed'));
  return {
    port: (server.address() as AddressInfo).port,
    async close() {
      // Connections that the kernel has accepted but we have not yet seen already hold messages.
      await untilQuiet(() => arrivals);
      server.close();
      await connections.close();
      for (const socket of open) socket.destroy();
    },
  };
}
