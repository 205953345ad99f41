import type { Socket } from 'node:net';
import { createServer, type SecureContextOptions, type TLSSocket } from 'node:tls';
import { plainAddress } from './allow.js';
import type { MessageSink, Listener } from './sink.js';
import { listenTcp } from './tcp.js';

/** An unfinished handshake counts against the limit on connections, so it must time out. */
const HANDSHAKE_MS = 30_000;

export interface TlsListener extends Listener {
  /** For new connections. Those that are open keep going. */
  renew(certificates: SecureContextOptions): void;
}

/**
 * Node reports a rejected certificate after the TLS socket has closed, when only its TCP socket still has the
 * address.
 */
function senderOf(socket: TLSSocket & { _parent?: Socket }): string {
  return plainAddress(socket.remoteAddress ?? socket._parent?.remoteAddress ?? 'unknown');
}

/** RFC 5425. With `ca`, a sender must show a certificate from one of those authorities. */
export async function listenTls(
  address: string,
  port: number,
  sink: MessageSink,
  certificates: SecureContextOptions,
): Promise<TlsListener> {
  // This server never listens. The TCP listener applies the allow list first, and passes it the accepted connections.
  const server = createServer({
    ...certificates,
    requestCert: certificates.ca !== undefined,
    handshakeTimeout: HANDSHAKE_MS,
  });
  server.on('tlsClientError', (error: NodeJS.ErrnoException, socket) => {
    // Node's types say Error, but it is a code, or null.
    const cause = (socket.authorizationError as unknown as string | null) ?? error.code ?? error.message;
    // A load balancer's probe connects and leaves.
    if (cause !== 'ECONNRESET') sink.drops.count('tls_handshake', 1, `${senderOf(socket)} (${cause})`);
    socket.destroy();
  });
  const listener = await listenTcp(address, port, sink, server);
  return { ...listener, renew: (renewed) => server.setSecureContext(renewed) };
}
